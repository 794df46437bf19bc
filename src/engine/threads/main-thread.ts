import type { WorkUnit } from '../../read/format.js';
import type { Execution, Executor, Piece } from '../executor.js';
import type { PlannedFile } from '../planner.js';
import { claimed, type PendingAt, type PendingUnit } from './pending-unit.js';
import { PieceRing } from './piece-ring.js';

/** The main thread's own share of the work, done a piece at a time between its other duties. */
export class MainThread {
  pending: PendingUnit | undefined;
  private planned: PlannedFile | undefined;
  private execution: Execution | undefined;
  /** What is left of the last piece. */
  private rest: Piece | undefined;
  /** For pieces that must wait their turn, which a run without workers seldom has. */
  private ring: PieceRing | undefined;

  constructor(
    private readonly executor: Executor,
    private readonly pendingAt: PendingAt,
  ) {}

  get canAdvance(): boolean {
    return this.pending !== undefined && !this.ring?.isFull;
  }

  async start(offered: WorkUnit, planned: PlannedFile, offeredOrdinal: number): Promise<void> {
    if (planned !== this.planned) await this.executor.open(planned.plan);
    this.planned = planned;
    const started = Date.now();
    const [unit, ordinal] = claimed(offered, offeredOrdinal);
    const pending = (this.pending = this.pendingAt(ordinal));
    this.execution = this.executor.start(unit, ordinal);
    pending.size = unit.size;
    pending.milliseconds = Date.now() - started;
  }

  /** Makes one piece. If it is the unit's turn, the piece is returned to be written instead of being kept. */
  advance(isItsTurn: boolean): Piece | undefined {
    const { pending } = this;
    const piece = this.rest ?? this.next();
    this.rest = undefined;
    if (!pending || !piece || piece.bytes.length === 0) return undefined;
    if (isItsTurn) return piece;
    const ring = (this.ring ??= PieceRing.create());
    const length = ring.put(piece.bytes);
    pending.pieces.push({ ring, job: piece.job, length });
    if (length < piece.bytes.length) this.rest = { job: piece.job, bytes: piece.bytes.subarray(length) };
    return undefined;
  }

  private next(): Piece | undefined {
    const { pending, execution } = this;
    if (!pending || !execution) return undefined;
    const started = Date.now();
    try {
      const next = execution.next();
      if (!next.done) {
        pending.outputBytes += next.value.bytes.length;
        return next.value;
      }
      pending.report = next.value;
    } catch (error) {
      pending.error = error as Error;
    } finally {
      pending.milliseconds += Date.now() - started;
    }
    this.pending = undefined;
    return undefined;
  }
}
