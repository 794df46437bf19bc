import { statSync } from 'node:fs';
import { DataError } from '../../base/errors.js';
import type { OnWarning } from '../../diagnostics/warnings.js';
import { isSinglePoint } from '../../geometry/figures.js';
import { geometryTypeOf, isGeometryText } from '../../geometry/encoding/text.js';
import { openBytes } from '../bytes/sources.js';
import { ifFound, valuesOf } from '../detect/columns.js';
import { choosePoint } from '../detect/point.js';
import { chooseShape } from '../detect/shape.js';
import { isRows, listFiles, STDIN, type Input } from '../inputs.js';
import { openFile, type OpenFile } from '../open.js';
import { HeldBudget } from './budget.js';
import type { FeatureOptions, HeldFeatures } from './feature-list.js';
import { readHeldFeatures } from './features.js';
import { openOptionsOf } from './options.js';
import { readHeldPoints, type PointRows } from './points.js';

/** Formats whose rows are tables of columns, and not features with a geometry apart from them. */
const TABLE_FORMATS = ['csv', 'parquet', 'objects'];

/** `point geometries` may turn out to have shapes among them, after the rows that were sampled. */
type Contents = 'points' | 'point geometries' | 'features';

/** Reads a held file to measure distances to. A table of points takes far less time and memory than features do. */
export async function readHeldPlaces(
  given: Input,
  options: FeatureOptions,
  isGeodesic: boolean,
  warn: OnWarning,
): Promise<PointRows | HeldFeatures> {
  const input = await rereadable(given, options);
  const contents = await contentsOf(input, options);
  if (contents === 'features') return readHeldFeatures(input, options, warn);
  try {
    return await readHeldPoints(input, options, isGeodesic, warn);
  } catch (error) {
    if (contents === 'points' || !(error instanceof DataError)) throw error;
    const features = await readHeldFeatures(input, { ...options, hasShapes: true }, warn).catch(
      () => undefined,
    );
    if (!features || features.geometries.every(isSinglePoint)) throw error;
    return features;
  }
}

async function contentsOf(input: Input, options: FeatureOptions): Promise<Contents> {
  if (options.corners) return 'features';
  for (const listed of listFiles([input])) {
    // Some formats can only be held, and their reader also reports whatever else is wrong.
    const file = await openFile(listed, openOptionsOf(options)).catch(() => null);
    if (file === null) return 'features';
    if (!file) continue;
    try {
      return contentsOfFile(file, options);
    } finally {
      file.close();
    }
  }
  return 'points';
}

function contentsOfFile(file: OpenFile, options: FeatureOptions): Contents {
  const point = ifFound(() => choosePoint(file, options, true))?.columns;
  if (point && 'x' in point) return 'points';
  if (!TABLE_FORMATS.includes(file.setup.format)) return 'features';
  if (!point) {
    const isPointGiven = (options.x ?? options.point) !== undefined;
    return !isPointGiven && ifFound(() => chooseShape(file))?.warnings.length === 0 ? 'features' : 'points';
  }
  const values = valuesOf(file, point.point);
  if (values.some((text) => (geometryTypeOf(text) ?? 'Point') !== 'Point')) return 'features';
  return values.some(isGeometryText) ? 'point geometries' : 'points';
}

/** A pipe or a stream can be read only once, so its bytes are kept. */
async function rereadable(input: Input, { memory }: FeatureOptions): Promise<Input> {
  if (isRows(input)) return input;
  if (typeof input === 'string' && input !== STDIN) {
    const status = statSync(input, { throwIfNoEntry: false });
    if (!status || status.isFile() || status.isDirectory()) return input;
  }
  const { name, stream } = await openBytes(input);
  const budget = new HeldBudget(name, memory);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      budget.checkPoints(0, (size += chunk.length));
      chunks.push(Buffer.from(chunk));
    }
  } finally {
    stream.close();
  }
  const bytes = Buffer.concat(chunks);
  return {
    name,
    chunks: [bytes],
    file: { size, read: (start, end) => new Uint8Array(bytes.subarray(start, end)) },
  };
}
