import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';

/** The cores that this process may use. Node 20 does not count a container's CPU quota. */
export function availableThreads(): number {
  return Math.min(availableParallelism(), Math.ceil(cpuLimit()));
}

/** The bytes of memory that this process may use, in a container or outside one. */
export function availableMemory(): number {
  return Math.min(totalmem(), memoryLimit());
}

/** The cgroup's CPU quota in cores, or Infinity. `root` is where `proc` and `sys` are found. */
export function cpuLimit(root = '/'): number {
  return lowestLimit(root, 'cpu', (read, isVersion2) => {
    const [quota, period] = isVersion2
      ? read('cpu.max').split(' ')
      : [read('cpu.cfs_quota_us'), read('cpu.cfs_period_us')];
    return Number(quota) / Number(period);
  });
}

/** The cgroup's memory limit in bytes, or Infinity. */
export function memoryLimit(root = '/'): number {
  return lowestLimit(root, 'memory', (read, isVersion2) =>
    Number(read(isVersion2 ? 'memory.max' : 'memory.limit_in_bytes')),
  );
}

/** How many files this process may have open, or Infinity if the system does not say. */
export function openFileLimit(): number {
  return Number(/^Max open files +(\d+)/m.exec(textOf('/proc/self/limits'))?.[1] ?? Infinity);
}

type ReadLimit = (read: (file: string) => string, isVersion2: boolean) => number;

/** A cgroup is bound by its ancestors' limits too. "No limit" is written as `max` or -1. */
function lowestLimit(root: string, controller: string, readLimit: ReadLimit): number {
  const read = (...path: string[]): string => textOf(posix.join(root, ...path));
  const groups = [...read('proc/self/cgroup').matchAll(/^\d+:([^:\n]*):(.*)$/gm)];
  const mounts = read('proc/self/mountinfo').matchAll(/^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm);
  const hasController = (list: string): boolean => list.split(',').includes(controller);
  let lowest = Infinity;
  for (const [, mountedGroup, mountPoint, type, options] of mounts) {
    const isVersion2 = type === 'cgroup2';
    if (!isVersion2 && !hasController(options)) continue;
    const group = groups.find(([, list]) => (isVersion2 ? list === '' : hasController(list)))?.[2];
    if (group === undefined) continue;
    const names = posix.relative(mountedGroup, group).split('/').filter(Boolean);
    for (let depth = names.includes('..') ? 0 : names.length; depth >= 0; depth--) {
      const limit = readLimit((file) => read(mountPoint, ...names.slice(0, depth), file), isVersion2);
      if (limit > 0) lowest = Math.min(lowest, limit);
    }
  }
  return lowest;
}

/** Empty if there is no such file, as on any system but Linux. */
function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
