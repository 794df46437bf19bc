import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

const FILES = {
  'trips.csv': 'time,x,y,kind\n"2024-01-01 00:00:00",1.5,1.5,a\n2024-01-02 00:00:00,2.5,2.5,b\n',
  'zones.csv': 'id,wkt\n1,"POLYGON ((0 0, 9 0, 9 9, 0 0))"\n',
};

/** More code than this would lengthen every start by more than it spares the runs that need it. */
const COMMANDS = [
  ['range', '0,0,9,9', '-o', 'kept.parquet'],
  ['range', '0,0,9,9', '--count', 'kept.parquet'],
  ['range-join', 'zones.csv', 'trips.csv', 'then', 'where', 'x > 1', 'then', 'group', 'kind, count(*)'],
  ['distance-join', 'trips.csv', '1', 'trips.csv', '-o', 'pairs.csv'],
  ['hot-cell', 'trips.csv'],
];

/** Small queries make V8 compile the usual code, which the launcher saves for later starts. */
export function warmUp(): void {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(`.build/${name}`, text);
  for (const words of COMMANDS)
    execFileSync(process.execPath, ['../dist/spatial.cjs', ...words, '--quiet'], {
      cwd: '.build',
      input: FILES['trips.csv'],
      env: { SPATIAL_SAVE_CODE: '1' },
    });
}
