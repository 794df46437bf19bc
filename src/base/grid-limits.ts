/*
 * The limits of a search in the grid of `geometry/search/point-grid.ts`. The kernel imports this file too, so it must
 * be plain TypeScript.
 */

export const MAX_CANDIDATES = 320;
/** The words in a list of candidates, which is written several at a time. */
export const LIST_ROOM = MAX_CANDIDATES + 8;
export const MAX_CELLS_AWAY = 512;
/** In metres. Up to this, a geodesic is longer than its chord by less than the factor `MAX_STRETCH`. */
export const MAX_RANKED_CHORD = 1e5;
export const MAX_STRETCH = 1 + 2e-5;
/** A place that is searched from is five doubles: x, y, and from this byte on its position. */
export const POSITION = 16;
export const PLACE_BYTES = 40;
