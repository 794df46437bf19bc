/* What `kernel/point-grid.ts` and `geometry/search/point-grid.ts` must agree on. */

/** A search gives up if it finds more points than this. */
export const MAX_CANDIDATES = 320;
/** No search looks farther, in cells. */
export const MAX_CELLS_AWAY = 512;
