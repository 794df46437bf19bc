import { element, swatch } from './dom.js';

/* Colours from ColorBrewer (Cynthia Brewer, colorbrewer2.org): YlOrRd and Blues, both colour-blind safe. */
export const WARM = ['#ffffb2', '#fed976', '#feb24c', '#fd8d3c', '#fc4e2a', '#e31a1c', '#b10026'];
export const COOL = ['#deebf7', '#c6dbef', '#9ecae1', '#6baed6', '#4292c6', '#2171b5', '#084594'];
export const NEUTRAL = '#e9e9e6';

export type LegendEntry = [colour: string, label: string];

/** `count` colours spread over a ramp, ending with its darkest. */
export function spread(ramp: string[], count: number): string[] {
  return Array.from(
    { length: count },
    (_, i) => ramp[count === 1 ? ramp.length - 1 : Math.round((i * (ramp.length - 1)) / (count - 1))],
  );
}

/** Round limits between classes. Counts span orders of magnitude, and then so do the classes. */
export function classBreaks(values: number[], classes: number): number[] {
  const least = values.reduce((a, b) => Math.min(a, b), Infinity);
  const most = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (!(least < most)) return [];
  const floor = Math.max(least, most / 1000);
  const isSkewed = least > 0 && most / least > 10;
  const unit = 10 ** Math.floor(Math.log10((most - least) / classes));
  const breaks = Array.from({ length: classes - 1 }, (_, i) => {
    const share = (i + 1) / classes;
    if (!isSkewed)
      return Number((Math.round((least + share * (most - least)) / unit) * unit).toPrecision(12));
    return Number((floor * (most / floor) ** share).toPrecision(1));
  });
  return [...new Set(breaks)].filter((limit) => limit > least && limit <= most);
}

export function classOf(value: number, breaks: number[]): number {
  return breaks.filter((limit) => value >= limit).length;
}

export function legend(title: string, entries: LegendEntry[]): HTMLElement[] {
  return [
    element('strong', '', title),
    ...entries.map(([colour, label]) => element('div', '', swatch(colour), label)),
  ];
}
