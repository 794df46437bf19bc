import { sharedCopy } from '../../base/arrays.js';
import type { Ordinates } from '../../geometry/encoding/ordinates.js';
import type { DroppedOrdinates } from '../../table/schema.js';

/** An index has only x and y. This is what becomes of a held file's Z and M, for a step that writes its geometry. */
export interface Heights {
  /** The Z of each row, if all are points and some have one. NaN is none. */
  heights?: Float64Array;
  dropped?: DroppedOrdinates;
}

/** `kept` are the held rows' positions in `all`. */
export function heightsOf(
  file: string,
  all: Ordinates[] | undefined,
  kept: Int32Array,
  arePoints = false,
): Heights {
  if (!all) return {};
  const hasZ = kept.some((row) => all[row].z !== undefined);
  const ordinates: DroppedOrdinates['ordinates'] = hasZ && !arePoints ? ['Z'] : [];
  if (kept.some((row) => all[row].hasM)) ordinates.push('M');
  return {
    heights:
      hasZ && arePoints
        ? sharedCopy(
            Float64Array,
            Array.from(kept, (row) => all[row].z ?? NaN),
          )
        : undefined,
    dropped: ordinates.length > 0 ? { file, ordinates } : undefined,
  };
}
