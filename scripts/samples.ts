import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import proj4 from 'proj4';

/* Writes samples/: an invented island city at New York's coordinates, the same bytes on every run. */

type Position = [x: number, y: number];

let seed = 20240101;

/** Mulberry32. */
function random(): number {
  seed = (seed + 0x6d2b79f5) | 0;
  let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
  mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
  return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
}

function normal(): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** From a square of side 2 about the origin to the island, whose coast is the square's rim. */
function onIsland(u: number, v: number): Position {
  const [x, y] = [u * Math.sqrt(1 - (v * v) / 2.6), v * Math.sqrt(1 - (u * u) / 2.6)];
  const east = x + 0.3 * y + 0.07 * Math.sin(4 * y + 1) + 0.015 * Math.sin(17 * y + 3 * x);
  const north = y + 0.08 * Math.sin(4 * x) + 0.015 * Math.sin(19 * x - 2 * y);
  return [Number((-73.97 + 0.075 * east).toFixed(6)), Number((40.75 + 0.05 * north).toFixed(6))];
}

const ZONE_NAMES = [
  ['South Docks', 'Old Town', 'Customs Quay', 'Salt Marsh', 'Airport'],
  ['West Piers', 'Market Square', 'Exchange', 'Foundry', 'East Ferry'],
  ['Riverside', 'Theatre Row', 'Central Station', 'Museum Hill', 'University'],
  ['North Cliffs', 'Orchards', 'Reservoir', 'Stadium', 'Lighthouse'],
];

/** Share of the pickups, place, spread, and the hours at which it is busiest. */
const DISTRICTS: [share: number, u: number, v: number, spread: number, hours: number[]][] = [
  [0.2, 0, 0.22, 0.085, [8, 17.5, 18]],
  [0.13, -0.02, -0.27, 0.1, [12.5, 17.5]],
  [0.14, -0.42, 0.2, 0.08, [18.5, 22.5]],
  [0.1, -0.42, -0.68, 0.08, [1, 22]],
  [0.09, 0.78, -0.74, 0.05, [7, 14, 19]],
  [0.04, 0.42, 0.72, 0.05, [18, 21.5]],
  [0.3, 0, 0, 0.55, [9, 14, 19]],
];

function pickup(): { place: Position; hour: number } {
  let left = random();
  const [, u, v, spread, hours] = DISTRICTS.find(([share]) => (left -= share) < 0) ?? DISTRICTS[0];
  const [across, up] = [u + spread * normal(), v + spread * normal()];
  if (Math.max(Math.abs(across), Math.abs(up)) > 1) return pickup();
  return {
    place: onIsland(across, up),
    hour: (hours[Math.floor(random() * hours.length)] + 1.6 * normal() + 24) % 24,
  };
}

const PICKUP_COLUMNS = 'pickup_datetime,pickup_longitude,pickup_latitude,passengers,fare';
const MINUTE = 60_000;

interface Pickup {
  time: number;
  place: Position;
  fare: number;
  row: string;
}

interface Trip extends Pickup {
  end: number;
  destination: Position;
}

function timeText(time: number): string {
  return new Date(time).toISOString().slice(0, 19).replace('T', ' ');
}

function pickups(days: number[], count: number): Pickup[] {
  return Array.from({ length: count }, (): Pickup => {
    const { place, hour } = pickup();
    const time = Date.UTC(2024, 0, days[Math.floor(random() * days.length)]) + Math.floor(hour * 3600) * 1000;
    const fare = (5 + 9 * Math.exp(0.5 * normal()) + 250 * Math.max(place[0] + 73.96, 0)).toFixed(2);
    const row = [timeText(time), ...place, 1 + Math.floor(4 * random() ** 3), fare].join(',');
    return { time, place, fare: Number(fare), row };
  }).sort((a, b) => (a.row < b.row ? -1 : 1));
}

