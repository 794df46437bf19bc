import { nameKey } from '../../table/names.js';

/* What column names usually mean. */

export const AXIS_ORDERS = ['lon,lat', 'lat,lon'] as const;

export type AxisOrder = (typeof AXIS_ORDERS)[number];

export interface NamedPair {
  x: number;
  y: number;
  /** What the two names share: `pickup` for `pickup_longitude` and `Pickup Lat`. */
  stem: string;
}

type Axis = 'x' | 'y';
type Vocabulary = Map<string, Axis>;

const PLANE = vocabulary('x', 'y');
const GLOBE = vocabulary('lon lng long longitude', 'lat latitude');
/** Other European languages, without their accents, and the common misspellings. */
const TRANSLATED = vocabulary(
  'longitud longitudine langengrad laengengrad lengtegraad lengdegrad længdegrad laengdegrad pituusaste boylam долгота довгота longtitude logitude',
  'latitud latitudine breitengrad breedtegraad breddegrad leveysaste enlem широта lattitude',
);
/** In these languages longitude and latitude are also plain length and width. */
const SIZE_OR_DEGREE = vocabulary(
  'lange laenge lengte długosc dlugosc delka dlzka hosszusag μηκος',
  'breite breedte szerokosc sirka szelesseg πλατος',
);
const COMPASS = vocabulary('east easting west rechtswert ost', 'north northing south hochwert nord');
const ANY_GLOBE = new Map([...GLOBE, ...TRANSLATED]);
const ANY_AXIS = new Map([...PLANE, ...ANY_GLOBE, ...SIZE_OR_DEGREE, ...COMPASS]);

const MAX_NAME_LENGTH = 200;
const MAX_KNOWN_NAMES = 1000;
const UNIT_WORDS = new Set(['deg', 'degrees', 'dd', 'wgs', '84', 'decimal']);
const RUN_TOGETHER =
  /^(.+?)(longitude|latitude)$|^(pickup|dropoff|start|end|pu|do|min|max)(lon|lng|long|lat|x|y)$|^(x|y|lon|lat)(min|max|coord)$|^(x|y)(lon|lng|long|lat)$/;
const SIDE_NAMES = [
  ['west', 'south', 'east', 'north'],
  ['left', 'bottom', 'right', 'top'],
];
const OTHER_QUANTITIES =
  /\b(?:(?:object|location|zone|geo|[fgou]|uu)?id|code|zip|zipcode|postcode|fips|key|index|rank|number|count|total|quantity|fare|tip|price|cost|amount|amt|passengers|population|pop|capacity|year|month|day|hour|age|area|leng|length|perimeter|distance|duration|speed|weight|score|elevation|altitude|depth|magnitude)\b/;
const CLOCK_WORDS = /\b(?:hour|clock|hora|heure|ora|uhrzeit|zeit|tijd|tid|godzina)\b/;
const DATE_WORDS = /^(?:day|of|datum|fecha|data|dato|jour|tag)$/;

function vocabulary(x: string, y: string): Vocabulary {
  const entries = (words: string, axis: Axis): [string, Axis][] =>
    words.split(' ').map((word) => [word, axis]);
  return new Map([...entries(x, 'x'), ...entries(y, 'y')]);
}

/** Many files have the same names, and each name is asked about many times. */
const knownWords = new Map<string, readonly string[]>();

function wordsOf(name: string): readonly string[] {
  let words = knownWords.get(name);
  if (words) return words;
  if (knownWords.size === MAX_KNOWN_NAMES) knownWords.clear();
  words = splitName(name);
  if (name.length <= MAX_NAME_LENGTH) knownWords.set(name, words);
  return words;
}

function splitName(name: string): string[] {
  const spaced = name
    .slice(0, MAX_NAME_LENGTH)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/([A-Z])([A-Z][a-z]{2})/g, '$1 $2')
    .toLowerCase();
  // Unicode's tables are slow to load, and most names do not need them.
  const words = /[^ -~]/.test(spaced)
    ? spaced
        .normalize('NFD')
        .replace(/[\u0300-\u036f]/g, '')
        .match(/\p{L}+|\d+/gu)
    : spaced.match(/[a-z]+|\d+/g);
  return (words ?? []).flatMap((word) => RUN_TOGETHER.exec(word)?.slice(1).filter(Boolean) ?? [word]);
}

/** Every x column with the y column of the same stem, under the usual names; two columns of one name make two pairs. */
export function namedPairs(names: string[]): NamedPair[] {
  return pairsOf(names, (words) => {
    const found = words.filter((word) => PLANE.has(word) || GLOBE.has(word));
    return found.length === 1 ? found[0] : undefined;
  });
}

/** Pairs in other languages, or with two hints as in `x_lon`, where the word for the globe is believed. */
export function rarerPairs(names: string[]): NamedPair[] {
  return pairsOf(names, (words) => onlyWordIn(ANY_GLOBE, words));
}

/** Pairs such as `Breite` and `Länge`, which are coordinates only for lack of better ones. */
export function sizeOrDegreePairs(names: string[]): NamedPair[] {
  return pairsOf(names, (words) => onlyWordIn(SIZE_OR_DEGREE, words));
}

