/** The column or row, of `count`, that holds a place. */
export function clamped(place: f64, count: i32): i32 {
  return min(max(<i32>place, 0), count - 1);
}
