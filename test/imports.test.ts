import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { ROOT, workspace } from './fixtures/command.js';

/** `import type` is erased, and `import()` runs later. With `verbatimModuleSyntax`, any other import stays. */
const VALUE_IMPORT = /^(?:import|export) (?!type )(?:[\w\s,*{}$]+ from )?'(\.[^']*)';/gm;

/** For each module in a folder, the modules that must be loaded before it. */
function importsIn(folder: string): Map<string, string[]> {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /\.c?ts$/.test(file),
  );
  const moduleOf = (file: string): string => file.replace(/\.c?[jt]s$/, '');
  return new Map(
    files
      .sort()
      .map((file) => [
        moduleOf(file),
        Array.from(readFileSync(join(folder, file), 'utf8').matchAll(VALUE_IMPORT), ([, path]) =>
          moduleOf(join(dirname(file), path)),
        ),
      ]),
  );
}

function cyclesIn(folder: string): string[] {
  const imports = importsIn(folder);
  const visited = new Set<string>();
  const visit = (module: string, path: string[]): string[] => {
    if (path.includes(module)) return [[...path.slice(path.indexOf(module)), module].join(' -> ')];
    if (visited.has(module)) return [];
    visited.add(module);
    return (imports.get(module) ?? []).flatMap((next) => visit(next, [...path, module]));
  };
  return [...imports.keys()].flatMap((module) => visit(module, []));
}

t.test('no module imports itself, by way of others', async (t) => {
  t.same(cyclesIn(join(ROOT, 'src')), []);
});

t.test('a cycle is found through every kind of value import, and no other', async (t) => {
  const { folder } = workspace(t, {
    'a.ts': "import {\n  b,\n  type B,\n} from './in/b.js';\nimport type { D } from './d.js';\n",
    'in/b.ts': "export * from '../c.cjs';\nawait import('../d.js');\n",
    'c.cts': "import './a.js';\n",
    'd.ts': "import { a } from './a.js';\n",
  });
  t.same(cyclesIn(folder), ['a -> in/b -> c -> a']);
});
