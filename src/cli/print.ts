import { openTarget, ReaderClosed } from '../write/targets.js';

/** Writes to standard output. A reader that has gone is no reason to stop the work. */
export async function print(text: string): Promise<void> {
  const target = await openTarget(undefined);
  try {
    await target.write(Buffer.from(text));
    target.commit();
  } catch (error) {
    if (!(error instanceof ReaderClosed)) throw error;
  }
}
