import { dirname } from 'node:path';
import type { Plugin } from 'esbuild';

/**
 * yargs reaches its platform through one object. Its own for Node spends a fifth of the command's start-up on what this
 * program never asks for: laying out help, translations, and a search for package.json. This one only lets it parse.
 */
const PLATFORM = `
  import path from 'node:path';
  import { format } from 'node:util';
  import Parser from 'yargs-parser';
  const assert = (name) => (...args) => process.getBuiltinModule('node:assert')[name](...args);
  export default {
    Parser,
    path,
    assert: { strictEqual: assert('strictEqual'), notStrictEqual: (a, b) => a === b && assert('notStrictEqual')(a, b) },
    y18n: { __: format, setLocale() {} },
    getEnv: () => undefined,
    getProcessArgvBin: () => 'spatial',
    process: { argv: () => ['node', 'spatial'], cwd: () => '.', execPath: () => 'node', stdColumns: null },
  };`;

export const leanYargs: Plugin = {
  name: 'lean-yargs',
  setup(builder) {
    builder.onLoad({ filter: /yargs.lib.platform-shims.esm\.mjs$/ }, ({ path }) => ({
      contents: PLATFORM,
      resolveDir: dirname(path),
    }));
  },
};
