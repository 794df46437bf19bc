export interface Box {
  minX: number;
  minY: number;
  maxX: number;
  maxY: number;
}

/** Columns of coordinates, of equal length and all finite. */
export interface Points {
  x: Float64Array;
  y: Float64Array;
}

export function boxOfCorners(x1: number, y1: number, x2: number, y2: number): Box {
  return { minX: Math.min(x1, x2), minY: Math.min(y1, y2), maxX: Math.max(x1, x2), maxY: Math.max(y1, y2) };
}

export function emptyBox(): Box {
  return { minX: Infinity, minY: Infinity, maxX: -Infinity, maxY: -Infinity };
}

export function extend(box: Box, x: number, y: number): void {
  if (x < box.minX) box.minX = x;
  if (x > box.maxX) box.maxX = x;
  if (y < box.minY) box.minY = y;
  if (y > box.maxY) box.maxY = y;
}

export function extentOf({ x, y }: Points, box: Box = emptyBox()): Box {
  for (let i = 0; i < x.length; i++) extend(box, x[i], y[i]);
  return box;
}

export function expanded(box: Box, margin: number): Box {
  return {
    minX: box.minX - margin,
    minY: box.minY - margin,
    maxX: box.maxX + margin,
    maxY: box.maxY + margin,
  };
}

export function contains(box: Box, x: number, y: number): boolean {
  return x >= box.minX && x <= box.maxX && y >= box.minY && y <= box.maxY;
}

export function intersects(a: Box, b: Box): boolean {
  return a.minX <= b.maxX && a.maxX >= b.minX && a.minY <= b.maxY && a.maxY >= b.minY;
}

export function longerSide(box: Box): number {
  return Math.max(box.maxX - box.minX, box.maxY - box.minY);
}

export function looksLikeDegrees(box: Box): boolean {
  return box.minX >= -180 && box.maxX <= 360 && box.minY >= -90 && box.maxY <= 90;
}
