import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { sha256 } from '../../base/digest.js';
import { DataError } from '../../base/errors.js';
import { packArrays, unpackArrays } from '../../base/packed-arrays.js';
import type { Stats } from '../../read/check/tally.js';
import { findDefinition } from '../../steps/definitions.js';
import type { LoadedStep, PartialForm, ViewOptions } from '../../steps/step.js';
import type { Provenance } from './provenance.js';

/* The file format is described in docs/partials.md. Every later release must read each earlier version. */

const MAGIC = 'SPATIALP';
const VERSION = 2;
const HEADER_BYTES = 12;
const CHECKSUM_BYTES = 32;

export interface PartialIdentity {
  /** Tells apart the runs that went into it, so that none is counted twice. */
  sources: string[];
  provenance: Provenance;
}

/** An aggregate that has seen some of the rows. */
export interface PartialResult extends PartialIdentity {
  step: LoadedStep;
  state: unknown;
  stats: Stats;
}

/** The aggregate adds keys of its own. */
interface Stored extends Provenance, Omit<Stats, 'written'> {
  query: string;
  sources: string[];
}

export function partialFormOf(kind: string): PartialForm<LoadedStep> {
  const form = findDefinition(kind)?.partial;
  if (form) return form;
  throw new DataError(`a partial of ${kind} is from a newer spatial`);
}

export function encodePartial({ step, state, sources, stats, provenance }: PartialResult): Buffer {
  const { rows, missing, malformed } = stats;
  const common: Stored = {
    query: step.kind,
    sources: sources.toSorted(),
    rows,
    missing,
    malformed,
    ...provenance,
  };
  const stored = { ...common, ...partialFormOf(step.kind).store(step, state as never) };
  const header = Buffer.alloc(HEADER_BYTES, MAGIC);
  header.writeUInt32LE(partialFormOf(step.kind).version?.(step) ?? 1, MAGIC.length);
  const content = Buffer.concat([header, deflateRawSync(packArrays(stored))]);
  return Buffer.concat([content, sha256(content)]);
}

export function decodePartial(bytes: Buffer, name: string, view: ViewOptions): PartialResult {
  const start = bytes.toString('latin1', 0, MAGIC.length);
  if (!MAGIC.startsWith(start))
    throw new DataError(
      `${name}: not a partial result; make one with hot-zone, hot-cell or group and --partial`,
    );
  const version = bytes.length >= HEADER_BYTES ? bytes.readUInt32LE(MAGIC.length) : VERSION;
  if (version > VERSION) {
    throw new DataError(
      `${name}: a partial of format version ${version}, from a newer spatial; this one reads up to version ${VERSION}`,
    );
  }
  const content = bytes.subarray(0, Math.max(bytes.length - CHECKSUM_BYTES, 0));
  if (!sha256(content).equals(bytes.subarray(content.length))) {
    throw new DataError(`${name}: the partial is cut short or corrupt (its checksum does not match)`);
  }
  const stored = unpackArrays(inflateRawSync(content.subarray(HEADER_BYTES))) as Stored;
  const { query, sources, rows, missing, malformed, steps, columns, position } = stored;
  return {
    ...partialFormOf(query).restore(stored as never, view),
    sources,
    stats: { rows, missing, malformed, written: 0 },
    provenance: { steps, columns, position },
  };
}
