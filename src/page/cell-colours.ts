import { formatNumber } from './dom.js';
import { classBreaks, classOf, COOL, NEUTRAL, spread, WARM, type LegendEntry } from './scale.js';

export const CONFIDENCE = ['', '90%', '95%', '99%'];

export interface Score {
  z: number | null;
  bin: number;
}

/** One colour for each of the lower confidences. Most busy cells reach 99%, so those are graded by z. */
export class CellColours {
  private readonly sides: { sign: number; breaks: number[]; colours: string[]; bins: Set<number> }[];

  constructor(cells: Score[]) {
    this.sides = [1, -1].map((sign) => {
      const breaks = classBreaks(
        cells.filter(({ bin }) => bin === 3 * sign).map(({ z }) => Math.abs(z ?? 0)),
        5,
      );
      const ramp = sign > 0 ? WARM : COOL;
      const bins = new Set(cells.map(({ bin }) => bin * sign));
      return {
        sign,
        breaks,
        colours: [...ramp.slice(0, 2), ...spread(ramp.slice(2), breaks.length + 1)],
        bins,
      };
    });
  }

  of({ z, bin }: Score): string {
    const { breaks, colours } = this.sides[bin < 0 ? 1 : 0];
    return bin === 0
      ? NEUTRAL
      : colours[Math.abs(bin) - 1 + (Math.abs(bin) === 3 ? classOf(Math.abs(z ?? 0), breaks) : 0)];
  }

  /** From the hottest to the coldest. */
  entries(): LegendEntry[] {
    return this.sides.flatMap(({ sign, breaks, colours, bins }) => {
      const entries = colours.flatMap((colour, i): LegendEntry[] => {
        const bin = Math.min(i + 1, 3);
        const beyond = i > 2 ? `, z ${sign > 0 ? '≥' : '≤'} ${formatNumber(sign * breaks[i - 3])}` : '';
        return bins.has(bin) ? [[colour, `${sign > 0 ? 'Hot' : 'Cold'}, ${CONFIDENCE[bin]}${beyond}`]] : [];
      });
      return sign > 0 ? entries.reverse() : entries;
    });
  }
}
