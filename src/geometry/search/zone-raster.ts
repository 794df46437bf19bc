import { Kernel } from '../../base/kernel.js';
import { BORDER, LINK_BYTES, MAX_OFFSET, NO_ZONE } from '../../base/raster-layout.js';
import { longerSide, type Points } from '../box.js';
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
 * one of its points. The raster has no answer for a point in several zones, or one that rounding could put on the
 * wrong side of an edge.
 */
export class ZoneRaster {
  /** Undefined if the zones do not suit a raster. */
  static of(index: ZoneIndex): ZoneRaster | undefined {
    const kernel = drawn(index);
    return kernel && new ZoneRaster(kernel);
  }

  private constructor(private readonly kernel: Kernel) {
    kernel.keep();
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
}

function drawn({ core, boxes, firstRing, ringStart, vertices, zoneOfPart }: ZoneIndex): Kernel | undefined {
  const [width, height] = [core.maxX - core.minX, core.maxY - core.minY];
  const scale = Math.min(Math.sqrt(PIXELS / width / height), MAX_SIDE / longerSide(core));
  const rectangles = zoneOfPart.filter((_, part) => firstRing[part] === firstRing[part + 1]).length;
  const vertexCount = vertices.length / 2 + RECTANGLE_VERTICES * rectangles;
  if (!(scale > 0 && scale < Infinity) || vertexCount > MAX_VERTICES) return undefined;

  const kernel = new Kernel();
  const { setRaster, drawRing, labelRow } = kernel.exports;
  const [columns, rows] = [width, height].map((side) => Math.ceil(side * scale + 2 * BORDER));
  const pixels = 1 + columns * rows;
  const [labels, lists] = [kernel.allocate(2 * pixels), kernel.allocate(4 * pixels)];
  const links = kernel.allocate(LINK_BYTES * (MAX_LINKS + pixels));
  setRaster(core.minX, core.minY, scale, columns, rows, labels, lists, kernel.put(zoneOfPart), links);
  const own = kernel.doubles(2 * vertexCount);
  own.set(vertices);

  const draw = (part: number, from: number, to: number): boolean =>
    drawRing(own.byteOffset + 8 * from, own.byteOffset + 8 * to, part, links + LINK_BYTES * MAX_LINKS) !== 0;
  let coversAll = true;
  for (let part = 0, end = vertices.length; part < zoneOfPart.length; part++) {
    const box = {
      minX: boxes[4 * part],
      minY: boxes[4 * part + 1],
      maxX: boxes[4 * part + 2],
      maxY: boxes[4 * part + 3],
    };
    // In pixels, how far it reaches beyond the core, and how far from the core it stays.
    const reach =
      scale *
      Math.max(core.minX - box.minX, core.minY - box.minY, box.maxX - core.maxX, box.maxY - core.maxY);
    const gap =
      scale *
      Math.max(core.minX - box.maxX, core.minY - box.maxY, box.minX - core.maxX, box.minY - core.maxY);
    coversAll &&= reach <= 0;
    if (gap > BORDER + 2) continue;
    if (!(reach < MAX_OFFSET)) return undefined;
    if (firstRing[part] === firstRing[part + 1]) {
      own.set(ringOfBox(box), end);
      if (!draw(part, end, (end += 2 * RECTANGLE_VERTICES))) return undefined;
    }
    for (let ring = firstRing[part]; ring < firstRing[part + 1]; ring++)
      if (!draw(part, ringStart[ring], ringStart[ring + 1])) return undefined;
  }
  const inside = kernel.allocate(zoneOfPart.length + 1);
  for (let row = 0; row < rows; row++) labelRow(row, inside);
  if (coversAll) new Uint16Array(kernel.buffer, labels, 1)[0] = NO_ZONE;
  return kernel;
}
