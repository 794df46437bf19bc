#!/usr/bin/env node
import { isAscii } from 'node:buffer';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

/*
 * The `spatial` executable. It runs the bundled program with the code that V8 compiled for it during the build,
 * which halves the start-up. V8 checks little more than its own version number and the program's length, and
 * crashes on code from another Node release. So the cache holds a key for the exact Node, then the code, then the
 * program itself, which is quicker to compare than to hash. It is ignored unless both ends match.
 */

type ModuleFunction = (require: NodeJS.Require, filename: string) => void;

const filename = join(__dirname, 'command.cjs');
const cachePath = join(__dirname, 'command.v8');
const program = readFileSync(filename);

// The executable's size tells apart two builds of one Node release.
const nodeBytes = statSync(process.execPath, { throwIfNoEntry: false })?.size;
const { version, versions, platform, arch } = process;
// V8 copies code that is not aligned, so the key has a round length.
const key = Buffer.from(
  [version, versions.v8, platform, arch, nodeBytes, program.length].join(' ').padEnd(256),
);

function cachedCode(): Buffer | undefined {
  if (!existsSync(cachePath)) return undefined;
  const cache = readFileSync(cachePath);
  const fits = key.equals(cache.subarray(0, key.length)) && program.equals(cache.subarray(-program.length));
  return fits ? cache.subarray(key.length, -program.length) : undefined;
}

const source = Buffer.concat([
  Buffer.from('(function (require, __filename) {'),
  program,
  Buffer.from('\n})'),
]);
// A long string in Latin-1 stays outside V8's heap, which spares a garbage collection.
const script = new Script(source.toString(isAscii(source) ? 'latin1' : 'utf8'), {
  filename,
  cachedData: cachedCode(),
});
if (process.env.SPATIAL_SAVE_CODE)
  process.on('exit', () =>
    writeFileSync(cachePath, Buffer.concat([key, script.createCachedData(), program])),
  );
(script.runInThisContext() as ModuleFunction)(require, __filename);
