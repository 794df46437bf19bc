#!/usr/bin/env node
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

/*
 * The `spatial` executable. It runs the bundled program with the code that V8 compiled for it during the build,
 * which halves the start-up. V8 ignores code from another version of itself and compiles afresh.
 */

type ModuleFunction = (require: NodeJS.Require, filename: string) => void;

const filename = join(__dirname, 'program.cjs');
const savedCode = join(__dirname, 'program.v8');
const script = new Script(`(function (require, __filename) {${readFileSync(filename, 'utf8')}\n})`, {
  filename,
  cachedData: existsSync(savedCode) ? readFileSync(savedCode) : undefined,
});
if (process.env.SPATIAL_SAVE_CODE)
  process.on('exit', () => writeFileSync(savedCode, script.createCachedData()));
(script.runInThisContext() as ModuleFunction)(require, filename);
