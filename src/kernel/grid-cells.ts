import { wordAt } from './bytes';
import { clamped } from './clamp';

/*
 * The grid of `geometry/search/point-grid.ts`, and the counting sort that fills it. Points come a few thousand at a
 * time, so that their exact values need no lasting copy here.
 */

/** For each cell, where its points start, and then where the last ends. */
export let starts: usize = 0;
export let items: usize = 0;
/** The sorted points' rough positions, in cells from the origin. On the plane there is no z. */
export let xs: usize = 0;
export let ys: usize = 0;
export let zs: usize = 0;
export let columns = 0;
export let rows = 0;
/** How far beyond the grid searches may go. The points out there are in its outermost cells. */
let fringe: f64 = 0;
let west: f64 = 0;
let south: f64 = 0;
let xScale: f64 = 0;
let yScale: f64 = 0;
let origin: usize = 0;
let cellsPerUnit: f64 = 0;

/** The arrays must be zeros. */
export function setGridArrays(cellStarts: usize, sortedItems: usize, x: usize, y: usize, z: usize): void {
  starts = cellStarts;
  items = sortedItems;
  xs = x;
  ys = y;
  zs = z;
}

export function setGridShape(
  minX: f64,
  minY: f64,
  cellsPerX: f64,
  cellsPerY: f64,
  columnCount: i32,
  rowCount: i32,
  fringeCells: f64,
  originPosition: usize,
  side: f64,
): void {
  west = minX;
  south = minY;
  xScale = cellsPerX;
  yScale = cellsPerY;
  columns = columnCount;
  rows = rowCount;
  fringe = fringeCells;
  origin = originPosition;
  cellsPerUnit = 1 / side;
}

/** Where the x and y at an address lie among the columns and rows. */
export function acrossOf(point: usize): f64 {
  return (load<f64>(point) - west) * xScale;
}

export function upOf(point: usize): f64 {
  return (load<f64>(point, 8) - south) * yScale;
}

export function offsetOf(position: usize, axis: i32): f32 {
  return <f32>((load<f64>(position + 8 * axis) - load<f64>(origin + 8 * axis)) * cellsPerUnit);
}

/** Whether all within `away` cells of a place is in the grid or its fringe. */
export function covers(across: f64, up: f64, away: f64): bool {
  const inset = away - fringe;
  return (
    (i32(across >= inset) & i32(across + inset < columns) & i32(up >= inset) & i32(up + inset < rows)) != 0
  );
}

/** -1 beyond the fringe. */
function cellOf(point: usize): i32 {
  const across = acrossOf(point);
  const up = upOf(point);
  return covers(across, up, 0) ? clamped(up, rows) * columns + clamped(across, columns) : -1;
}

/** The first of three passes. */
export function countInCells(coordinates: usize, count: i32): void {
  for (let i = 0; i < count; i++) {
    const cell = cellOf(coordinates + 16 * i);
    if (cell >= 0) store<i32>(starts + 4 * cell, wordAt(starts, cell) + 1);
  }
}

/** The second, which leaves in `starts` where each cell ends. */
export function sumCellCounts(): void {
  for (let cell = 1; cell <= columns * rows; cell++)
    store<i32>(starts + 4 * cell, wordAt(starts, cell) + wordAt(starts, cell - 1));
}

/** The third, for the items from `first` on. Returns the greatest offset from the origin that it wrote. */
export function placeInCells(coordinates: usize, positions: usize, first: i32, count: i32): f32 {
  let farthest: f32 = 0;
  for (let i = 0; i < count; i++) {
    const cell = cellOf(coordinates + 16 * i);
    if (cell < 0) continue;
    const place = wordAt(starts, cell) - 1;
    const x = offsetOf(positions + 24 * i, 0);
    const y = offsetOf(positions + 24 * i, 1);
    const z = offsetOf(positions + 24 * i, 2);
    store<i32>(starts + 4 * cell, place);
    store<i32>(items + 4 * place, first + i);
    store<f32>(xs + 4 * place, x);
    store<f32>(ys + 4 * place, y);
    if (zs != 0) store<f32>(zs + 4 * place, z);
    farthest = max(max(farthest, abs(x)), max(abs(y), abs(z)));
  }
  return farthest;
}
