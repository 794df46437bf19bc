/** x, y and, where the geometry has it, z. A measure is left out, as GeoJSON has no place for one. */
export type Position = number[];

/** A geometry in the shape that GeoJSON gives it. An empty one has no coordinates. */
export type Geometry =
  | { type: 'Point'; coordinates: Position }
  | { type: 'LineString' | 'MultiPoint'; coordinates: Position[] }
  | { type: 'Polygon' | 'MultiLineString'; coordinates: Position[][] }
  | { type: 'MultiPolygon'; coordinates: Position[][][] }
  | { type: 'GeometryCollection'; geometries: Geometry[] };

/** In the order of their codes, which start at 1. */
export const WKB_TYPES = [
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
] as const;

// PostGIS's extended WKB sets these bits of the type code. ISO WKB adds 1000 (Z), 2000 (M) or 3000 (both).
const EWKB_Z = 0x80000000;
const EWKB_M = 0x40000000;
export const EWKB_SRID = 0x20000000;

const MAX_NESTING = 32;
const COUNT_BYTES = 4;
const HEADER_BYTES = 5;

/** What stands before each geometry, the parts of another included. */
interface Header {
  type: Geometry['type'];
  littleEndian: boolean;
  hasZ: boolean;
  hasM: boolean;
  positionBytes: number;
}

/** Reads well-known binary, ISO or extended. Throws unless the bytes are exactly one geometry. */
export function geometryOfWkb(bytes: Uint8Array): Geometry {
  const reader = new WkbReader(bytes);
  const geometry = reader.geometry(0);
  if (reader.remaining > 0) throw new Error('the WKB goes on after its geometry');
  return geometry;
}

export function headerOfWkb(bytes: Uint8Array): Header {
  return new WkbReader(bytes).header();
}

class WkbReader {
  private readonly view: DataView;
  private at = 0;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get remaining(): number {
    return this.view.byteLength - this.at;
  }

  geometry(depth: number): Geometry {
    if (depth > MAX_NESTING) throw new Error(`the WKB has collections nested more than ${MAX_NESTING} deep`);
    const header = this.header();
    const { type } = header;
    switch (type) {
      case 'Point':
        return { type, coordinates: this.point(header) };
      case 'LineString':
        return { type, coordinates: this.line(header) };
      case 'Polygon':
        return { type, coordinates: this.rings(header) };
      case 'MultiPoint': {
        const points = this.parts(header, 'Point', (part) => this.point(part));
        return { type, coordinates: points.filter((point) => point.length > 0) };
      }
      case 'MultiLineString':
        return { type, coordinates: this.parts(header, 'LineString', (part) => this.line(part)) };
      case 'MultiPolygon':
        return { type, coordinates: this.parts(header, 'Polygon', (part) => this.rings(part)) };
      case 'GeometryCollection':
        return { type, geometries: this.list(header, HEADER_BYTES, () => this.geometry(depth + 1)) };
    }
  }

  header(): Header {
    const at = this.take(HEADER_BYTES);
    const byteOrder = this.view.getUint8(at);
    if (byteOrder > 1) throw new Error('the WKB does not begin with a byte order');
    const littleEndian = byteOrder === 1;
    const code = this.view.getUint32(at + 1, littleEndian);
    const isoCode = code & ~(EWKB_Z | EWKB_M | EWKB_SRID);
    const thousands = Math.floor(isoCode / 1000);
    const type = WKB_TYPES.find((_, i) => i + 1 === isoCode % 1000);
    if (type === undefined || thousands > 3) throw new Error(`WKB geometry type ${isoCode} is not supported`);
    if (code & EWKB_SRID) this.take(4);
    const hasZ = (code & EWKB_Z) !== 0 || thousands % 2 === 1;
    const hasM = (code & EWKB_M) !== 0 || thousands >= 2;
    return { type, littleEndian, hasZ, hasM, positionBytes: 8 * (2 + Number(hasZ) + Number(hasM)) };
  }

  private position({ littleEndian, hasZ, positionBytes }: Header): Position {
    const at = this.take(positionBytes);
    const position = [this.view.getFloat64(at, littleEndian), this.view.getFloat64(at + 8, littleEndian)];
    if (hasZ) position.push(this.view.getFloat64(at + 16, littleEndian));
    return position;
  }

  /** WKB has no empty point, so writers give one NaN for its coordinates. */
  private point(header: Header): Position {
    const position = this.position(header);
    return Number.isNaN(position[0]) && Number.isNaN(position[1]) ? [] : position;
  }

  private line(header: Header): Position[] {
    return this.list(header, header.positionBytes, () => this.position(header));
  }

  private rings(header: Header): Position[][] {
    return this.list(header, COUNT_BYTES, () => this.line(header));
  }

  private parts<T>(header: Header, type: Geometry['type'], read: (part: Header) => T): T[] {
    return this.list(header, HEADER_BYTES, () => {
      const part = this.header();
      if (part.type !== type) throw new Error(`a WKB ${header.type} holds a ${part.type}`);
      return read(part);
    });
  }

  /** The count is checked against the bytes that are left before any memory is spent on it. */
  private list<T>({ littleEndian }: Header, leastItemBytes: number, item: () => T): T[] {
    const count = this.view.getUint32(this.take(COUNT_BYTES), littleEndian);
    this.require(count * leastItemBytes);
    const items: T[] = [];
    while (items.length < count) items.push(item());
    return items;
  }

  /** Steps over `length` bytes and returns where they start. */
  private take(length: number): number {
    this.require(length);
    this.at += length;
    return this.at - length;
  }

  private require(length: number): void {
    if (length > this.remaining) throw new Error('the WKB is cut short');
  }
}
