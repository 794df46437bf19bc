import { partsInWgs84, pointsInWgs84, toWgs84 } from '../../geometry/projection/conversions.js';
import type { Converter } from '../../geometry/projection/converter.js';
import type { Batch } from '../../table/batch.js';
import { withDistinctNames } from '../../table/names.js';
import { crsOfRows, fieldAt, geometryColumnOf, type Schema } from '../../table/schema.js';
import { stringsOf } from '../../table/texts.js';
import type { Encoder, OutputFormat } from '../format.js';
import { geometryToWrite } from '../row-geometry.js';
import { partsGeometry, pointGeometry } from './geometry.js';
import { jsonValues } from './values.js';

/** Rows go through strings, and are taken this many at a time to bound their memory. */
const ROWS_PER_PIECE = 256;
const HEIGHT = /^POINT Z \(\S+ \S+ (-?\d\S*)\)$/;

/** Each feature starts with a comma, so that any thread can write any of them; the assembler drops the first. */
export const geojson: OutputFormat = {
  encoder: (schema) => featureEncoder(schema, ',\n', ''),
  assembler(_, write) {
    let isFirst = true;
    return {
      start: () => write(Buffer.from('{"type":"FeatureCollection","features":[')),
      add(piece) {
        const bytes = isFirst ? piece.subarray(1) : piece;
        isFirst = false;
        return write(bytes);
      },
      finish: () => write(Buffer.from('\n]}\n')),
    };
  },
};

/** A feature on each line, and nothing around them. */
export const geojsonLines: OutputFormat = {
  encoder: (schema) => featureEncoder(schema, '', '\n'),
  assembler: (_, write) => ({ start: () => undefined, add: write, finish: () => undefined }),
};

function featureEncoder(schema: Schema, before: string, after: string): Encoder {
  const keys = withDistinctNames([], schema.fields).map(({ name }) => `${JSON.stringify(name)}:`);
  const converter = toWgs84(crsOfRows(schema));
  return {
    *encode(batch) {
      for (const some of batch.divided(ROWS_PER_PIECE))
        yield Buffer.from(
          featuresOf(some, schema, keys, converter)
            .map((feature) => before + feature + after)
            .join(''),
        );
    },
    flush: () => [],
  };
}

function featuresOf(batch: Batch, schema: Schema, keys: string[], converter?: Converter): string[] {
  const own = ownGeometryOf(schema);
  const columns = batch
    .columns()
    .flatMap(([column, rows], i) =>
      i === own ? [] : [{ key: keys[i], values: jsonValues(column, rows, schema.fields[i]) }],
    );
  return geometriesOf(batch, schema, own, converter).map((geometry, row) => {
    const properties = columns.map(({ key, values }) => key + values[row]);
    return `{"type":"Feature","geometry":${geometry},"properties":{${properties.join(',')}}}`;
  });
}

/** The column that was read as features' geometry, if it is written as that again. It is then no property. */
function ownGeometryOf(schema: Schema): number | undefined {
  const written = geometryColumnOf(schema);
  return written !== undefined && written >= 0 && schema.fields[written].isFeatureGeometry
    ? written
    : undefined;
}

function geometriesOf(
  batch: Batch,
  schema: Schema,
  own: number | undefined,
  converter?: Converter,
): string[] {
  const { point } = schema;
  const source = geometryColumnOf(schema);
  // Text that is no geometry is not lost if it stays as a property. Beside points, it may also have been left out.
  const isProperty = source !== undefined && source >= 0 && source !== own;
  const mayBeNull = isProperty || (point !== undefined && source !== own);
  const shapeAt = (i: number): string =>
    source === undefined
      ? 'null'
      : partsGeometry(partsInWgs84(geometryToWrite(batch, source, i, mayBeNull), converter));
  if (!point) return Array.from({ length: batch.count }, (_, i) => shapeAt(i));
  const { x, y } = pointsInWgs84(batch.points(point), converter);
  const heights = 'point' in point ? heightsOf(batch, schema, point.point) : [];
  return Array.from(x, (_, i) =>
    Number.isNaN(x[i] + y[i]) ? shapeAt(i) : pointGeometry(x[i], y[i], heights.at(i)),
  );
}

/** Only a column that a file declares as geometry has them, and not a text that is read as a point. */
function heightsOf(batch: Batch, schema: Schema, column: number): (string | undefined)[] {
  const { type } = fieldAt(schema, column);
  if (type !== 'point' && type !== 'shape') return [];
  return stringsOf(batch.texts(column)).map((text) => HEIGHT.exec(text)?.[1]);
}
