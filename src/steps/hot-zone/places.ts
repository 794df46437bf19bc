import { sequence } from '../../base/arrays.js';
import { UsageError } from '../../base/errors.js';
import { wktOfGeometry } from '../../geometry/encoding/geojson.js';
import { areaParts, pointParts, type Parts } from '../../geometry/encoding/parts.js';
import { fitsOnEarth, wktOfParts } from '../../geometry/figures.js';
import { converterBetween } from '../../geometry/projection/conversions.js';
import { holdsOnlyPoints, partsOfOutlines } from '../../geometry/search/shape-index.js';
import { Tree } from '../../geometry/search/tree.js';
import { polygonsOfZones, type Polygon } from '../../geometry/search/zone-index.js';
import { Column, type Selection } from '../../table/column.js';
import { textsOf, type Texts } from '../../table/texts.js';
import { AREA_FIELD } from '../../write/report.js';
import { isZones, type Held } from '../held/kinds.js';

/* The geometry of the rows of hot-zone's table. */

export function geometriesOf({ index, rows: { count: length } }: Held): Parts[] {
  if ('paths' in index) return partsOfOutlines(index);
  if ('coordinates' in index)
    return Array.from({ length }, (_, i) =>
      pointParts(index.coordinates[2 * i], index.coordinates[2 * i + 1]),
    );
  const zones = polygonsOfZones(index);
  return Array.from({ length }, (_, zone) => areaParts(zones.at(zone) ?? []));
}

export function arePoints({ index }: Held): boolean {
  return 'coordinates' in index || ('paths' in index && holdsOnlyPoints(index));
}

/** For `--density`. */
export function checkHasAreas(held: Held): void {
  if (!isZones(held) || held.rows.count === 0) return;
  if (held.index.zoneOfPart.length === 0)
    throw new UsageError(`${held.name}: --density needs zones with polygons`);
  if (!converterBetween(held.crs, undefined) && !fitsOnEarth(new Tree(held.index.tree).extent))
    throw new UsageError(
      `${held.name}: --density measures on the Earth, but the zones are not in longitude and latitude; ` +
        'name their system with --with-crs',
    );
}

/** Each place's own geometry, made when it is first asked for. */
export class PlaceColumn extends Column {
  private geometries: Parts[] | undefined;

  constructor(private readonly held: Held) {
    super(AREA_FIELD);
  }

  override parts(row: number): Parts {
    return (this.geometries ??= geometriesOf(this.held))[row];
  }

  override polygons(row: number): Polygon[] {
    return this.parts(row).polygons;
  }

  texts(rows: Selection = sequence(this.held.rows.count)): Texts {
    return textsOf(Array.from(rows, (row) => this.wktOf(row)));
  }

  private wktOf(row: number): string {
    const parts = this.parts(row);
    const z = this.held.heights?.[row] ?? NaN;
    return Number.isNaN(z)
      ? wktOfParts(parts)
      : wktOfGeometry({ type: 'Point', coordinates: [...parts.points, z] }, true);
  }
}
