import t from 'tap';
import { workspace } from '../fixtures/command.js';
import { Resident } from '../fixtures/resident.js';

t.test('the resident process answers as a process of its own does, whatever ran before', async (t) => {
  const { run, folder, env } = workspace(t, { 'p.csv': 'x,y\n1,1\n,\n' });
  const resident = new Resident({ env, timeout: 60_000 });
  for (const [line, input] of [
    ['range 0,0,9,9 p.csv', '2,2\n'.repeat(100_000)],
    ['range 0,0,9,9', `1,1\n1,no\n${'2,2\n'.repeat(1000)}`],
    ['range 0,0,9', ''],
    ['range 0,0,9,9 --count', '2,2\n'.repeat(100_000)],
  ])
    t.same(resident.run(folder, line.split(' '), input), run(line, input, {}), line);
});

t.test('a command line that is out of time is killed, and the next one runs', async (t) => {
  const { shell, folder, env } = workspace(t);
  shell('mkfifo never');
  const resident = new Resident({ env, timeout: 1000 });
  t.equal(resident.run(folder, ['range', '0,0,9,9', 'never'], '').status, null);
  t.equal(resident.run(folder, ['range'], '').status, 2);
});