function tripFrom(start: Pickup): Trip {
  const destination = pickup().place;
  const km = Math.hypot(84 * (destination[0] - start.place[0]), 111 * (destination[1] - start.place[1]));
  const end = start.time + (2 + 2.5 * km * Math.exp(0.25 * normal())) * MINUTE;
  const isByCard = random() < 0.7;
  // The meter does not know of a tip in cash.
  const tip = isByCard ? (start.fare * Math.max(0.17 + 0.07 * normal(), 0)).toFixed(2) : '';
  const added = [timeText(end), ...destination, isByCard ? 'card' : 'cash', tip];
  const row = [start.row, ...added, zoneAt(start.place), zoneAt(destination)].join(',');
  return { ...start, end, destination, row };
}

/** A cab reports its place every two minutes of a trip, and then waits for the next. */
function pings(trips: Trip[]): string[] {
  const freeFrom: number[] = [];
  const rows = trips.flatMap(({ time, end, place, destination }) => {
    const free = freeFrom.findIndex((from) => from + 3 * MINUTE < time);
    const cab = free < 0 ? freeFrom.length : free;
    freeFrom[cab] = end;
    const first = time - random() * MINUTE;
    return Array.from({ length: Math.ceil((end - first) / (2 * MINUTE)) }, (_, i) => {
      const now = first + 2 * MINUTE * i;
      const done = Math.max(now - time, 0) / (end - time);
      const at = place.map((from, axis) => from + done * (destination[axis] - from) + 0.0004 * normal());
      return [timeText(now), `C${101 + cab}`, ...at.map((value) => value.toFixed(5))].join(',');
    });
  });
  return rows.sort();
}

const ZONES = ZONE_NAMES.flatMap((names, row) =>
  names.map((name, column) => ({ id: 5 * row + column + 1, name, ring: ringOf(row, column) })),
);

function ringOf(row: number, column: number): Position[] {
  const steps = 12;
  return Array.from({ length: 4 * steps + 1 }, (_, i) => {
    const along = i % steps;
    const [across, up] = [
      [along, 0],
      [steps, along],
      [steps - along, steps],
      [0, steps - along],
    ][Math.floor(i / steps) % 4];
    return onIsland(
      (2 * (column * steps + across)) / (5 * steps) - 1,
      (2 * (row * steps + up)) / (4 * steps) - 1,
    );
  });
}

/** The id of the zone that holds a place, or, just off the coast, of the zone with the nearest corner. */
function zoneAt([x, y]: Position): number {
  const crossings = (ring: Position[]): number =>
    ring.slice(1).filter(([x2, y2], i) => {
      const [x1, y1] = ring[i];
      return y1 > y !== y2 > y && x < x1 + ((y - y1) / (y2 - y1)) * (x2 - x1);
    }).length;
  const gap = (ring: Position[]): number => Math.min(...ring.map(([u, v]) => Math.hypot(u - x, v - y)));
  const holder = ZONES.find(({ ring }) => crossings(ring) % 2 === 1);
  return (holder ?? ZONES.toSorted((a, b) => gap(a.ring) - gap(b.ring))[0]).id;
}

function zones(list = ZONES, members = ''): string {
  const features = list.map(({ ring, ...properties }) =>
    JSON.stringify({ type: 'Feature', properties, geometry: { type: 'Polygon', coordinates: [ring] } }),
  );
  return `{"type":"FeatureCollection",${members}"features":[\n${features.join(',\n')}\n]}\n`;
}

/** EPSG:2263, New York's state plane. */
const STATE_PLANE = proj4(
  '+proj=lcc +lat_0=40.1666666666667 +lon_0=-74 +lat_1=41.0333333333333 +lat_2=40.6666666666667 ' +
    '+x_0=300000 +datum=NAD83 +units=us-ft',
);

function inFeet(place: Position): Position {
  const [x, y] = STATE_PLANE.forward(place);
  return [Math.round(x), Math.round(y)];
}

