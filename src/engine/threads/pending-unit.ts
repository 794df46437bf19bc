import type { WorkUnit } from '../../read/format.js';
import type { OpenFile } from '../../read/open.js';
import { Relay } from '../../read/relay.js';
import type { UnitReport } from '../executor.js';
import type { PieceRing } from './piece-ring.js';

/** A unit's place in the output. Its pieces wait in their thread's ring until their turn to be written. */
export class PendingUnit {
  size = 0;
  outputBytes = 0;
  milliseconds = 0;
  readonly pieces: { ring: PieceRing; job: number; length: number }[] = [];
  report: UnitReport | undefined;
  error: Error | undefined;

  constructor(readonly file: OpenFile) {}
}

/** Finds a unit by its number in the run. */
export type PendingAt = (ordinal: number) => PendingUnit;

/** The unit and the number that a thread really has when it starts. See `WorkUnit.claim`. */
export function claimed(unit: WorkUnit, ordinal: number): [WorkUnit, ordinal: number] {
  if (!unit.claim) return [unit, ordinal];
  const turn = new Relay(unit.claim.relay).takeTurn();
  return [{ ...unit, claim: { ...unit.claim, turn } }, ordinal + turn - unit.claim.turn];
}
