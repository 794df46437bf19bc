import type { Box } from '../../geometry/box.js';
import type { Ordinates } from '../../geometry/encoding/ordinates.js';
import type { Parts } from '../../geometry/encoding/parts.js';
import type { Field } from '../../table/schema.js';
import type { HeldOptions } from './options.js';

/** A box comes from four corners, and parts from a geometry or from coordinate columns. */
export type HeldGeometry = Box | Parts;

/** The rows of a held file, with a geometry each. */
export interface HeldFeatures {
  fields: Field[];
  rows: string[][];
  /** As in `HeldRows`. */
  literals?: Uint8Array;
  /** Each feature's own id, in a format that has them. Empty where there is none. */
  ids?: string[];
  geometries: HeldGeometry[];
  /** Of each geometry, with `readsOrdinates`. */
  ordinates?: Ordinates[];
  /** How many rows or features had no geometry of the kinds wanted. */
  leftOut: number;
  /** The coordinate system that the file declares, unless it is WGS 84 longitude and latitude. */
  crs?: Field['crs'];
}

export interface FeatureOptions extends HeldOptions {
  /** Keep the geometry as a column of well-known text. */
  geometry?: boolean;
  /** Read only polygons and rectangles. */
  areasOnly?: boolean;
  /** A column of geometry has more than points, though its first rows do not show it. */
  hasShapes?: boolean;
  /** Keep the rows that have no geometry, with empty parts, and take a table that has none at all. */
  isGeometryOptional?: boolean;
  /** Look for Z and M, which matter only where the geometry is written. */
  readsOrdinates?: boolean;
}
