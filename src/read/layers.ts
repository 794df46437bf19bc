import { UsageError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import { flagsOf } from '../diagnostics/coded.js';
import type { Warning } from '../diagnostics/warnings.js';
import { nameKey } from '../table/names.js';
import type { InputFile } from './format.js';
import type { OpenOptions } from './options.js';

const MAX_LISTED_LAYERS = 40;

/** A file has several layers and none was chosen. */
export class SeveralLayersError extends UsageError {
  constructor(
    file: string,
    readonly layers: string[],
    isHeld?: boolean,
  ) {
    super(
      `${file}: it has ${layers.length} layers; choose one with ${flagsOf(isHeld)('layer')}: ${listed(layers)}`,
    );
  }
}

/** The layer that the user named, or else the only one of `usual`. */
export function chooseLayer(file: string, layers: string[], options: OpenOptions, usual = layers): string {
  const { layer, isHeld } = options;
  if (layer === undefined) {
    if (usual.length > 1) throw new SeveralLayersError(file, usual, isHeld);
    return usual[0];
  }
  const found = layers.includes(layer) ? [layer] : layers.filter((name) => nameKey(name) === nameKey(layer));
  if (found.length !== 1) throw noSuchLayer(file, layers, options);
  return found[0];
}

export function noSuchLayer(file: string, layers: string[], { layer = '', isHeld }: OpenOptions): UsageError {
  return new UsageError(
    `${file}: ${flagsOf(isHeld)('layer')} ${quoted(layer)} is not one of its layers: ${listed(layers)}`,
  );
}

/** Says so if a layer was named for a file that has none. */
export function layerWarnings({ layers }: Pick<InputFile, 'layers'>, { layer }: OpenOptions): Warning[] {
  return layer === undefined || layers ? [] : [{ code: 'unused-layer', layer }];
}

function listed(layers: string[]): string {
  return (
    layers.slice(0, MAX_LISTED_LAYERS).map(quoted).join(', ') +
    (layers.length > MAX_LISTED_LAYERS ? ', ...' : '')
  );
}
