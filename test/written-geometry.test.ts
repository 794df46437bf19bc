import t, { type Test } from 'tap';
import { assertFails, workspace } from './fixtures/command.js';

const POINT = { type: 'Point', coordinates: [1, 2] };
const LINE = {
  type: 'LineString',
  coordinates: [
    [0, 0],
    [3, 3],
  ],
};
const AREA = {
  type: 'Polygon',
  coordinates: [
    [
      [0, 0],
      [4, 0],
      [0, 4],
      [0, 0],
    ],
  ],
};
const RAISED = {
  type: 'LineString',
  coordinates: [
    [0, 0, 7],
    [3, 3, 8],
  ],
};

const features = (...geometries: object[]): string =>
  geometries
    .map((geometry, n) => `${JSON.stringify({ type: 'Feature', properties: { n }, geometry })}\n`)
    .join('');

const FILES = {
  'points.geojsonl': features(POINT),
  'lines.geojsonl': features(LINE),
  'mixed.geojsonl': features(POINT, LINE, AREA),
  'raised.geojsonl': features(RAISED),
  'lines.csv': 'n,wkt\n0,"LINESTRING (0 0, 3 3)"\n1,\n',
  'mixed.csv': 'n,wkt\n0,POINT (1 2)\n1,POINT (1 2)\n2,"LINESTRING (0 0, 3 3)"\n',
};

/** What a command line writes as GeoJSON, which must also be what comes back from its Parquet. */
function assertWrites(t: Test, line: string, expected: (object | null)[]): void {
  const { out } = workspace(t, FILES);
  const geometries = (command: string): unknown[] =>
    out(`${command} --format geojsonl`)
      .trim()
      .split('\n')
      .map((text) => (JSON.parse(text) as { geometry: unknown }).geometry);
  out(`${line} -o t.parquet`);
  t.same(
    [line, 'where true t.parquet', 'top all n t.parquet'].map(geometries),
    [expected, expected, expected],
    line,
  );
}

void t.test('geometry of any kind is written, also after top and group', (t) => {
  assertWrites(t, 'top 1 n lines.geojsonl', [LINE]);
  assertWrites(t, 'top all n mixed.geojsonl', [POINT, LINE, AREA]);
  assertWrites(t, 'group n,geometry lines.geojsonl', [LINE]);
  assertWrites(t, 'where true lines.csv', [LINE, null]);
  t.end();
});

void t.test('a line among points is written, in the same file or a later one', (t) => {
  assertWrites(t, 'where true mixed.csv', [POINT, POINT, LINE]);
  assertWrites(t, 'where true points.geojsonl lines.geojsonl', [POINT, LINE]);
  t.end();
});

void t.test('text that a geometry would replace, but that is none, is refused', (t) => {
  const { run } = workspace(t);
  const points = 'wkt\nPOINT (1 2)\nPOINT (1 2)\n';
  assertFails(t, run('where true -o t.parquet', `${points}oops\n`), 1, /cannot write "oops" in "wkt"/);
  const broken = `${points}"POLYGON ((0 0, 1"\n`;
  assertFails(t, run('where true -o t.parquet', broken), 1, /cannot write "POLYGON.*not closed/);
  t.match(
    run('where true --format geojsonl', broken).stdout,
    /"geometry":null,"properties":\{"wkt":"POLYGON/,
    'a property keeps it',
  );
  t.end();
});

void t.test('a lost Z or M is told, from any file and through any step', (t) => {
  const { run, out } = workspace(t, {
    ...FILES,
    'raised.csv': 'n,wkt\n0,"POLYGON Z ((0 0 1, 4 0 1, 0 4 1, 0 0 1))"\n',
    'peak.geojsonl': features({ type: 'Point', coordinates: [1, 2, 3] }, LINE, LINE),
    'measured.csv': 'n,wkt\n0,POINT ZM (1 2 3 4)\n',
  });
  out('where true lines.geojsonl -o lines.parquet');
  for (const [line, file, lost] of [
    ['select n raised.geojsonl --format geojsonl', 'raised.geojsonl', 'Z'],
    ['where true lines.geojsonl raised.geojsonl -o t.json', 'raised.geojsonl', 'Z'],
    [['select', 'wkt AS renamed', 'raised.csv', '-o', 't.parquet'], 'raised.csv', 'Z'],
    ['where true lines.parquet raised.geojsonl -o t.parquet', 'raised.geojsonl', 'Z'],
    ['where true peak.geojsonl -o t.json', 'peak.geojsonl', 'Z'],
    ['where true peak.geojsonl -o t.parquet', 'peak.geojsonl', 'Z'],
    ['select n measured.csv -o t.json', 'measured.csv', 'Z and M'],
    ['top 1 n raised.csv -o t.parquet', 'raised.csv', 'Z'],
    ['range 0,0,9,9 measured.csv -o t.parquet', 'measured.csv', 'M'],
  ] as [string | string[], string, string][])
    t.equal(
      run(line).stderr,
      `spatial: ${file}: its geometry is written without its ${lost}\n`,
      String(line),
    );
  t.doesNotThrow(() => out('select n measured.csv -o t.parquet'), 'none is written');
  t.end();
});
