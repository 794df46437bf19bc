import { statSync } from 'node:fs';
import { Writable } from 'node:stream';
import type { RandomAccess } from '../read/bytes/byte-stream.js';
import { CHUNK_BYTES } from '../read/format.js';
import { isRows, STDIN, type Input } from '../read/inputs.js';
import { definitionOf } from '../steps/definitions.js';
import type { Job, Query } from './job.js';

/**
 * The job after a first pass over the input, for each step that needs one. If there can be none, the step stays as
 * it is and says so when it is loaded.
 */
export async function surveyed(
  job: Job,
  query: Query,
  run: (query: Query) => Promise<unknown>,
): Promise<Job> {
  // Partials must agree with one another, so nothing in one may follow from its own rows.
  if (job.style.format === 'partial') return job;
  const steps = [...job.steps];
  for (const [i, entry] of steps.entries()) {
    const survey = definitionOf(entry.step).survey?.(entry.step);
    if (!survey) continue;
    const inputs = query.inputs.map(secondReading);
    const before = steps.slice(0, i).map((earlier) => {
      const { held } = earlier.step;
      const input = held && secondReading(held.input);
      if (!held) return earlier;
      return input === undefined
        ? undefined
        : { ...earlier, step: { ...earlier.step, held: { ...held, input } } };
    });
    if (!inputs.every((input) => input !== undefined) || !before.every((step) => step !== undefined)) break;
    let table = '';
    const output = new Writable({
      write(chunk: Buffer, _, done) {
        table += chunk.toString();
        done();
      },
    });
    const first = [...before, { ...entry, step: survey.step }];
    // The run itself reports bad rows.
    await run({
      ...query,
      inputs,
      jobs: [{ steps: first, output, style: { format: 'csv', excel: false }, skip: true }],
    });
    const lines = table.trim().split('\n').slice(1);
    steps[i] = { ...entry, step: survey.settle(lines.map((line) => line.split(',').map(Number))) };
  }
  return { ...job, steps };
}

/** The same input in a form whose reading does not use it up, if there is one. */
function secondReading(input: Input): Input | undefined {
  if (typeof input !== 'string')
    return isRows(input) ? input : input.file && { ...input, chunks: chunksOf(input.file), close: undefined };
  const status = input === STDIN ? undefined : statSync(input, { throwIfNoEntry: false });
  return status?.isFile() || status?.isDirectory() ? input : undefined;
}

async function* chunksOf(file: RandomAccess): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < file.size; at += CHUNK_BYTES)
    yield await file.read(at, Math.min(at + CHUNK_BYTES, file.size));
}
