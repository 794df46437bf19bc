/** Cells along x or y. Cell k starts at the double nearest the decimal k × size, so 40.73 starts cell 4073. */
export class CellAxis {
  /** The size is `digits × 10^exponent`. */
  private readonly digits: number;
  private readonly exponent: number;
  private readonly divisor: number;

  constructor(private readonly size: number) {
    const [mantissa, power] = size.toExponential().split('e');
    const digits = mantissa.replace('.', '');
    this.digits = Number(digits);
    this.exponent = Number(power) - digits.length + 1;
    this.divisor = this.exponent <= 0 && this.exponent >= -22 ? Number(`1e${-this.exponent}`) : NaN;
  }

  edge(cell: number): number {
    const product = cell * this.digits;
    // One division of two exact numbers rounds as reading the decimal would.
    if (Math.abs(product) < 2 ** 53 && this.divisor > 0) return product / this.divisor + 0;
    return Number(
      `${BigInt(cell) * BigInt(this.size.toExponential().replace(/\.|e.*/g, ''))}e${this.exponent}`,
    );
  }

  cellOf(value: number): number {
    const quotient = value / this.size;
    const nearest = Math.floor(quotient + 0.5);
    // The quotient is off by far less than this for any cell number that fits the cube.
    if (!(Math.abs(quotient - nearest) < 1e-5)) return Math.floor(quotient);
    return value >= this.edge(nearest) ? nearest : nearest - 1;
  }
}
