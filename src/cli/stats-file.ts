import type { Stats } from '../run/job.js';
import { openTarget } from '../write/targets.js';

export function statsOf({ rows, missing, malformed, written }: Stats): Stats {
  return { rows, missing, malformed, written };
}

export function secondsSince(start: number): number {
  return Math.round(performance.now() - start) / 1000;
}

/** Opens the file before the work, so that a bad path is found before anything else is written. */
export async function withStatsFile(path: string | undefined, work: () => Promise<object>): Promise<void> {
  const target = path === undefined ? undefined : await openTarget(path);
  try {
    const stats = await work();
    await target?.write(Buffer.from(`${JSON.stringify({ ...stats, seconds: secondsSince(0) }, null, 2)}\n`));
    await target?.finish();
    target?.commit();
  } catch (error) {
    target?.discard();
    throw error;
  }
}
