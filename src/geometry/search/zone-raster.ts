import { Kernel } from '../../base/kernel.js';
import { BORDER, LINK_BYTES, MAX_OFFSET, NO_ZONE } from '../../base/raster-layout.js';
import { longerSide, type Box, type Points } from '../box.js';
import { ringOfBox, type ZoneIndex } from './zone-index.js';

const PIXELS = 1 << 19;
const MAX_SIDE = 1 << 14;
/** These bound each thread's copy of the boundaries. */
const MAX_VERTICES = 1 << 20;
const MAX_LINKS = 1 << 21;
/** In a closed ring. */
const RECTANGLE_VERTICES = 5;

/**
 * Finds the zone of most points with one lookup. A pixel that a boundary crosses lists those edges, and knows the zone of
 * one of its points. It has no answer for a point in several parts, in a pixel that is crowded with edges, or so near an
 * edge that rounding could put it on the wrong side.
 */
export class ZoneRaster {
  private readonly kernel = new Kernel();
  /** The address at which the room for edges ends. */
  private readonly linksEnd: number;
  private readonly rows: number;
  private readonly labels: number;

  /** Undefined if the zones do not suit a raster. */
  static of(index: ZoneIndex): ZoneRaster | undefined {
    const { core, firstRing, vertices, zoneOfPart } = index;
    const side = Math.sqrt(core.maxX - core.minX) * Math.sqrt(core.maxY - core.minY);
    const scale = Math.min(Math.sqrt(PIXELS) / side, MAX_SIDE / longerSide(core));
    const rectangles = zoneOfPart.filter((_, part) => firstRing[part] === firstRing[part + 1]).length;
    const vertexCount = vertices.length / 2 + RECTANGLE_VERTICES * rectangles;
    if (!(scale > 0 && scale < Infinity) || vertexCount > MAX_VERTICES) return undefined;
    const raster = new ZoneRaster(index, scale);
    return raster.draw(index, vertexCount) ? raster : undefined;
  }

  /** `scale` is in pixels per unit. */
  private constructor(
    { core, zoneOfPart }: ZoneIndex,
    private readonly scale: number,
  ) {
    const { kernel } = this;
    const { minX, minY, maxX, maxY } = core;
    const [columns, rows] = [maxX - minX, maxY - minY].map((side) => Math.ceil(side * scale + 2 * BORDER));
    const pixels = 1 + columns * rows;
    const [labels, lists] = [kernel.allocate(2 * pixels), kernel.allocate(4 * pixels)];
    const links = kernel.allocate(LINK_BYTES * (MAX_LINKS + pixels));
    kernel.exports.setRaster(minX, minY, scale, columns, rows, labels, lists, kernel.put(zoneOfPart), links);
    [this.rows, this.labels, this.linksEnd] = [rows, labels, links + LINK_BYTES * MAX_LINKS];
  }

  /** The answer for each point from `from` up to `to`, as in `raster-layout.ts`; valid until the next call. */
  lookUp(points: Points, from: number, to: number): Int32Array {
    const { kernel } = this;
    const count = to - from;
    kernel.reset();
    const x = kernel.put(points.x.subarray(from, to));
    const y = kernel.put(points.y.subarray(from, to));
    const answers = kernel.int32s(count);
    const pixels = kernel.allocate(4 * count + 4);
    kernel.exports.lookUpZones(x, y, count, pixels, kernel.allocate(4 * count + 4), answers.byteOffset);
    return answers;
  }

  /** False if there is too much boundary, or some of it is too far away to be followed accurately. */
  private draw(
    { core, boxes, firstRing, ringStart, vertices, zoneOfPart }: ZoneIndex,
    vertexCount: number,
  ): boolean {
    const { kernel, scale } = this;
    const own = kernel.doubles(2 * vertexCount);
    own.set(vertices);
    const drawRing = (part: number, from: number, to: number): boolean =>
      kernel.exports.drawRing(own.byteOffset + 8 * from, own.byteOffset + 8 * to, part, this.linksEnd) !== 0;
    let coversAll = true;
    for (let part = 0, end = vertices.length; part < zoneOfPart.length; part++) {
      const at = 4 * part;
      const box = { minX: boxes[at], minY: boxes[at + 1], maxX: boxes[at + 2], maxY: boxes[at + 3] };
      coversAll &&= overhang(box, core) <= 0;
      if (scale * gap(box, core) > BORDER + 2) continue;
      if (!(scale * overhang(box, core) < MAX_OFFSET)) return false;
      if (firstRing[part] === firstRing[part + 1]) {
        own.set(ringOfBox(box), end);
        if (!drawRing(part, end, end + 2 * RECTANGLE_VERTICES)) return false;
        end += 2 * RECTANGLE_VERTICES;
      }
      for (let ring = firstRing[part]; ring < firstRing[part + 1]; ring++)
        if (!drawRing(part, ringStart[ring], ringStart[ring + 1])) return false;
    }
    const inside = kernel.allocate(zoneOfPart.length + 1);
    for (let row = 0; row < this.rows; row++) kernel.exports.labelRow(row, inside);
    if (coversAll) new Uint16Array(kernel.buffer, this.labels, 1)[0] = NO_ZONE;
    kernel.keep();
    return true;
  }
}

/** How far `box` reaches beyond `core`, along either axis. */
function overhang(box: Box, core: Box): number {
  return Math.max(core.minX - box.minX, core.minY - box.minY, box.maxX - core.maxX, box.maxY - core.maxY);
}

function gap(box: Box, core: Box): number {
  return Math.max(core.minX - box.maxX, core.minY - box.maxY, box.minX - core.maxX, box.minY - core.maxY);
}
