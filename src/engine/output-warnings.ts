import type { OnWarning } from '../diagnostics/warnings.js';
import { valuesOf } from '../read/detect/columns.js';
import type { Scope } from '../steps/binding/scope.js';
import { fieldAt, type DroppedOrdinates } from '../table/schema.js';
import { listedFormat } from '../write/formats.js';
import type { OutputStyle } from '../write/style.js';
import { conversionWarnings } from './systems.js';

/** Well-known text with a Z, of anything but a single point. */
const RAISED_SHAPE = /^(?!POINT )[A-Z]+ Z /;

/** What may be wrong or missing if these rows are written in a format that places them on the globe. */
export function warnOfOutput(scope: Scope, { format }: OutputStyle, warn: OnWarning): void {
  if (!listedFormat(format)?.isOnGlobe) return;
  if (scope.doubt) warn(scope.doubt);
  // A map is flat anyway.
  const dropped = format === 'html' ? undefined : droppedOrdinates(scope);
  if (dropped) warn({ code: 'dropped-ordinates', ...dropped });
  // GeoParquet names its coordinate system, so it may be any.
  if (format === 'parquet') return;
  conversionWarnings(scope).forEach(warn);
  const { schema, source, isDerived } = scope;
  if (!isDerived && source.fields.length > 0 && !schema.point && schema.shape === undefined)
    warn({ code: 'no-geometry', file: source.name });
}

/** Held geometry has been read whole. Of streamed features only the sample is known. */
function droppedOrdinates({ schema, source, file }: Scope): DroppedOrdinates | undefined {
  if (schema.shape === undefined) return undefined;
  const { dropped, isFeatureGeometry } = fieldAt(schema, schema.shape);
  if (dropped ?? !isFeatureGeometry) return dropped;
  const isRaised = valuesOf(source, schema.shape).some((text) => RAISED_SHAPE.test(text));
  return isRaised ? { file: (file ?? source).name, ordinates: ['Z'] } : undefined;
}
