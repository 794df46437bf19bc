const pending = new Set<() => void>();
let watcher: ((isAnyPending: boolean) => void) | undefined;

/** Has `cleanUp` run if the process ends before the returned function is called. */
export function cleanUpOnExit(cleanUp: () => void): () => void {
  pending.add(cleanUp);
  if (pending.size === 1) {
    process.on('exit', cleanUpNow);
    watcher?.(true);
  }
  return () => {
    if (!pending.delete(cleanUp) || pending.size > 0) return;
    process.off('exit', cleanUpNow);
    watcher?.(false);
  };
}

export function cleanUpNow(): void {
  for (const cleanUp of [...pending].reverse()) cleanUp();
}

/** Lets a program catch signals for just as long as there is something to clean up. */
export function watchCleanUps(listener: (isAnyPending: boolean) => void): void {
  watcher = listener;
}
