import type { DecompressElsewhere } from './bytes/containers.js';
import type { OnWarning } from '../diagnostics/warnings.js';
import type { Sampled } from './detect/columns.js';

/** How to read a file where detection should not decide. */
export interface DialectOptions {
  /** One character, or `tab`. */
  delimiter?: string;
  header?: boolean;
  /** A label such as `utf-16le`, `windows-1250` or `shift_jis`. */
  encoding?: string;
  decimal?: 'point' | 'comma';
  /** The character around quoted fields, or `none`. */
  quote?: string;
  /** How a quote is written inside a quoted field: doubled, or after a backslash. */
  escape?: 'quote' | 'backslash';
  /** Lines that start with this character are skipped. */
  comment?: string;
  /** For the columns of a CSV file without a header; with `header`, in place of its own. */
  names?: string[];
  /** Which layer of a GeoPackage, object of a TopoJSON file or member of a zip archive to read. */
  layer?: string;
  /** The coordinate system, whatever the file declares: a code such as `EPSG:2263`, a PROJ string, or a `.prj` file. */
  crs?: string;
}

export interface OpenOptions extends DialectOptions {
  decompress?: DecompressElsewhere;
  /** Column names that the user gave, which mark the header wherever it is. */
  expectedNames?: string[];
  /** Messages then name the held file's flags. */
  isHeld?: boolean;
  /** Hears of what shows only while the rows are read. Without it, that is an error. */
  warn?: OnWarning;
  /** When the input pauses, says whether what has arrived is enough to go on with. Absent: always wait. */
  isEnough?: (file: Sampled) => boolean;
}

/** Just these options, as plain data that can go to another thread. */
export function dialectOptionsIn(options: DialectOptions): DialectOptions {
  const { delimiter, header, encoding, decimal, quote, escape, comment, names, layer, crs } = options;
  return { delimiter, header, encoding, decimal, quote, escape, comment, names, layer, crs };
}
