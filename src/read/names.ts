/* What column names usually mean. */

export interface NamedPair {
  x: number;
  y: number;
  /** What the two names share: `pickup` for `pickup_longitude` and `Pickup Lat`. */
  stem: string;
}

const AXES = new Map<string, [axis: 'x' | 'y', family: string]>([
  ['x', ['x', 'plane']],
  ['y', ['y', 'plane']],
  ...['lon', 'lng', 'long', 'longitude'].map((word): [string, ['x', string]] => [word, ['x', 'globe']]),
  ...['lat', 'latitude'].map((word): [string, ['y', string]] => [word, ['y', 'globe']]),
]);
const UNIT_WORDS = new Set(['deg', 'degrees', 'dd', 'wgs', '84', 'decimal']);
const RUN_TOGETHER =
  /^(.+?)(longitude|latitude)$|^(pickup|dropoff|start|end|pu|do|min|max)(lon|lng|long|lat|x|y)$|^(x|y|lon|lat)(min|max|coord)$/;

function wordsOf(name: string): string[] {
  const spaced = name.replace(/([a-z])([A-Z])/g, '$1 $2').replace(/([A-Z])([A-Z][a-z]{2})/g, '$1 $2');
  return (spaced.toLowerCase().match(/\p{L}+|\d+/gu) ?? []).flatMap(
    (word) => RUN_TOGETHER.exec(word)?.slice(1).filter(Boolean) ?? [word],
  );
}

/** Every x column with the y column of the same stem; two columns of one name make two pairs. */
export function namedPairs(names: string[]): NamedPair[] {
  const groups = new Map<string, { stem: string; x: number[]; y: number[] }>();
  names.forEach((name, column) => {
    const words = wordsOf(name.slice(0, 200)).filter((word) => !UNIT_WORDS.has(word));
    const axisWords = words.filter((word) => AXES.has(word));
    const [axis, family] = AXES.get(axisWords[0]) ?? [];
    if (!axis || axisWords.length > 1) return;
    const stem = words.filter((word) => !AXES.has(word)).join(' ');
    const group = groups.get(`${family} ${stem}`) ?? { stem, x: [], y: [] };
    groups.set(`${family} ${stem}`, group);
    if (group[axis].length < 2) group[axis].push(column);
  });
  return [...groups.values()].flatMap(({ stem, x, y }) =>
    x.flatMap((one) => y.map((other) => ({ x: one, y: other, stem }))),
  );
}

export function meansStart(name: string): boolean {
  return /pick ?up|\b(?:start|started|starttime|pu|origin)\b/.test(wordsOf(name).join(' '));
}

export function meansTime(name: string): boolean {
  return /\b(?:\w*(?:time|date|timestamp)|t|ts|epoch|at|when)\b/.test(wordsOf(name).join(' '));
}

export function meansPoint(name: string): boolean {
  return /point|location|coord|geom|position|wkt|^pos$|l(?:on|ng).*lat|lat.*l(?:on|ng)/i.test(name);
}

/** A point field named like `lat_lon`. */
export function putsLatitudeFirst(name: string): boolean {
  return /lat(?:itude)?[\W_]*l(?:on|ng)/i.test(name);
}

const SYNONYMS = new Map(
  Object.entries({
    start: 'pickup',
    end: 'dropoff',
    longitude: 'lon',
    lng: 'lon',
    long: 'lon',
    latitude: 'lat',
    amt: 'amount',
    fwd: 'forward',
  }),
);

/** The same for the spellings that one column has had over the years: `End_Lon` and `dropoff_longitude`. */
export function meaningOf(name: string): string {
  const words = wordsOf(name.replace(/^\s*(?:[lt]pep_|trip_(?=pickup|dropoff))/i, ''));
  return words.map((word) => SYNONYMS.get(word) ?? word).join('');
}
