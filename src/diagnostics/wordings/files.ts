import { counted, quoted } from '../../base/words.js';
import type { Flag } from '../coded.js';

export const FILES = {
  'fallback-encoding': (_: unknown, flag: Flag) =>
    `text that is not UTF-8 was read as Windows-1252; name the encoding with ${flag('encoding')}`,
  'missing-geometries': ({ count }: { count: number }) =>
    `left out ${counted(count, 'row')} with no geometry`,
  'unknown-code-page': ({ codePage }: { codePage: string }, flag: Flag) =>
    `the encoding ${quoted(codePage)} in its .cpg file is not known; name it with ${flag('encoding')}`,
  'late-properties': ({ names }: { names: string }) =>
    `${names} and any other names that first appear this late are left out, as the columns were already fixed; ` +
    'give them in the first record, if only as null, or read from a file of up to 1 GB',
  'unread-members': ({ count, first }: { count: number; first: string }, flag: Flag) =>
    `passed over ${counted(count, 'other member')} of the archive, such as ${first}; ${flag('layer')} reads one`,
  'unused-layer': ({ layer }: { layer: string }, flag: Flag) =>
    `it has no layers, so ${flag('layer')} ${quoted(layer)} is not used and all of it is read`,
  'replaced-header': (_: unknown, flag: Flag) =>
    `took the first row as a header that ${flag('names')} replaces; say so with ${flag('header')}, ` +
    `or that it is data with ${flag('header').replace('--', '--no-')}`,
  'bad-geo-metadata': () => 'its GeoParquet metadata is not valid JSON, and is ignored',
  'dropped-columns': ({ columns }: { columns: string }) =>
    `the first file has no column for ${columns}; left out of the output`,
  'renamed-time': ({ name, firstName }: { name: string; firstName: string }) =>
    `its times in ${quoted(name)} are written under the first file's ${quoted(firstName)}`,
  'no-dumps': ({ pattern }: { pattern: string }) =>
    `no dump fits ${pattern}, in which {date} stands for YYYY-MM-DD`,
};
