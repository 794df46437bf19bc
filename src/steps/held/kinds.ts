import type { Crs } from '../../geometry/projection/system.js';
import type { PointIndex } from '../../geometry/search/point-index.js';
import type { ShapeIndex } from '../../geometry/search/shape-index.js';
import type { ZoneIndex } from '../../geometry/search/zone-index.js';
import type { FeatureOptions } from '../../read/held/feature-list.js';
import type { HeldOptions } from '../../read/held/options.js';
import type { HeldRows } from '../../read/held/row-set.js';
import type { Input } from '../../read/inputs.js';
import type { TimeKind } from '../joins/window-hints.js';
import type { Heights } from './heights.js';

export interface HeldChoices {
  /** A condition that chooses the held rows. */
  where?: string;
  /** For a window: the held column of the time, or `DATE+CLOCK`. */
  time?: string;
}

/** The side of a join that is kept in memory, as the user named it. */
export interface HeldFile {
  input: Input;
  options: FeatureOptions & HeldChoices;
}

export interface WithHeld {
  /** How to read the held file, where detection should not decide, and which of its rows to use. */
  held?: HeldOptions & HeldChoices;
}

interface HeldRowsOfFile extends Heights {
  name: string;
  rows: HeldRows;
  /** The features' own ids, if they have any, as one column that rows carry hidden. */
  featureIds?: HeldRows;
}

interface InSystem {
  /** Of the coordinates in the index. */
  crs?: Crs;
  /** As the file had it, if it has been converted. */
  original?: Pick<Held, 'index' | 'crs'>;
}

export interface HeldZones extends HeldRowsOfFile, InSystem {
  index: ZoneIndex;
  /** For zones that go by id: the `idKey` of each. Such a zone may have no shape. */
  ids?: string[];
}

/** Points or shapes to measure distances to. */
export interface HeldPlaces extends HeldRowsOfFile, InSystem {
  index: PointIndex | ShapeIndex;
  /** For a window. */
  timeKind?: TimeKind;
}

export type Held = HeldZones | HeldPlaces;

export function isZones(held: Held): held is HeldZones {
  return 'zoneOfPart' in held.index;
}
