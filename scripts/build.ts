import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import type { BuildOptions } from 'esbuild';
import peggy from 'peggy';
import { bundle, include, thirdPartyLicences } from './bundle.js';
import { bundleWorker, writeLibrary, writePrograms } from './programs.js';
import { warmUp } from './warm-up.js';

/*
 * Builds dist/: the library as modules, and the command as bundles. Both import what must be compiled first as
 * text from dist/embedded/. The library's types take as long again, and are left to `npm run build:types`.
 */

function embed(name: string, text: string): void {
  writeFileSync(`dist/embedded/${name}.js`, `export default ${JSON.stringify(text)};\n`);
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/embedded', { recursive: true });
mkdirSync('.build', { recursive: true });

// The kernel takes longest, so the rest is done meanwhile.
const compiler = spawn(
  process.execPath,
  [
    'node_modules/assemblyscript/bin/asc.js',
    '--config',
    'src/kernel/asconfig.json',
    '--outFile',
    '.build/kernel.wasm',
  ],
  { stdio: 'inherit' },
);
const compiled = once(compiler, 'close');

await writeLibrary();
embed('version', (JSON.parse(readFileSync('package.json', 'utf8')) as { version: string }).version);
embed('epsg', readFileSync('src/geometry/projection/epsg.jsonl', 'utf8'));
embed('spark-driver', readFileSync('src/spark/driver.py', 'utf8'));
embed('spark-range-reader', readFileSync('src/spark/RangeReader.java', 'utf8'));
writeFileSync(
  'dist/embedded/expression-parser.js',
  peggy.generate(readFileSync('src/expression/grammar.peggy', 'utf8'), {
    output: 'source',
    format: 'es',
    allowedStartRules: ['Condition', 'List', 'Order'],
  }),
);

const forBrowser: BuildOptions = { minify: true, target: 'es2020', legalComments: 'inline' };
embed('page-script', await bundle({ ...forBrowser, entryPoints: ['src/page/main.ts'] }));
embed(
  'page-style',
  await bundle({ ...forBrowser, entryPoints: ['src/page/style.css'], loader: { '.png': 'dataurl' } }),
);
embed('coastlines', include('node_modules/world-atlas/countries-50m.json').toString());

if ((await compiled)[0] !== 0) process.exit(1);
embed('kernel', readFileSync('.build/kernel.wasm', 'base64'));
embed('worker', await bundleWorker());
await writePrograms();
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', thirdPartyLicences());

warmUp();
