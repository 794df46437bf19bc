import { DataError } from '../../base/errors.js';
import { printable } from '../../base/words.js';
import { isZip, unpack, type Unpacked } from '../bytes/containers.js';
import type { ByteSource } from '../bytes/sources.js';
import { seekable } from '../bytes/spool.js';
import type { OpenOptions } from '../options.js';
import { chooseMembers } from './choose.js';
import { damagedZipError, readDirectory, type ZipEntry } from './directory.js';
import { openMember } from './member.js';

/** A year of trips may be an archive of monthly archives. Deeper than that, one may contain itself. */
const MAX_ARCHIVE_DEPTH = 2;

/** The members that hold an archive's data, each opened when it is asked for. Whoever gets one closes it. */
export async function* membersOf(archive: Unpacked, options: OpenOptions): AsyncGenerator<Unpacked> {
  const { name, compression } = archive;
  if (compression.filter((layer) => layer === 'zip').length >= MAX_ARCHIVE_DEPTH)
    throw new DataError(`${name}: archives are nested more than ${MAX_ARCHIVE_DEPTH} deep; unpack them`);
  const file = await seekable(archive);
  const directory = await readDirectory(name, file);
  const entries = new Map(directory.map((entry) => [entry.path, entry]));
  if (entries.size < directory.length)
    throw new DataError(`${name}: it has several members of one name; unpack it`);
  const { paths, layers, isNamed, warnings } = chooseMembers(name, [...entries.keys()], options);

  const open = async (entry: ZipEntry | undefined): Promise<ByteSource> => {
    if (!entry) throw damagedZipError(name);
    const stem = entry.path.slice(0, -3).toLowerCase();
    return {
      ...(await openMember(`${name}/${printable(entry.path)}`, file, entry)),
      reopen: () => open(entry),
      async sidecar(extension) {
        const found = directory.find(({ path }) => path.toLowerCase() === stem + extension);
        return found && open(found);
      },
    };
  };
  for (const path of paths) {
    const unpacked = await unpack(await open(entries.get(path)));
    const member: Unpacked = {
      ...unpacked,
      compression: [...compression, 'zip', ...unpacked.compression],
      member: {
        path,
        layers,
        isNamed: isNamed ?? archive.member?.isNamed,
        warnings,
        isAlone: paths.length === 1 && archive.member?.isAlone !== false,
      },
    };
    let isHandedOver = false;
    try {
      isHandedOver = !(await isZip(member));
      if (isHandedOver) yield member;
      else yield* membersOf(member, isNamed ? { ...options, layer: undefined } : options);
    } finally {
      if (!isHandedOver) member.stream.close();
    }
  }
}
