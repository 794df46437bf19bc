import { quoted } from '../../base/words.js';
import type { Flag } from '../coded.js';

export function pointAdvice(flag: Flag): string {
  return `name them with ${flag('x')} COL ${flag('y')} COL, or ${flag('point')} COL`;
}

export const CORNER_ADVICE = 'name the corners of rectangles with --with-corners X1,Y1,X2,Y2';

export const POINTS_AS_ZONES =
  'this file holds points, not zones; are ZONES and FILE swapped? The zones come first. ' +
  'To count what is near each point, give hot-zone --within D';

const TYPE_ADVICE =
  "after it write + 0 for numbers, with --on-error skip to leave out other values, or || '' for text";

/** `columns` are listed as messages name them. */
export const COLUMNS = {
  'other-point': ({ columns, firstName }: { columns: string; firstName: string }) =>
    `its point is read from ${columns}, not from the first file's ${quoted(firstName)}`,
  'rival-point': ({ columns, rival }: { columns: string; rival: string }, flag: Flag) =>
    `took ${columns} as the point and not ${rival}; ${pointAdvice(flag)}`,
  'unused-axes': ({ columns }: { columns: string }, flag: Flag) =>
    `${flag('axes')} is not used, as the names make ${columns} x and y; ${pointAdvice(flag)}`,
  'only-numbers': ({ columns }: { columns: string }, flag: Flag) =>
    `took ${columns} as x and y, being the only two numeric columns; ${pointAdvice(flag)}`,
  'assumed-order': ({ columns }: { columns: string }, flag: Flag) =>
    `assumed that longitude comes first in ${columns}; say which with ${flag('axes')} lon,lat or ${flag('axes')} lat,lon`,
  'trips-as-corners': ({ columns }: { columns: string }) =>
    `took ${columns} as the corners of rectangles; if they are trips, ZONES and FILE are swapped, and if not, ${CORNER_ADVICE}`,
  'only-four-numbers': ({ columns }: { columns: string }) =>
    `took ${columns} as x1, y1, x2, y2, being the only four numeric columns; ${CORNER_ADVICE}`,
  'other-time': ({ name, firstName }: { name: string; firstName: string }) =>
    `its time is read from ${quoted(name)}, not from the first file's ${quoted(firstName)}; name it with --time COL`,
  'unused-clock': ({ dates, clocks }: { dates: string; clocks: string }) =>
    `read the dates in ${dates} without the times of day in ${clocks}; join two columns with --time DATE+CLOCK`,
  'no-geometry': () =>
    'cannot tell which columns hold a point, so the output has no geometry; name them with --x COL --y COL, or --point COL',
  'ordered-as-text': ({ name, value }: { name: string; value: string }) =>
    `${quoted(name)} is ordered as text, with 10 before 9, since it has values such as ${quoted(value)}; ${TYPE_ADVICE}`,
  'grouped-as-text': ({ name, first, second }: { name: string; first: string; second: string }) =>
    `${quoted(name)} is taken as text, so ${quoted(first)} and ${quoted(second)} are different values; ${TYPE_ADVICE}`,
  'small-times': ({ columns }: { columns: string }) =>
    `the small numbers in ${columns} are read as seconds since 1970; is it the --time meant?`,
};
