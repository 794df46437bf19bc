const TICKETS = 0;
const TURN = 1;

/** A number that threads hand on to each other, in the order in which they took their turns. */
export class Relay {
  private readonly counters: Int32Array;
  private readonly baton: Float64Array;

  static startingAt(value: number): Relay {
    const relay = new Relay(new SharedArrayBuffer(16));
    relay.baton[0] = value;
    return relay;
  }

  constructor(readonly memory: SharedArrayBuffer) {
    this.counters = new Int32Array(memory, 0, 2);
    this.baton = new Float64Array(memory, 8, 1);
  }

  /** What was handed on last. */
  get value(): number {
    return this.baton[0];
  }

  /** Turns count from 0. Whoever takes one must `handOn` without delay, since all later turns wait for that. */
  takeTurn(): number {
    return Atomics.add(this.counters, TICKETS, 1);
  }

  /** Blocks until it is this turn, and returns what the one before handed on. */
  receive(turn: number): number {
    const { counters } = this;
    for (let now; (now = Atomics.load(counters, TURN)) !== turn;) Atomics.wait(counters, TURN, now);
    return this.value;
  }

  handOn(turn: number, value: number): void {
    this.receive(turn);
    this.baton[0] = value;
    Atomics.store(this.counters, TURN, turn + 1);
    Atomics.notify(this.counters, TURN);
  }
}
