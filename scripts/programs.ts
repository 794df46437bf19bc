import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { leanYargs } from './adapters.js';
import { bundle } from './bundle.js';

/** Large, and needed by few runs. The command that `spatial` starts leaves them in dist/parts/ until then. */
const PARTS = ['#embedded/(page-.*|epsg|coast.*|spark-.*)', 'h3-js|proj4|topojson-client'];

const FOR_NODE: BuildOptions = {
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  supported: { 'dynamic-import': false },
};

/** The command is its own worker: a thread starts the same file as the process did. */
const ownWorker: Plugin = {
  name: 'own-worker',
  setup(builder) {
    builder.onResolve({ filter: /^#embedded\/worker$/ }, ({ path }) => ({ path, namespace: 'own-worker' }));
    builder.onLoad({ filter: /./, namespace: 'own-worker' }, () => ({
      contents: 'export default `require(${JSON.stringify(__filename)})`;',
    }));
  },
};

/** Leaves the parts out, and adds their names to `names`. */
function withoutParts(names: Set<string>): Plugin {
  return {
    name: 'without-parts',
    setup(builder) {
      builder.onResolve({ filter: new RegExp(`^(${PARTS.join('|')})$`) }, ({ path }) => {
        names.add(path);
        return { path: `./parts/${basename(path)}.cjs`, external: true };
      });
    },
  };
}

/** `standalone` is code for the path of the program in one file, which `import.meta.url` stands for. */
function bundleCommand(standalone: string, ...plugins: Plugin[]): Promise<string> {
  return bundle({
    ...FOR_NODE,
    entryPoints: ['src/cli/entry.ts'],
    minifyWhitespace: true,
    lineLimit: 200,
    plugins: [...plugins, ownWorker, leanYargs],
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: `"use strict";\nconst moduleUrl = require("node:url").pathToFileURL(${standalone}).href;` },
  });
}

function bundlePart(name: string): Promise<string> {
  const exported = `require(${JSON.stringify(name)})${name.startsWith('#') ? '.default' : ''}`;
  return bundle({ ...FOR_NODE, stdin: { contents: `module.exports = ${exported};`, resolveDir: '.' } });
}

/** A module in dist/lib/ for each one in src/, but for those that are compiled separately. */
export async function writeLibrary(): Promise<void> {
  const files = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter(
    (file) => !/^(?:kernel|page)\b|\.d\.ts$/.test(file),
  );
  for (const [from, to, format] of [
    ['.ts', '.js', 'esm'],
    ['.cts', '.cjs', 'cjs'],
  ] as const)
    await build({
      entryPoints: files.filter((file) => file.endsWith(from)).map((file) => `src/${file}`),
      outbase: 'src',
      outdir: 'dist/lib',
      outExtension: { '.js': to },
      format,
      platform: 'node',
      target: 'node20',
      logLevel: 'warning',
    });
}

/** For the library, whose own files may have been bundled into its user's program. */
export function bundleWorker(): Promise<string> {
  return bundle({ ...FOR_NODE, entryPoints: ['src/engine/threads/worker.ts'], minify: true });
}

/** The command twice: in one file that runs anywhere, and as a launcher with parts, which starts sooner. */
export async function writePrograms(): Promise<void> {
  const parts = new Set<string>();
  const standalone = 'require("node:path").join(__filename, "../program.cjs")';
  const [program, command, launcher] = await Promise.all([
    bundleCommand('__filename'),
    bundleCommand(standalone, withoutParts(parts)),
    bundle({ ...FOR_NODE, entryPoints: ['src/cli/launcher.ts'] }),
  ]);
  writeFileSync('dist/program.cjs', program);
  writeFileSync('dist/command.cjs', command);
  writeFileSync('dist/spatial.cjs', launcher, { mode: 0o755 });
  mkdirSync('dist/parts');
  for (const name of parts) writeFileSync(`dist/parts/${basename(name)}.cjs`, await bundlePart(name));
}
