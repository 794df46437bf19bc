import { counted, quoted } from '../../base/words.js';
import { describeObstacle } from '../../geometry/projection/conversions.js';

/** What the table of datum shifts has where none is stated. */
const UNKNOWN_ACCURACY = 999;

const DEFECTS = {
  'no area': 'a ring has no area',
  'ring crosses itself': 'a ring crosses or runs back over itself',
  'rings cross': 'two rings cross or share an edge',
  'misplaced hole': 'a hole is outside its shell or inside another hole',
};

const spansAll = (length: number): string =>
  `a length of ${counted(length, 'degree')} spans all of the first points`;

export const GEOMETRY = {
  'bare-distance': ({ length }: { length: number }) =>
    `a bare distance is in the coordinates' unit, and ${spansAll(length)}; for metres write ${length}m`,
  'bare-cell': ({ length }: { length: number }) =>
    `a bare --cell is in the coordinates' unit, and ${spansAll(length)}; for metres write --cell ${length}m, with --bounds`,
  'swapped-axes': ({ corrected }: { corrected?: string }) =>
    'nothing matched, but some points would with x and y swapped; ' +
    (corrected
      ? `longitude comes first, so try ${corrected}, or name the file's columns with --x COL --y COL`
      : 'x is longitude, and --x COL --y COL name the columns'),
  'unconverted-output': ({ system, reason }: { system: string; reason: string }) =>
    `the output is not in longitude and latitude: ${describeObstacle(system, reason, '--crs or --with-crs')}`,
  'inaccurate-shift': ({ datums, metres }: { datums: string[]; metres: number }) =>
    `the datum shift between ${datums.join(' and ')} may be off by ${metres < UNKNOWN_ACCURACY ? `${metres} m` : 'many metres'}; ` +
    "convert the file with PROJ's grids first, or read it with a PROJ string whose +towgs84 you trust " +
    '(--crs, or --with-crs for a held file)',
  'late-srid': ({ system }: { system: string }) =>
    `its SRID is not used, because the first file has no geometry to show one; give --crs ${system}`,
  'typed-in-degrees': () =>
    "a geometry in the expression looks like degrees, but the points are projected; compare it with wgs84(@point), or give it in the points' own coordinates",
  'argument-in-degrees': () =>
    "nothing matched: the argument looks like degrees, but the points are projected; give it in the points' own coordinates",
  'distant-zones': ({
    zones,
    points,
    projected,
  }: {
    zones: string;
    points: string;
    projected?: 'zones' | 'points';
  }) =>
    `nothing matched: the zones span ${zones} and the first points ${points}` +
    {
      zones: ', so the zones look projected; name their system with --with-crs',
      points: ', so the points look projected and the zones like degrees; name their system with --crs',
      neither: '; are they in the same coordinate system? --crs and --with-crs name them',
    }[projected ?? 'neither'],
  'spherical-edges': () =>
    'its edges are great circles, but are read as straight in x and y; where they are long, add vertices along them first',
  'dropped-ordinates': ({ ordinates }: { ordinates: string[] }) =>
    `its geometry is written without its ${ordinates.join(' and ')}`,
  'missing-held-times': ({ count }: { count: number }) =>
    `left out ${counted(count, 'row')} without a time, which --window needs`,
  'no-held-rows': () => '--with-where leaves none of its rows',
  'unknown-ids': ({ count }: { count: number }) =>
    `${counted(count, 'row')} matched no zone, since the id in the --on column is missing or is no zone's`,
  'invalid-shape': ({ defect, near }: { defect: keyof typeof DEFECTS; near: string }) =>
    `the polygon is invalid and may match the wrong points: ${DEFECTS[defect]} near ${near}`,
  'invalid-polygons': (facts: {
    count: number;
    zone: number;
    name: string;
    defect: keyof typeof DEFECTS;
    near: string;
  }) =>
    `invalid polygons in ${counted(facts.count, 'zone')} may match the wrong points; in zone ${facts.zone}` +
    `${facts.name ? ` (${quoted(facts.name)})` : ''}, ${DEFECTS[facts.defect]} near ${facts.near}. ` +
    'Repair them, for example with ogr2ogr -makevalid',
};
