import t from 'tap';
import { cpuLimit, memoryLimit } from '../dist/lib/base/machine.js';
import { workspace } from './fixtures/command.js';

const limitsOf = (t, files) => {
  const { folder } = workspace(t, files);
  return [cpuLimit(folder), memoryLimit(folder)];
};

t.test('cgroup v2: the lowest limit of the group and its ancestors', async (t) => {
  const files = {
    'proc/self/cgroup': '0::/pod/job\n',
    'proc/self/mountinfo': '30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n',
    'sys/fs/cgroup/pod/cpu.max': '150000 100000\n',
    'sys/fs/cgroup/pod/memory.max': 'max\n',
    'sys/fs/cgroup/pod/job/cpu.max': 'max 100000\n',
    'sys/fs/cgroup/pod/job/memory.max': '536870912\n',
  };
  t.same(limitsOf(t, files), [1.5, 536870912]);
});

t.test('cgroup v1, where a container has its own group mounted as the top', async (t) => {
  const files = {
    'proc/self/cgroup': '5:cpuset:/other\n4:memory:/docker/a1\n3:cpu,cpuacct:/docker/a1\n',
    'proc/self/mountinfo':
      '33 32 0:30 /docker/a1 /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n' +
      '36 32 0:33 /docker/a1 /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n',
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '50000\n',
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
    'sys/fs/cgroup/memory/memory.limit_in_bytes': '1073741824\n',
  };
  t.same(limitsOf(t, files), [0.5, 1073741824]);
  t.equal(limitsOf(t, { ...files, 'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '-1\n' })[0], Infinity);
});

t.test('without cgroups there is no limit', async (t) => {
  t.same(limitsOf(t, {}), [Infinity, Infinity]);
});
