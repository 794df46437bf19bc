import type { Encoding, PageHeader } from 'hyparquet';
import { NULL } from '../../table/texts.js';
import type { Arena } from './arena.js';
import { PageBytes, readHybrid, readValues, startsWithRun } from './encodings.js';
import { check, Unsupported } from './errors.js';
import type { Leaf } from './layout.js';
import { noValues, widthOf, type Coded, type Values } from './values.js';

/** A decoded data page. It has an entry for each value, null and empty list; outside lists, that is one a row. */
export interface Page extends Coded {
  entryCount: number;
  /** Each entry's levels. Without definitions, every entry has a value. */
  definitions: Int32Array | undefined;
  repetitions: Int32Array | undefined;
  /** In a list: the first entry of each row that starts in this page. */
  rowStarts: Int32Array | undefined;
}

/** The uncompressed parts of a page. In version 1 the levels are not apart, but stand before the values. */
export interface PageParts {
  levels?: Uint8Array;
  data: Uint8Array;
}

/** The encodings in which the first values can be read from the first bytes. */
const SEQUENTIAL = new Set<Encoding>(['PLAIN', 'PLAIN_DICTIONARY', 'RLE_DICTIONARY', 'DELTA_BINARY_PACKED']);

export function dataHeaderOf(header: PageHeader): { num_values: number; encoding: Encoding } {
  const own = header.type === 'DATA_PAGE_V2' ? header.data_page_header_v2 : header.data_page_header;
  check(own !== undefined, 'a page header is not complete');
  return own;
}

export function decodeDictionary({ data }: PageParts, leaf: Leaf, count: number, arena: Arena): Values {
  return { ...readValues(new PageBytes(data), 'PLAIN', leaf, count, arena), dictionaryArena: arena };
}

/**
 * Decodes at least the first `maxRows` rows. `dictionary` is asked for so many entries once the page's bytes are no
 * longer needed.
 */
export function decodePage(
  header: PageHeader,
  { levels, data }: PageParts,
  leaf: Leaf,
  dictionary: (count: number) => Values,
  arena: Arena,
  maxRows: number,
): Page {
  const { num_values: total, encoding } = dataHeaderOf(header);
  const bytes = new PageBytes(data);
  const levelBytes = (kind: 'repetition' | 'definition'): PageBytes => {
    if (levels) {
      const split = header.data_page_header_v2?.repetition_levels_byte_length;
      return new PageBytes(kind === 'repetition' ? levels.subarray(0, split) : levels.subarray(split));
    }
    if (header.data_page_header?.[`${kind}_level_encoding`] === 'BIT_PACKED')
      throw new Unsupported('levels in the old BIT_PACKED encoding are not supported');
    return bytes.takeSized();
  };

  const repetitions =
    leaf.repetition > 0 ? readLevels(levelBytes('repetition'), leaf.repetition, total, arena) : undefined;
  const rowStarts = repetitions && zerosIn(repetitions, arena);
  let entryCount = total;
  if (SEQUENTIAL.has(encoding) && maxRows < (rowStarts?.length ?? total))
    entryCount = rowStarts ? rowStarts[maxRows] : maxRows;

  let definitions: Int32Array | undefined;
  if (leaf.definition > 0) {
    const own = levelBytes('definition');
    if (!startsWithRun(own, bitWidthOf(leaf.definition), leaf.definition, entryCount))
      definitions = readLevels(own, leaf.definition, entryCount, arena);
  }
  const valueCount = definitions ? countOf(definitions, leaf.definition) : entryCount;
  if (valueCount === entryCount) definitions = undefined;

  let values = noValues(widthOf(leaf));
  let codes: Int32Array | undefined;
  if (encoding !== 'PLAIN_DICTIONARY' && encoding !== 'RLE_DICTIONARY') {
    values = readValues(bytes, encoding, leaf, valueCount, arena);
  } else if (valueCount > 0) {
    const { numbers, greatest } = readHybrid(bytes, bytes.byte(), valueCount, arena);
    [codes, values] = [numbers, dictionary(greatest + 1)];
  }
  if (definitions) codes = withNulls(codes, definitions, leaf.definition, arena);
  return { values, codes, entryCount, definitions, repetitions, rowStarts };
}

function bitWidthOf(greatest: number): number {
  return 32 - Math.clz32(greatest);
}

function readLevels(bytes: PageBytes, deepest: number, count: number, arena: Arena): Int32Array {
  const { numbers, greatest } = readHybrid(bytes, bitWidthOf(deepest), count, arena);
  check(greatest <= deepest, 'a level is deeper than the schema');
  return numbers;
}

function countOf(levels: Int32Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) count += +(levels[i] === level);
  return count;
}

function zerosIn(levels: Int32Array, arena: Arena): Int32Array {
  const places = arena.int32s(countOf(levels, 0));
  for (let i = 0, found = 0; i < levels.length; i++) if (levels[i] === 0) places[found++] = i;
  return places;
}

/** From a code for each value to one for each entry. */
function withNulls(
  codes: Int32Array | undefined,
  definitions: Int32Array,
  present: number,
  arena: Arena,
): Int32Array {
  const spread = arena.int32s(definitions.length);
  for (let i = 0, next = 0; i < spread.length; i++)
    spread[i] = definitions[i] !== present ? NULL : codes ? codes[next++] : next++;
  return spread;
}