const STATIONS: [name: string, u: number, v: number][] = [
  ['Central', 0, 0.22],
  ['Exchange', -0.02, -0.27],
  ['Theatre Row', -0.42, 0.2],
  ['Old Town', -0.42, -0.68],
  ['Airport', 0.78, -0.74],
  ['Stadium', 0.42, 0.72],
  ['Orchards', -0.4, 0.8],
  ['University', 0.8, 0.25],
];

/** Each goes from one place to another, and bends with the island. */
const ROADS: [name: string, from: Position, to: Position][] = [
  ['Long Avenue', [0.02, -0.95], [-0.02, 0.95]],
  ['Cross Street', [-0.95, 0.18], [0.95, 0.26]],
  ['Airport Road', [-0.02, -0.27], [0.8, -0.76]],
];

function road([name, from, to]: (typeof ROADS)[number]): string {
  const places = Array.from({ length: 9 }, (_, i) =>
    onIsland(from[0] + (i / 8) * (to[0] - from[0]), from[1] + (i / 8) * (to[1] - from[1])).join(' '),
  );
  return `${name},"LINESTRING (${places.join(', ')})"`;
}

function table(header: string, rows: string[]): string {
  return `${[header, ...rows].join('\n')}\n`;
}

function lines(count: number, line: (i: number) => string): string {
  return Array.from({ length: count }, (_, i) => `${line(i)}\n`).join('');
}

function rectangle(): string {
  const [[x, y], width, height] = [pickup().place, 0.004 + 0.012 * random(), 0.003 + 0.009 * random()];
  return [x - width / 2, y - height / 2, x + width / 2, y + height / 2]
    .map((value) => value.toFixed(4))
    .join(',');
}

mkdirSync('samples/dumps', { recursive: true });
writeFileSync(
  'samples/points.csv',
  lines(2000, () => pickup().place.join(',')),
);
writeFileSync('samples/rectangles.csv', lines(30, rectangle));
writeFileSync(
  'samples/cabs.csv',
  `cab,lon,lat\n${lines(150, (i) => `C${101 + i},${pickup().place.join(',')}`)}`,
);
writeFileSync('samples/zones.geojson', zones());
const week = pickups([8, 9, 10, 11, 12, 13, 14], 12_000);
for (const day of [1, 2, 3]) {
  const rows = pickups([day], 2000).map(({ row }) => row);
  writeFileSync(`samples/dumps/pickups-2024-01-0${day}.csv.gz`, gzipSync(table(PICKUP_COLUMNS, rows)));
}
const trips = week.map(tripFrom);
writeFileSync(
  'samples/trips.csv',
  table(
    `${PICKUP_COLUMNS},dropoff_datetime,dropoff_longitude,dropoff_latitude,payment,tip,pickup_zone,dropoff_zone`,
    trips.map(({ row }) => row),
  ),
);
const fridayEvening = trips.filter(({ time }) => /^2024-01-12 1[78]/.test(timeText(time)));
writeFileSync('samples/pings.csv', table('time,cab,lon,lat', pings(fridayEvening)));
writeFileSync(
  'samples/stations.csv',
  table(
    'station,lon,lat',
    STATIONS.map(([name, u, v]) => [name, ...onIsland(u, v)].join(',')),
  ),
);
writeFileSync('samples/roads.csv', table('road,geometry', ROADS.map(road)));
writeFileSync(
  'samples/zones-feet.geojson',
  zones(
    ZONES.map((zone) => ({ ...zone, ring: zone.ring.map(inFeet) })),
    '"crs":{"type":"name","properties":{"name":"EPSG:2263"}},',
  ),
);
writeFileSync(
  'samples/stations-feet.csv',
  table(
    'station,x,y',
    STATIONS.map(([name, u, v]) => [name, ...inFeet(onIsland(u, v))].join(',')),
  ),
);
const layers = ['zones.geojson', 'stations.csv', 'roads.csv'];
writeFileSync(
  'samples/city.zip',
  // A zip has local times, so a local date gives the same bytes everywhere.
  zipSync(Object.fromEntries(layers.map((name) => [name, readFileSync(`samples/${name}`)])), {
    mtime: new Date(2024, 0, 1),
  }),
);
