import t from 'tap';
import { converterBetween, isSameSystem, obstacleOf } from '../dist/lib/geometry/projection/conversions.js';
import { convertParts } from '../dist/lib/geometry/projection/shapes.js';
import { assertFails, sample, workspace } from './fixtures/command.js';

const system = (definition: string): { name: string; definition: string } => ({
  name: definition,
  definition,
});

/** As Esri writes them: with no codes and no datum shift. */
const LONG_ISLAND =
  'PROJCS["Long_Island",GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",' +
  'SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],' +
  'PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",984250.0],PARAMETER["False_Northing",0.0],' +
  'PARAMETER["Central_Meridian",-74.0],PARAMETER["Standard_Parallel_1",40.66666666666666],' +
  'PARAMETER["Standard_Parallel_2",41.03333333333333],PARAMETER["Latitude_Of_Origin",40.16666666666666],' +
  'UNIT["Foot_US",0.3048006096012192]]';
const GAUSS_KRUEGER =
  'PROJCS["Zone_3",GEOGCS["GCS_Deutsches_Hauptdreiecksnetz",DATUM["D_Deutsches_Hauptdreiecksnetz",' +
  'SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],' +
  'PROJECTION["Gauss_Kruger"],PARAMETER["False_Easting",3500000.0],PARAMETER["False_Northing",0.0],' +
  'PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",1.0],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';

/** x and y, and the longitude and latitude that PROJ 9.5 gives for them. */
const REFERENCES: [string, number, number, number, number][] = [
  ['urn:ogc:def:crs:EPSG::2263', 988000, 212000, -73.98646595, 40.74856676],
  [LONG_ISLAND, 988000, 212000, -73.98646595, 40.74856676],
  [GAUSS_KRUEGER, 3500000, 5400000, 8.99897082, 48.73753926],
  ['EPSG:27700', 359959, 405278, -2.6057027, 53.54260725],
  ['EPSG:2100', 476000, 4203000, 23.72843334, 37.97691002],
  ['EPSG:2056', 2600000, 1200000, 7.43863242, 46.95108277],
  ['EPSG:5514', -743000, -1043000, 14.41859389, 50.08734661],
  ['EPSG:27572', 601000, 2428000, 2.35012412, 48.8503459],
  ['ESRI:102100', -8236000, 4975000, -73.9852468, 40.74634979],
  ['EPSG:3031', 300000, -1300000, 167.00538321, -77.76560714],
  ['+proj=utm +zone=56 +south +ellps=GRS80', 334000, 6252000, 151.20551469, -33.85926171],
  ['EPSG:8857', 1000000, 5000000, 11.82087123, 40.70989831],
  ['EPSG:2048', 50000, 3750000, 18.4595746, -33.87565161],
];

const FEET = 'id,x,y\na,988000,212000\nb,988300,212400\nc,1000000,200000\n';
const DEGREES = 'id,lon,lat\nq,-73.98647,40.74857\n';

function collection(crs: string, geometry: object): string {
  const features = [{ type: 'Feature', properties: { zone: 'z' }, geometry }];
  return JSON.stringify({
    type: 'FeatureCollection',
    crs: { type: 'name', properties: { name: crs } },
    features,
  });
}

const ZONE = collection('EPSG:2263', {
  type: 'Polygon',
  coordinates: [
    [
      [987000, 211000],
      [988300, 211000],
      [988300, 212400],
      [987000, 212400],
      [987000, 211000],
    ],
  ],
});

/** With long fractions cut to five decimals, which in degrees is a metre. */
const rounded = (text: string): string =>
  text.replace(/-?\d+\.\d{6,}/g, (number) => Number(number).toFixed(5));

void t.test('positions are where PROJ has them', (t) => {
  for (const [definition, x, y, longitude, latitude] of REFERENCES) {
    const found = converterBetween(system(definition), undefined)?.convert(x, y) ?? { x, y };
    const metres = 111_320 * Math.hypot(found.x - longitude, found.y - latitude);
    t.ok(metres < 0.01, `${definition.slice(0, 30)} is ${metres} m off`);
  }
  t.end();
});

