import type { OnWarning } from '../diagnostics/warnings.js';
import { ordinatesOfText, ONLY_XY, type Ordinates } from '../geometry/encoding/ordinates.js';
import { geometryTypeOf } from '../geometry/encoding/text.js';
import { valuesOf, type Sampled } from '../read/detect/columns.js';
import type { Scope } from '../steps/binding/scope.js';
import { fieldAt, geometryColumnOf, type DroppedOrdinates, type Field } from '../table/schema.js';
import { listedFormat } from '../write/formats.js';
import type { OutputStyle } from '../write/style.js';
import { conversionWarnings } from './systems.js';

/**
 * What may be wrong or missing if these rows are written in a format that places them on the globe. `streamed` is the
 * file that they are from.
 */
export function warnOfOutput(
  scope: Scope,
  { format }: OutputStyle,
  warn: OnWarning,
  streamed: Sampled = scope.source,
): void {
  if (!listedFormat(format)?.isOnGlobe) return;
  if (scope.doubt) warn(scope.doubt);
  // A map is flat anyway.
  const dropped = format === 'html' ? undefined : droppedOrdinates(scope, streamed, format === 'parquet');
  if (dropped) warn({ code: 'dropped-ordinates', ...dropped });
  // GeoParquet names its coordinate system, so it may be any.
  if (format === 'parquet') return;
  conversionWarnings(scope).forEach(warn);
  const { schema, source, isDerived } = scope;
  if (!isDerived && source.fields.length > 0 && !schema.point && schema.shape === undefined)
    warn({ code: 'no-geometry', file: source.name });
}

/** Held geometry has been read whole. Of streamed features only the sample is known. */
function droppedOrdinates(
  { schema, source, file }: Scope,
  streamed: Sampled,
  isParquet: boolean,
): DroppedOrdinates | undefined {
  const written = geometryColumnOf(schema);
  if (written === undefined || schema.fields.length === 0) return undefined;
  const { dropped, name, type, isFeatureGeometry } = fieldAt(schema, written);
  if (dropped) return dropped;
  // After an aggregate, a zone's outline may have the name of the streamed geometry.
  const isSame = (own: Field): boolean =>
    isFeatureGeometry
      ? own.isFeatureGeometry === true
      : own.name === name && (file !== undefined || (own.type === type && !own.isFeatureGeometry));
  const named = streamed.fields.findIndex(isSame);
  const [table, column] = named < 0 && source.isSampled?.[written] ? [source, written] : [streamed, named];
  // Parquet leaves out a point that was not selected, and copies WKB that no aggregate has held as text.
  const isLeftOut = isParquet && written < 0 && written !== schema.shape;
  if (column < 0 || isLeftOut || (isParquet && file && table.fields[column].isWkb)) return undefined;
  // GeoJSON has the Z of a point in text only as a property.
  const isTextLeftOut = !isParquet && written < 0 && type === 'text';
  const pointsKeepZ = schema.point !== undefined && !isTextLeftOut;
  const sampled = valuesOf(table, column).map((text) => lostOrdinatesOf(text, pointsKeepZ));
  const ordinates: DroppedOrdinates['ordinates'] = [];
  if (sampled.some(({ z }) => z !== undefined)) ordinates.push('Z');
  if (table.fields[column].hasMeasures ?? sampled.some(({ hasM }) => hasM)) ordinates.push('M');
  return ordinates.length > 0 ? { file: streamed.name, ordinates } : undefined;
}

/** A damaged value is reported when its row is written. */
function lostOrdinatesOf(text: string, pointsKeepZ: boolean): Ordinates {
  const type = geometryTypeOf(text);
  try {
    const ordinates = type ? ordinatesOfText(text) : ONLY_XY;
    return pointsKeepZ && type === 'Point' ? { hasM: ordinates.hasM } : ordinates;
  } catch {
    return ONLY_XY;
  }
}
