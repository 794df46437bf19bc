import { mkdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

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

function trips(days: number[], count: number): string {
  const rows = Array.from({ length: count }, () => {
    const { place, hour } = pickup();
    const time = new Date(
      Date.UTC(2024, 0, days[Math.floor(random() * days.length)]) + Math.floor(hour * 3600) * 1000,
    );
    const fare = (5 + 9 * Math.exp(0.5 * normal()) + 250 * Math.max(place[0] + 73.96, 0)).toFixed(2);
    return `${time.toISOString().slice(0, 19).replace('T', ' ')},${place.join(',')},${1 + Math.floor(4 * random() ** 3)},${fare}\n`;
  });
  return `pickup_datetime,pickup_longitude,pickup_latitude,passengers,fare\n${rows.sort().join('')}`;
}

function zones(): string {
  const steps = 12;
  const features = ZONE_NAMES.flatMap((names, row) =>
    names.map((name, column) => {
      const ring = Array.from({ length: 4 * steps + 1 }, (_, i) => {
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
      return JSON.stringify({
        type: 'Feature',
        properties: { id: 5 * row + column + 1, name },
        geometry: { type: 'Polygon', coordinates: [ring] },
      });
    }),
  );
  return `{"type":"FeatureCollection","features":[\n${features.join(',\n')}\n]}\n`;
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
writeFileSync('samples/trips.csv', trips([8, 9, 10, 11, 12, 13, 14], 12_000));
for (const day of [1, 2, 3])
  writeFileSync(`samples/dumps/pickups-2024-01-0${day}.csv.gz`, gzipSync(trips([day], 2000)));
