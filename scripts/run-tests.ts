import { fork, type ChildProcess } from 'node:child_process';
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';

/*
 * Runs the given tap files side by side, prints what failed, and ends with one line of totals.
 * The `tap` command would first compile its plugins, and then trace every process.
 *
 * With --share, one process runs many files. They must then leave nothing behind, and have no teardown of their own.
 */

const { values: options, positionals: files } = parseArgs({
  options: { share: { type: 'boolean' } },
  allowPositionals: true,
});
const JOBS = Number(process.env.TAP_JOBS ?? availableParallelism());
/** For each file, in seconds. tap then fails the test that is under way. */
const TIMEOUT = Number(process.env.TAP_TIMEOUT ?? 300);
/** A file that is stuck in a loop cannot time itself out, and is killed this much later. */
const GRACE_SECONDS = 10;
const MARKER = 'the end of the file';
const END = new RegExp(`^ok \\d+ - ${MARKER}.*\\n`, 'm');

interface Outcome {
  output: string;
  /** How the process ended, if not well. */
  failure?: string;
}

function startLane(): ChildProcess {
  return fork(new URL('test-lane.ts', import.meta.url), [MARKER, String(TIMEOUT)], {
    execArgv: ['--import', 'tsx'],
    env: { ...process.env, TAP_TIMEOUT: String(TIMEOUT) },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
}

/** A process that a test started may outlive the lane, and hold its pipes open. */
function stopLane(lane: ChildProcess): void {
  lane.kill('SIGKILL');
  for (const stream of [lane.stdout, lane.stderr]) stream?.destroy();
}

/** After its last file, which may be none, a lane is waited for until it exits. */
function runFile(lane: ChildProcess, file: string | null, isLast: boolean): Promise<Outcome> {
  let [output, errors] = ['', ''];
  return new Promise((resolve) => {
    const timer = setTimeout(() => stopLane(lane), 1000 * (TIMEOUT + GRACE_SECONDS));
    const finish = (failure?: string): void => {
      clearTimeout(timer);
      for (const stream of [lane.stdout, lane.stderr]) stream?.removeAllListeners('data');
      lane.removeAllListeners('close');
      resolve({ output: output.replace(END, '') + errors, failure });
    };
    lane.stdout?.on('data', (chunk: Buffer) => {
      output += chunk.toString();
      if (!isLast && END.test(output.slice(-chunk.length - 200))) finish();
    });
    lane.stderr?.on('data', (chunk: Buffer) => (errors += chunk.toString()));
    lane.on('close', (code, signal) => {
      const isSound = code === 0 && END.test(output);
      finish(isSound ? undefined : lane.killed ? 'out of time' : (signal ?? `exit ${code}`));
    });
    lane.send([file, isLast]);
  });
}

const total = { passed: 0, failed: 0 };

/** A test is a result that is not indented. One that was skipped has not passed. Says whether the file has. */
function report(file: string, { output, failure }: Outcome, seconds: number): boolean {
  const lines = output.split('\n');
  const results = lines.filter((line) => /^(?:not )?ok \d/.test(line) && !/ # (?:SKIP|TODO)\b/.test(line));
  const passed = results.filter((line) => line.startsWith('ok')).length;
  const problem = failure ?? (results.length === 0 ? 'no tests ended' : undefined);
  const failed = Math.max(results.length - passed, problem ? 1 : 0);
  total.passed += passed;
  total.failed += failed;
  if (failed > 0) console.log(lines.filter((line) => !/^\s*(?:ok |1\.\.|# Subtest|$)/.test(line)).join('\n'));
  console.log(`${failed > 0 ? 'not ok' : 'ok'} ${file} (${problem ?? `${seconds.toFixed(1)} s`})`);
  return failed === 0;
}

// Long files tend to be slow, and should not be left for the end.
const waiting = files.sort((a, b) => statSync(b).size - statSync(a).size);

/** Property tests run the engine in their lane. Keeping them together spares V8 optimising it in every lane. */
function nextFile(laneNumber: number): string | undefined {
  const fitting = waiting.findIndex((file) => file.includes('.property.') === (laneNumber % 2 === 1));
  return waiting.splice(Math.max(fitting, 0), 1).at(0);
}

async function work(laneNumber: number): Promise<void> {
  let lane: ChildProcess | undefined;
  for (let file; (file = nextFile(laneNumber)) !== undefined;) {
    const start = performance.now();
    const isLast = !options.share || waiting.length < JOBS;
    lane ??= startLane();
    const hasPassed = report(file, await runFile(lane, file, isLast), (performance.now() - start) / 1000);
    // What a failure leaves behind must not fail other files.
    if (hasPassed && !isLast) continue;
    stopLane(lane);
    lane = undefined;
  }
  if (!lane) return;
  // Other lanes took the remaining files. A failure that came after a file's end shows only when its lane exits.
  const outcome = await runFile(lane, null, true);
  if (outcome.failure) report('the end of a shared process', outcome, 0);
}

await Promise.all(Array.from({ length: JOBS }, (_, laneNumber) => work(laneNumber)));
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed > 0 || total.passed === 0 ? 1 : 0;
