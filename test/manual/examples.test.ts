import { mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t, { type Test } from 'tap';
import { ROOT, workspace } from '../fixtures/command.js';
import { blocksOf, copyOfExamples, packedFiles, PAGES } from '../fixtures/manual.js';

/* The console blocks, which show their output, are compared with it in outputs.test.js. */

/** These need a cluster, set up a shell, or build and install the project. Other tests do those things. */
const NOT_RUN = /^(?:spatial spark|make|npm) |\bspatial completion /;

/** Each file that is not hidden or empty, with the time when it was written. */
function contentsOf(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).flatMap((name) => {
    const stats = statSync(join(folder, name));
    return stats.isFile() && stats.size > 0 && !/(?:^|\/)\./.test(name) ? [`${name} ${stats.mtimeMs}`] : [];
  });
}

/** Runs the commands in turn in samples/. Each must be clean, and print rows or a count, or else write a file. */
function checkCommands(t: Test, place: ReturnType<typeof workspace>, commands: string[]): void {
  for (const command of commands) {
    const before = contentsOf(place.folder);
    const { status, stdout, stderr } = place.shell(`cd samples; ${command}`);
    const hasResult =
      stdout === ''
        ? contentsOf(place.folder).some((file) => !before.includes(file))
        : /\n.|^[1-9]\d*\n$/.test(stdout);
    t.same({ status, stderr, hasResult }, { status: 0, stderr: '', hasResult: true }, command);
  }
}

const commandsIn = (text: string): string[] =>
  text
    .split(/(?<!\\)\n/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !NOT_RUN.test(line));

t.test('each example in the help of a command gives a result', async (t) => {
  const { out } = workspace(t);
  const names =
    out('--help')
      .split('\nCommands:\n')[1]
      .match(/(?<=^ {2})\S+/gm) ?? [];
  t.ok(names.includes('range'));
  for (const name of names) {
    const [, examples] = out(`${name} --help`).split(/\nExamples?:\n(.*?)\n\n/s);
    checkCommands(t, copyOfExamples(t), commandsIn(examples));
  }
});

for (const page of PAGES) {
  const commands = blocksOf(page, 'sh').flatMap(commandsIn);
  if (commands.length === 0) continue;
  t.test(`each shell example in ${page} gives a result`, async (t) => {
    const place = copyOfExamples(t);
    if (page === 'docs/cron.md') place.write('samples/daily.json', blocksOf(page, 'json')[0]);
    checkCommands(t, place, commands);
  });
}

t.test('each library example gives a result', async (t) => {
  const programs = blocksOf('docs/library.md', 'ts');
  t.ok(programs.length > 0);
  const place = copyOfExamples(t);
  // Above the workspace, where Node still finds it and `contentsOf` does not.
  mkdirSync(place.path('../node_modules'));
  symlinkSync(ROOT, place.path('../node_modules/spatial'));
  for (const [i, program] of programs.entries()) {
    place.write(`samples/example-${i}.mjs`, program);
    checkCommands(t, place, [`node example-${i}.mjs`]);
  }
});

t.test('links are checked against the files that npm packs', async (t) => {
  const { stdout } = workspace(t).shell(`npm pack --dry-run --ignore-scripts --json '${ROOT}'`);
  const [{ files }] = JSON.parse(stdout) as [{ files: { path: string }[] }];
  t.same(packedFiles().sort(), files.map(({ path }) => path).sort());
});