void t.test('a system is the same however it is defined, and one that is not understood is refused', (t) => {
  t.equal(isSameSystem(system(LONG_ISLAND), system('2263')), true);
  t.equal(isSameSystem(system('EPSG:32118'), system('EPSG:2263')), false, 'metres and feet');
  const obstacles = {
    'EPSG:4978': 'it is not a known system of x and y',
    '+proj=utm +zone=32 +ellps=intl': 'the shift from its datum, +ellps=intl, to WGS 84 is unknown',
    '+proj=utm +zone=32 +ellps=typo': 'its ellipsoid is unknown',
    '+proj=tmerc +lon_0=9d30': 'its parameter +lon_0=9d30 is not supported',
    '+proj=robin': 'its method, robin, is not supported',
    [LONG_ISLAND.slice(0, 200)]: 'its definition is cut short',
    '{"type":"ProjectedCRS","conversion":{}}': 'its definition is incomplete',
  };
  for (const [definition, reason] of Object.entries(obstacles))
    t.equal(obstacleOf(system(definition)), reason);
  t.end();
});

void t.test('a long edge bends the same way in both directions', (t) => {
  const converter = converterBetween(undefined, system('EPSG:5070'));
  const lines = [Float64Array.of(-109, 41, -102, 41), Float64Array.of(-102, 41, -109, 41)];
  const [there, back] =
    (converter && convertParts({ points: new Float64Array(), lines, polygons: [] }, converter))?.lines ?? [];
  t.same(
    [...there],
    [...back].map((_, i) => back[back.length - 1 - (i ^ 1)]),
  );
  const { run, out } = workspace(t, { 'state.csv': 'x1,y1,x2,y2\n-109,37,-102,41\n' });
  // Two metres to each side of the 41st parallel, from which the straight edge strays by 5 km.
  const rows = [40.99998, 41.00002].map((y) => Object.values(converter?.convert(-105.1, y) ?? {}).join());
  t.equal(
    out('range-join state.csv --crs 5070 then select x,y', `x,y\n${rows.join('\n')}\n`),
    `x,y\n${rows[0]}\n`,
  );
  const across = '+proj=merc +lon_0=75 +datum=WGS84';
  assertFails(
    t,
    run(['range-join', 'state.csv', '--crs', across], FEET),
    1,
    /held row 1 cannot be brought into/,
  );
  t.end();
});

void t.test('the held file is brought into the streamed one’s system', (t) => {
  const { out, run } = workspace(t, {
    'z.json': ZONE,
    'feet.csv': FEET,
    'degrees.csv': DEGREES,
    'ny.prj': LONG_ISLAND,
  });
  t.equal(out('range-join z.json', DEGREES), 'id,lon,lat,zone\nq,-73.98647,40.74857,z\n');
  for (const flags of ['', ' --crs ny.prj'])
    t.equal(out(`hot-zone z.json${flags}`, FEET), 'zone,count\nz,2\n', 'b is exactly on a corner');
  const distances = ' then select round(distance,1)';
  const column = (text: string): string[] => text.trim().split('\n').slice(1);
  t.same(column(out(`nearest degrees.csv --crs 2263${distances}`, FEET)), ['1.6', '499.7', '16972.2']);
  t.same(column(out(`nearest degrees.csv --crs 2263 --unit m${distances}`, FEET)), [
    '0.5',
    '152.3',
    '5173.1',
  ]);
  t.same(column(out(`nearest feet.csv --with-crs 2263 --unit m${distances}`, DEGREES)), ['0.5']);
  t.equal(out('distance-join feet.csv 153m --crs 2263 --count --jobs 2', FEET), '5\n');
  assertFails(t, run('distance-join feet.csv 153m', FEET), 1, /^spatial: feet.csv: .*--with-crs/);
  assertFails(
    t,
    run('hot-zone z.json degrees.csv feet.csv'),
    1,
    /feet.csv: .*EPSG:2263, but the first file's is WGS 84/,
  );
  t.end();
});

