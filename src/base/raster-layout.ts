/*
 * What `geometry/search/zone-raster.ts` and the kernel agree on. The kernel imports this file too, so it must be plain
 * TypeScript.
 */

/* The label of a pixel, and the answer for a point. From FIRST_ZONE on it is the one zone that holds it. */

/** What fresh memory holds. */
export const UNANSWERED = 0;
/** Only for a pixel: its points must be tested against its list of edges. */
export const LISTED = 1;
export const NO_ZONE = 2;
export const FIRST_ZONE = 3;

/** The raster starts so many pixels before its zones. It is no round number, as their coordinates often are. */
export const BORDER = 1.37;
/** In pixels. Up to this far from the raster, rounding moves a vertex or a crossing by less than 1e-7. */
export const MAX_OFFSET = 16777216;
/** An item in the list of a pixel's edges. */
export const LINK_BYTES = 12;