/** Undefined unless the words of `known` in a name are all for one axis. */
function onlyWordIn(known: Vocabulary, words: readonly string[]): string | undefined {
  const found = words.filter((word) => known.has(word));
  return found.every((word) => known.get(word) === known.get(found[0])) ? found.at(0) : undefined;
}

function pairsOf(names: string[], axisWordIn: (words: string[]) => string | undefined): NamedPair[] {
  const groups = new Map<string, { stem: string; x: number[]; y: number[] }>();
  names.forEach((name, column) => {
    const words = wordsOf(name).filter((word) => !UNIT_WORDS.has(word));
    const axisWord = axisWordIn(words) ?? '';
    const axis = ANY_AXIS.get(axisWord);
    if (!axis) return;
    const stem = words.filter((word) => word !== axisWord && !PLANE.has(word) && !GLOBE.has(word)).join(' ');
    const key = `${PLANE.has(axisWord) ? 'plane' : 'globe'} ${stem}`;
    const group = groups.get(key) ?? { stem, x: [], y: [] };
    groups.set(key, group);
    if (group[axis].length < 2) group[axis].push(column);
  });
  return [...groups.values()].flatMap(({ stem, x, y }) =>
    x.flatMap((one) => y.map((other) => ({ x: one, y: other, stem }))),
  );
}

/** The columns of x1, y1, x2 and y2. */
export function cornersByName(names: string[]): number[] | undefined {
  for (const all of [namedPairs(names), rarerPairs(names)]) {
    const pairs = all.length === 2 ? all : all.filter(({ stem }) => /^(?:min|max|1|2)$/.test(stem));
    if (pairs.length === 2) return pairs.flatMap(({ x, y }) => [x, y]);
  }
  const keys = names.map(nameKey);
  return SIDE_NAMES.map((sides) => sides.map((side) => keys.indexOf(side))).find(
    (found) => !found.includes(-1),
  );
}

/** The axis that a name hints at, in any language. */
export function axisOf(name: string): Axis | undefined {
  const words = wordsOf(name);
  return ANY_AXIS.get(onlyWordIn(ANY_GLOBE, words) ?? onlyWordIn(ANY_AXIS, words) ?? '');
}

/** The order in a point column named like `lat_lon`. Opendatasoft's portals put latitude first in `geo_point_2d`. */
export function axisOrderOf(name: string): AxisOrder | undefined {
  if (/lat(?:itude)?[\W_]*l(?:on|ng)|geo.?point.?2d/i.test(name)) return 'lat,lon';
  if (/l(?:on|ng|ong|ongitude)[\W_]*lat|(?<![a-z])xy(?![a-z])/i.test(name)) return 'lon,lat';
  const axes = wordsOf(name).flatMap((word) => (COMPASS.has(word) ? [] : (ANY_AXIS.get(word) ?? [])));
  return axes.join('') === 'xy' ? 'lon,lat' : axes.join('') === 'yx' ? 'lat,lon' : undefined;
}

/** A name such as `id` or `fare`, under which a number is no coordinate. */
export function meansOtherQuantity(name: string): boolean {
  return !axisOf(name) && (OTHER_QUANTITIES.test(wordsOf(name).join(' ')) || meansTime(name));
}

export function meansStart(name: string): boolean {
  return /pick ?up|\b(?:start|started|starttime|pu|origin)\b/.test(wordsOf(name).join(' '));
}

function meansEnd(name: string): boolean {
  return /drop ?off|\b(?:end|ended|endtime|stoptime|do|dest|destination)\b/.test(wordsOf(name).join(' '));
}

/** One name is of a trip's start and the other of its end. */
export function areOppositeEnds(one: string, other: string): boolean {
  const sideOf = (name: string): number => Number(meansEnd(name)) - Number(meansStart(name));
  return sideOf(one) * sideOf(other) < 0;
}

export function meansTime(name: string): boolean {
  return /\b(?:\w*(?:time|date|timestamp)|t|ts|epoch|at|when)\b/.test(wordsOf(name).join(' '));
}

export function meansClock(name: string): boolean {
  return meansTime(name) || CLOCK_WORDS.test(wordsOf(name).join(' '));
}

export function meansDuration(name: string): boolean {
  return /\b(?:duration|elapsed|length|travel|wait|waiting|response|runtime)\b/.test(wordsOf(name).join(' '));
}

/** What a date or time is of: `crash` for `CRASH DATE` and `crash_time`, and nothing for `Date`. */
export function eventOf(name: string): string {
  return wordsOf(name)
    .map((word) => word.replace(/(?:date)?time(?:stamp)?$|date$/, ''))
    .filter((word) => !meansClock(word) && !DATE_WORDS.test(word))
    .join('');
}

export function meansPoint(name: string): boolean {
  return /point|location|coord|geom|position|wk[tb]|^pos$|l(?:on|ng).*lat|lat.*l(?:on|ng)/i.test(name);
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
