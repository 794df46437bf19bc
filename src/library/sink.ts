import { Writable } from 'node:stream';
import { warnOfOutput } from '../engine/output-warnings.js';
import { NO_FILE, scopeOf } from '../steps/binding/input.js';
import { TargetSet } from '../write/files/target-set.js';
import { Output } from '../write/output.js';
import { styleOf, writesRows, type OutputOptions } from '../write/style.js';
import { asStreamBatch, type BatchContext } from './batches.js';
import { Failure, Link } from './link.js';
import { ReportTable } from './table.js';

export interface SinkOptions extends Omit<OutputOptions, 'outline'> {
  /** A file of zones to draw on a map for orientation. */
  outline?: string;
}

/**
 * Writes batches or a table to a file, which appears whole or not at all; to a stream, which is left open;
 * or, by default, to standard output.
 */
export function sink(destination?: string | Writable, options: SinkOptions = {}): Writable {
  const style = styleOf(destination, options);
  const targets = new TargetSet();
  let output: Output | undefined;
  let context: BatchContext | undefined;
  let count = 0;

  const opened = async (): Promise<Output> => (output ??= new Output(await targets.open(destination), style));

  async function write(item: unknown): Promise<void> {
    if (item instanceof Failure) {
      await link.fail(item).next();
      return;
    }
    if (item instanceof ReportTable) {
      const { run, scope, settings, earlierWarnings } = item.context;
      warnOfOutput(scope, style, run.warn);
      const warnings = [...earlierWarnings, ...item.report.warnings];
      count += await (await opened()).writeReport({ ...item.report, warnings }, settings);
      return;
    }
    const batch = asStreamBatch(item);
    if (batch.context !== context) await begin((context = batch.context));
    count += batch.count;
    if (writesRows(style)) await output?.write(batch.aligned);
  }

  async function begin({ run, scope, aligned }: BatchContext): Promise<void> {
    run.join(stream);
    warnOfOutput(scope, style, run.warn);
    if (writesRows(style)) aligned.warnings.forEach(run.warn);
    await (await opened()).start(aligned.first.schema);
  }

  async function finish(): Promise<void> {
    const last = await opened();
    await last.start(scopeOf(NO_FILE).schema);
    await last.finish(count);
    await targets.commit();
  }

  let busy = Promise.resolve();
  const settle = (work: Promise<void>, done: (error?: Error) => void): void => {
    busy = work.then(() => done(), done);
  };
  const stream = new Writable({
    objectMode: true,
    highWaterMark: 2,
    write: (item, _, done) => settle(write(item), done),
    final: (done) => settle(finish(), done),
    destroy(error, done): void {
      targets.discard();
      // A file that is still being opened must go too.
      void busy.then(() => {
        targets.discard();
        output?.close();
      });
      done(error);
    },
  });
  const link = new Link(stream);
  return stream;
}