void t.test('measures on the Earth, and GeoJSON, are in WGS 84', (t) => {
  const { out, run } = workspace(t, { 'z.json': ZONE });
  t.equal(
    out('distance 988000,212000 152.41m --crs 2263', FEET),
    'id,x,y\na,988000,212000\nb,988300,212400\n',
  );
  t.equal(out('distance 988000,212000 152.39m --crs 2263 --count', FEET), '1\n');
  const list = "ST_Distance(@point, '988000,212000', 'm') AS m, wgs84(@point) AS p, h3(@point, 8) AS h";
  t.equal(
    rounded(out(['select', list, '--crs', '2263'], 'x,y\n988300,212400\n')),
    'm,p,h\n152.40085,POINT (-73.98538 40.74966),882a100d2dfffff\n',
  );
  t.equal(
    out('hot-cell --h3 8 --step none --crs 2263 then top 1 value*-1 then select h3', FEET),
    'h3\n882a100d2dfffff\n',
  );
  t.equal(out('hot-zone z.json --density km then select round(area,3)', FEET).split('\n')[1], '0.169');
  t.equal(
    rounded(out('range-join z.json --format geojsonl', 'x,y\n988000,212000\n')),
    '{"type":"Feature","geometry":{"type":"Point","coordinates":[-73.98647,40.74857]},' +
      '"properties":{"x":988000,"y":212000,"zone":"z"}}\n',
  );
  const cell = out(
    'hot-cell --cell 1000 --step none --crs 2263 --format geojsonl --quiet',
    'x,y\n988001,212001\n',
  );
  t.match(rounded(cell), /"coordinates":\[\[\[-73\.98647,40\.74857\],\[-73\.98286,40\.74857\]/);
  for (const step of [
    'where true --format geojson',
    'select ST_X(wgs84(@point))',
    'group h3(@point,9),count(*)',
    'hot-cell --h3 9 --step none',
  ])
    t.match(run(`${step} --crs 4267`, DEGREES).stderr, /1927 and WGS 84 may be off by 10 m.*--crs/, step);
  t.match(
    run(['range-join', sample('zones.geojson'), '--crs', '4267'], DEGREES).stderr,
    /^spatial: (?!.*zones.geojson).*may be off by 10 m.*--crs/,
  );
  t.match(run('range -75,40,-73,41', FEET).stderr, /looks like degrees, but the points are projected/);
  assertFails(t, run('range 0,0,1,1 --crs EPSG:99999', FEET), 2, /"EPSG:99999" cannot be converted/);
  assertFails(t, run('distance 988000,212000 1km', FEET), 2, /--crs/);
  t.end();
});

void t.test('partials keep their system, and merge only within one', (t) => {
  const { out, run } = workspace(t, { 'z.json': ZONE, 'ny.prj': LONG_ISLAND });
  const cells = 'hot-cell --cell 1000 --step none --partial -o';
  out(`${cells} a --crs 2263`, FEET);
  out(`${cells} b --crs ny.prj`, `${FEET}d,988001,212001\n`);
  out(`${cells} c --crs 32118`, `${FEET}e,988002,212002\n`);
  t.match(out('merge a b --format geojsonl'), /^[^\n]*"coordinates":\[\[\[-73\.9/);
  assertFails(t, run('merge a c'), 1, /coordinates in EPSG:32118/);
  out('hot-zone z.json --partial -o full', DEGREES);
  out('hot-zone z.json --partial -o empty');
  t.equal(out('merge empty full'), 'zone,count\nz,1\n');
  t.end();
});

void t.test('a pipeline finds a .prj file beside itself', (t) => {
  const steps = [['distance-join', 'feet.csv', '153m', '--with-crs', 'ny.prj', '--count']];
  const pipeline = {
    input: 'feet.csv',
    options: ['--crs', 'ny.prj'],
    jobs: [{ steps, output: 'pairs.txt' }],
  };
  const files = { 'p/feet.csv': FEET, 'p/ny.prj': LONG_ISLAND, 'p/daily.json': JSON.stringify(pipeline) };
  const { run, read } = workspace(t, files);
  t.equal(run('run p/daily.json').status, 0);
  t.equal(read('p/pairs.txt'), '5\n');
  t.end();
});

void t.test('a rough datum shift is named unless it cancels out', (t) => {
  const { run, out } = workspace(t, {
    'p.csv': 'lon,lat\n-73.98,40.75\n',
    'pairs.csv': 'n,a,b,c,d\nx,-73.9,40.7,-73.8,40.6\n',
    'z.csv': 'id,wkt\n40.75,"POLYGON ((-74 40.7, -73.9 40.7, -73.9 40.8, -74 40.8, -74 40.7))"\n',
  });
  const alike = 'hot-zone p.csv --within 1km p.csv --crs 4267 --with-crs 4267';
  out(`${alike} --partial -o a.partial`);
  out('hot-cell --step none p.csv --crs 4267 --partial -o cells.partial');
  out(['group', 'avg(@x) AS x, avg(@y) AS y', 'p.csv', '--crs', '4267', '--partial', '-o', 'mean.partial']);
  out('merge mean.partial -o again.partial --partial');
  for (const command of [
    'distance-join p.csv 1km p.csv --crs 4267',
    'select h3(ST_Point(a,b),9) pairs.csv --crs 4267',
    'hot-cell --cell 250m --step none p.csv --crs 4267',
    'group ST_Point(avg(lon),avg(lat)) p.csv --crs 4267 --format geojson',
    `${alike} --format geojson`,
    'merge a.partial --format geojson',
    'merge cells.partial --format html',
    'merge again.partial --format geojson',
    'merge mean.partial then select wgs84(@point)',
    'hot-zone z.csv p.csv --crs 4267 --format geojson',
    'hot-zone z.csv --with-crs 4267 --on lat=id p.csv --format geojson',
    'nearest p.csv --with-crs 4267 p.csv --geometry then select geometry --format geojson',
  ])
    t.equal(run(command).stderr.match(/may be off by 10 m.*--crs, or --with-crs/g)?.length, 1, command);
  t.equal(run(alike).stderr, '');
  t.end();
});

void t.test('the SRID of points in CSV is their system, streamed or held', (t) => {
  const { out, write } = workspace(t, { 'degrees.csv': 'lon,lat\n-73.97564,40.74856\n' });
  const wkb = Buffer.from(`0101000020d7080000${'00'.repeat(16)}`, 'hex');
  wkb.writeDoubleLE(991000, 9);
  wkb.writeDoubleLE(212000, 17);
  for (const point of ['SRID=2263;POINT (991000 212000)', wkb.toString('hex')]) {
    write('feet.csv', `id,geom\n1,${point}\n`);
    t.match(out('where true feet.csv --format geojsonl'), '"coordinates":[-73.9756', point);
    t.equal(out('distance-join degrees.csv 5m feet.csv --count'), '1\n', point);
    t.equal(out('distance-join feet.csv 5m degrees.csv --count'), '1\n', point);
    t.match(out('where true feet.csv --crs 4326 --format geojsonl'), '[991000,212000]', point);
  }
  t.end();
});

void t.test('held zones with two SRIDs are refused, unless --with-crs settles it', (t) => {
  const zone = (srid: number): string => `${srid},"SRID=${srid};POLYGON ((0 0, 9 0, 9 9, 0 0))"\n`;
  const { run, out } = workspace(t, {
    'z.csv': `id,geom\n${zone(2263)}${zone(3857)}`,
    'y.csv': `id,geom\n${zone(4326)}${zone(2263)}`,
  });
  assertFails(t, run('hot-zone y.csv', 'x,y\n2,1\n'), 1, /in both WGS 84 and EPSG:2263/);
  assertFails(t, run('hot-zone z.csv', 'x,y\n2,1\n'), 1, /in both EPSG:2263 and EPSG:3857/);
  t.equal(out('hot-zone z.csv --with-crs 4326', 'x,y\n2,1\n'), 'id,count\n2263,1\n3857,1\n');
  t.end();
});

void t.test('groups merge across systems unless their table has coordinates of those', (t) => {
  const { out, run } = workspace(t, { 'ny.prj': LONG_ISLAND });
  const merged = (list: string, crs: string, rows: string): ReturnType<typeof run> => {
    out(['group', list, '--crs', '2263', '--partial', '-o', 'a'], 'x,y,w\n988000,212000,1\n');
    out(['group', list, '--crs', crs, '--partial', '-o', 'b'], `x,y,w\n${rows},2\n`);
    return run('merge a b');
  };
  t.equal(merged('avg(@x) AS m', 'ny.prj', '988002,212000').stdout, 'm\n988001\n');
  assertFails(t, merged('avg(@x)', '32118', '301000,64000'), 1, /coordinates in EPSG:32118/);
  assertFails(t, merged('avg(x)', '4326', '-73.98,40.75'), 1, /coordinates in WGS 84, but a with EPSG:2263/);
  t.equal(merged('sum(w) AS w', '32118', '301000,64000').stdout, 'w\n3\n');
  t.equal(merged('round(avg(ST_X(wgs84(@point)))) AS x', '4326', '-73.98,40.75').stdout, 'x\n-74\n');
  t.end();
});

void t.test('a first partial without any geometry leaves the merge its system', (t) => {
  const { out, run } = workspace(t, {
    'none.csv': 'id,geom\n1,\n',
    'some.csv': 'id,geom\n2,SRID=2263;POINT (991000 212000)\n',
  });
  for (const step of ['group ST_Point(avg(@x),avg(@y))', 'hot-cell --cell 10 --step none']) {
    for (const day of ['none', 'some']) run(`${step} ${day}.csv --point geom --partial -o ${day}`);
    out('merge none some --partial -o both');
    for (const partials of ['none some', 'both'])
      t.match(run(`merge ${partials} --format geojsonl`).stdout, /"coordinates":\[+-73\.975/, step);
  }
  t.end();
});

void t.test('a file that shows no SRID goes with those that do', (t) => {
  const point = 'SRID=2263;POINT (991000 212000)';
  const { run, out } = workspace(t, {
    'days/1.csv': 'id,geom\n',
    'days/2.csv': `id,geom\n1,${point}\n`,
    'null.csv': 'id,geom\n2,\n',
    'degrees.csv': 'id,geom\n3,POINT (-73.97564 40.74856)\n',
    'mixed.csv': `id,geom\n1,${point}\n2,SRID=4326;POINT (-73.98 40.75)\n`,
    'beside.csv': `lon,lat,geom\n-73.98,40.75,${point}\n`,
    'without.csv': 'lon,lat,geom\n-73.98,40.75,\n',
  });
  t.equal(out('group count(*) days/2.csv days/1.csv null.csv'), 'count(*)\n2\n');
  t.match(run('range 0,0,1e6,1e6 days --point geom --count'), {
    stdout: /^1\n$/,
    stderr: /2.csv: its SRID is not used.*--crs EPSG:2263/,
  });
  t.equal(run('distance-join days 5m degrees.csv --with-point geom --count').stdout, '1\n');
  t.equal(out('range -75,40,-73,41 beside.csv without.csv --count'), '2\n');
  assertFails(t, run('group avg(@x) days/2.csv degrees.csv'), 1, /first file's is EPSG:2263/);
  assertFails(t, run('group avg(@x) degrees.csv days/2.csv'), 1, /system is EPSG:2263/);
  assertFails(t, run('distance -73.98,40.75 1km mixed.csv'), 1, /latitude 212000/);
  t.end();
});
