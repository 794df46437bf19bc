// The zones with the most pickups that had no cab within 300 m: node pipelines/library.js
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { distanceJoin, hotZone, sink, source } from 'spatial';
import chain from 'stream-chain';

const sample = (name) => fileURLToPath(new URL(`../samples/${name}`, import.meta.url));

await pipeline(
  source(sample('trips.csv')),
  chain([
    // A step of your own is a function from batch to batch.
    (batch) => batch.filter((longitude) => longitude < -73.94),
    distanceJoin(sample('cabs.csv'), '300m', { how: 'anti' }),
    hotZone(sample('zones.geojson'), { mean: ['fare'], top: 5 }),
  ]),
  sink(),
);
