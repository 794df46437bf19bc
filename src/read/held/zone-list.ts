import type { Shape } from '../../geometry/search/zone-index.js';
import type { FeatureOptions, HeldFeatures } from './feature-list.js';

/** Zones with a row of fields and a shape each. */
export interface Zones extends Omit<HeldFeatures, 'geometries' | 'ordinates'> {
  shapes: Shape[];
}

export type ZoneOptions = Omit<FeatureOptions, 'areasOnly' | 'isGeometryOptional' | 'readsOrdinates'>;
