import { Kernel } from '../../base/kernel.js';
import { longerSide, type Box, type Points } from '../box.js';
import { ringOfBox, type ZoneIndex } from './zone-index.js';

/* What a pixel holds. From FIRST_ZONE on it is the one zone that covers the pixel. */
export const UNKNOWN = 0;
/** A boundary comes near, or several zones cover it. */
export const MIXED = 1;
export const NO_ZONE = 2;
export const FIRST_ZONE = 3;
const MAX_LABEL = 0xffff;

const PIXELS = 1 << 20;
const MAX_SIDE = 1 << 14;
/** In pixels. Up to MAX_OFFSET from the raster, rounding moves a point or an edge by far less than this. */
const MARGIN = 1e-3;
const MAX_OFFSET = 2 ** 30;

/**
 * Answers for the points that are not near any boundary, with one lookup each. All boundaries are drawn first. The
 * pixels between two of them in a row are then in the same zones, so one point's exact answer fills the whole run.
 */
export class ZoneRaster {
  private readonly kernel = new Kernel();
  /** Row by row, after a first pixel that stands for all that is outside. */
  private readonly labels: Uint16Array;
  private readonly extent: Box;
  private readonly scale: number;
  private readonly columns: number;
  private readonly rows: number;
  /** How many more pixels may be drawn. With more boundary than that, few would be left to answer. */
  private ink = 2 * PIXELS;

  constructor(index: ZoneIndex) {
    const extent = (this.extent = index.core);
    const [width, height] = [extent.maxX - extent.minX, extent.maxY - extent.minY];
    this.scale = Math.min(Math.sqrt(PIXELS / width / height), MAX_SIDE / longerSide(extent));
    const isUsable = this.scale > 0 && this.scale < Infinity;
    [this.columns, this.rows] = [width, height].map((side) => (isUsable ? Math.ceil(side * this.scale) : 0));
    const length = 1 + this.columns * this.rows;
    const address = this.kernel.allocate(2 * length);
    this.kernel.keep();
    this.labels = new Uint16Array(this.kernel.buffer, address, length);
    this.labels[0] = MIXED;
    if (isUsable) this.drawZones(index);
    if (this.ink < 0) this.rows = 0;
  }

  /** The pixel and its label for each point from `from` up to `to`; valid until the next call. */
  lookUp(points: Points, from: number, to: number): { pixels: Int32Array; labels: Int32Array } {
    const { kernel, extent, scale, columns, rows } = this;
    kernel.reset();
    const [x, y] = [points.x, points.y].map((values) => kernel.put(values.subarray(from, to)));
    const [pixels, labels] = [kernel.int32s(to - from + 1), kernel.int32s(to - from)];
    kernel.exports.lookUpPixels(
      x,
      y,
      to - from,
      extent.minX,
      extent.minY,
      scale,
      columns,
      rows,
      this.labels.byteOffset,
      pixels.byteOffset,
      labels.byteOffset,
    );
    return { pixels, labels };
  }

  /** Notes that a point in an UNKNOWN pixel is in `count` zones, of which `zone` is the first. */
  learn(pixel: number, count: number, zone: number): void {
    const { labels, columns } = this;
    const rowStart = pixel - ((pixel - 1) % columns);
    let [start, end] = [pixel, pixel];
    while (start > rowStart && labels[start - 1] === UNKNOWN) start--;
    while (end < rowStart + columns && labels[end] === UNKNOWN) end++;
    const fits = count === 1 && FIRST_ZONE + zone <= MAX_LABEL;
    labels.fill(count === 0 ? NO_ZONE : fits ? FIRST_ZONE + zone : MIXED, start, end);
  }

  private drawZones({ boxes, firstRing, ringStart, vertices }: ZoneIndex): void {
    for (let ring = 0; ring + 1 < ringStart.length; ring++)
      this.drawRing(vertices.subarray(ringStart[ring], ringStart[ring + 1]));
    for (let part = 0; part + 1 < firstRing.length; part++) {
      if (firstRing[part] < firstRing[part + 1]) continue;
      const [minX, minY, maxX, maxY] = boxes.subarray(4 * part, 4 * part + 4);
      this.drawRing(Float64Array.from(ringOfBox({ minX, minY, maxX, maxY })));
    }
  }

  /** Marks every pixel within MARGIN of an edge. */
  private drawRing(ring: Float64Array): void {
    const { labels, scale, columns, rows } = this;
    const { minX, minY } = this.extent;
    for (let at = 0; at + 2 < ring.length && this.ink >= 0; at += 2) {
      const ax = (ring[at] - minX) * scale;
      const ay = (ring[at + 1] - minY) * scale;
      const bx = (ring[at + 2] - minX) * scale;
      const by = (ring[at + 3] - minY) * scale;
      const bottom = Math.max(Math.floor(Math.min(ay, by) - MARGIN), 0);
      const top = Math.min(Math.floor(Math.max(ay, by) + MARGIN), rows - 1);
      // An edge that is short, level or too far to follow accurately gets its whole box.
      const isFollowed =
        Math.abs(by - ay) > 1 && Math.abs(ax) + Math.abs(ay) + Math.abs(bx) + Math.abs(by) < MAX_OFFSET;
      for (let row = bottom; row <= top; row++) {
        const enters = isFollowed ? ax + (bx - ax) * shareAt(row - MARGIN, ay, by) : ax;
        const leaves = isFollowed ? ax + (bx - ax) * shareAt(row + 1 + MARGIN, ay, by) : bx;
        const left = Math.max(Math.floor(Math.min(enters, leaves) - MARGIN), 0);
        const right = Math.min(Math.floor(Math.max(enters, leaves) + MARGIN), columns - 1);
        for (let column = left; column <= right; column++) labels[1 + row * columns + column] = MIXED;
        this.ink -= 1 + Math.max(right - left, 0);
      }
    }
  }
}

/** How much of the way from `start` to `end` lies before `value`. */
function shareAt(value: number, start: number, end: number): number {
  return Math.min(Math.max((value - start) / (end - start), 0), 1);
}
