import { parquetMetadata } from 'hyparquet';
import { geojsonToWkb } from 'hyparquet-writer';
import { distance, hotZone, range, rangeJoin, run } from 'spatial';
import t from 'tap';
import { collector } from './fixtures/collector.js';
import { assertFails, workspace } from './fixtures/command.js';
import { parquetBytes, type SchemaElement } from './fixtures/parquet.js';

const GROUP_ROWS = 2000;
const IDS = Array.from({ length: 3 * GROUP_ROWS }, (_, i) => i);
/** The three row groups lie at 10, 20 and 30 on both axes. */
const PLACES = IDS.map((id) => 10 * (1 + Math.floor(id / GROUP_ROWS)));
const POINTS = PLACES.map((at) => ({ type: 'Point' as const, coordinates: [at, at] }));

const doubles = (name: string, data: (number | null)[]) => ({ name, data, type: 'DOUBLE' as const });
const pairs = (x: (number | null)[], y: (number | null)[] = x) =>
  parquetBytes({ columnData: [doubles('x', x), doubles('y', y)], rowGroupSize: GROUP_ROWS });

function withCovering(): Buffer {
  const corners = ['xmin', 'ymin', 'xmax', 'ymax'];
  const each = <T>(value: (corner: string) => T) =>
    Object.fromEntries(corners.map((corner) => [corner, value(corner)]));
  const schema: SchemaElement[] = [
    { name: 'root', num_children: 2 },
    { name: 'geometry', type: 'BYTE_ARRAY', repetition_type: 'REQUIRED' },
    { name: 'bbox', num_children: 4, repetition_type: 'REQUIRED' },
    ...corners.map((name) => ({ name, type: 'DOUBLE', repetition_type: 'REQUIRED' }) as const),
  ];
  const geometry = {
    encoding: 'WKB',
    geometry_types: ['Point'],
    covering: { bbox: each((corner) => ['bbox', corner]) },
  };
  return parquetBytes({
    schema,
    columnData: [
      { name: 'geometry', data: POINTS.map((point) => geojsonToWkb(point)) },
      { name: 'bbox', data: PLACES.map((at) => each(() => at)) },
    ],
    kvMetadata: [
      {
        key: 'geo',
        value: JSON.stringify({ version: '1.1.0', primary_column: 'geometry', columns: { geometry } }),
      },
    ],
    rowGroupSize: GROUP_ROWS,
  });
}

/** Overwrites the pages of the middle row group, so that any attempt to read it fails. */
function damaged(bytes: Buffer): Buffer {
  for (const { meta_data: chunk } of parquetMetadata(bytes).row_groups[1].columns) {
    const start = Number(chunk!.dictionary_page_offset ?? chunk!.data_page_offset);
    bytes.fill(0xff, start, start + Number(chunk!.total_compressed_size));
  }
  return bytes;
}

t.test('a row group that cannot match is counted but not read', async (t) => {
  const files = {
    'statistics.parquet': damaged(pairs(PLACES)),
    'covering.parquet': damaged(withCovering()),
    'geospatial.parquet': damaged(
      parquetBytes({
        columnData: [{ name: 'geometry', data: POINTS, type: 'GEOMETRY' }],
        rowGroupSize: GROUP_ROWS,
      }),
    ),
  };
  const { path } = workspace(t, files);
  for (const name of Object.keys(files)) {
    const count = (stage: ReturnType<typeof range>) =>
      run(path(name), [stage], { output: collector(), count: true });
    for (const stage of [range('25,25,30,30'), distance('30,30', 1), distance('30,30', '5km')])
      t.same(await count(stage), { rows: 6000, missing: 0, malformed: 0, written: 2000 }, name);
    await t.rejects(count(range('20,20,30,30')), { message: /damaged/ }, 'a group on the edge is read');
  }
});

t.test('skipping loses no row that a step keeps without a match', async (t) => {
  const { path } = workspace(t, { 'in.parquet': pairs(PLACES) });
  const zones = [[25, 25, 35, 35]];
  const written = async (stage: Parameters<typeof run>[1][number]) => {
    const output = collector();
    await run(path('in.parquet'), [stage], { output });
    return output.text;
  };
  t.equal((await written(rangeJoin(zones, { how: 'left' }))).split('\n').length, 6002);
  t.equal((await written(rangeJoin(zones, { how: 'anti' }))).split('\n').length, 4002);
  t.equal(await written(hotZone(zones)), 'x1,y1,x2,y2,count\n25,25,35,35,2000\n');
});

t.test('rows after a skipped group keep their numbers, and nulls are still counted', async (t) => {
  const { run } = workspace(t, {
    'bad.parquet': damaged(pairs(PLACES, PLACES.with(4500, 95))),
    'null.parquet': pairs((PLACES as (number | null)[]).with(2500, null)),
  });
  assertFails(
    t,
    run('distance 30,30 1km bad.parquet --count'),
    1,
    /^spatial: bad.parquet:4502: latitude 95 /,
  );
  t.same(run('range 30,30,30,30 null.parquet --count'), {
    status: 0,
    stdout: '2000\n',
    stderr: 'spatial: left out 1 row with a missing point or time\n',
  });
});

t.test('the names of Hive folders are columns', async (t) => {
  const { out } = workspace(t, {
    'trips/_SUCCESS': '',
    'trips/_temporary/part.parquet': pairs([9]),
    'trips/_batch=1/city=a%2Fb/part.parquet': pairs([1, 2]),
    'trips/_batch=2/city=007/part.parquet': pairs([3]),
    'trips/_batch=2/city=__HIVE_DEFAULT_PARTITION__/part.parquet': pairs([4]),
    'text/x=7/n=5/part.csv': 'x,y\n1,1\n',
    'zones.csv': 'x1,y1,x2,y2\n0,0,9,9\n',
  });
  t.equal(out('range 0,0,9,9 trips'), 'x,y,_batch,city\n1,1,1,a/b\n2,2,1,a/b\n3,3,2,007\n4,4,2,\n');
  t.equal(out('hot-zone zones.csv trips --sum _batch'), 'x1,y1,x2,y2,count,sum__batch\n0,0,9,9,4,6\n');
  t.equal(out('range 0,0,9,9 text'), 'x,y,n\n1,1,5\n', "a file's own column wins");
});

t.test('a point keeps its Z in GeoJSON, even when its column is left out', async (t) => {
  const geo = {
    primary_column: 'geometry',
    columns: { geometry: { encoding: 'WKB', geometry_types: ['Point Z'] } },
  };
  const { out } = workspace(t, {
    'z.parquet': parquetBytes({
      columnData: [
        doubles('n', [7]),
        {
          name: 'geometry',
          type: 'BYTE_ARRAY',
          data: [geojsonToWkb({ type: 'Point', coordinates: [1, 2, -3.5] })],
        },
      ],
      kvMetadata: [{ key: 'geo', value: JSON.stringify({ version: '1.1.0', ...geo }) }],
    }),
  });
  for (const query of ['range 0,0,9,9', 'select n'])
    t.same(JSON.parse(out(`${query} z.parquet --format geojsonl`)).geometry.coordinates, [1, 2, -3.5], query);
});
