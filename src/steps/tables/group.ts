import { bindGrouping, type Grouping } from '../../expression/bind-lists.js';
import { readingsOf, type Expression } from '../../expression/expression.js';
import { countsDays } from '../../expression/functions/time.js';
import { GroupTable, type GroupsState } from '../../expression/held/group-table.js';
import { memoryLimitOf } from '../../expression/held/memory-limit.js';
import { parseList } from '../../expression/parse.js';
import { recording, replayed, type RecordedScope } from '../../expression/recorded-scope.js';
import { withScratch } from '../../expression/scratch.js';
import type { ItemSyntax, Parsed } from '../../expression/syntax.js';
import type { ValidRows } from '../../read/check/check-rows.js';
import { columnsOfRead } from '../../read/check/values.js';
import { meaningOf } from '../../read/detect/names.js';
import { fieldAt, PLAIN_CSV, type Schema } from '../../table/schema.js';
import type { Report } from '../../write/report.js';
import { textArgument } from '../arguments.js';
import type { Scope } from '../binding/scope.js';
import { canonical, decoderFor, namesIn, readsOf, warnOfGuessedText } from './expressions.js';
import type { StepInput } from '../binding/input.js';
import { refuseOtherViews } from '../partial-settings.js';
import type { Aggregate, Binding, StepDefinition } from '../step.js';

export interface HoldingOptions {
  /** Fail if more bytes than this are needed; by default half the available memory. */
  memory?: number;
}

export interface GroupStep extends HoldingOptions {
  kind: 'group';
  list: Parsed<ItemSyntax[]>;
  /** From a partial, which has no file to bind to. */
  table?: GroupedTable;
}

/** What a list came to mean for the file that it was bound to. */
interface GroupedTable {
  input: RecordedScope;
  grouping: Grouping;
  schema: Schema;
  /** What else decides the meaning, such as the column behind `@time`. */
  settings: Record<string, string>;
}

interface GroupState {
  table: GroupedTable;
  groups: GroupsState;
  rows: number;
}

/** The list is bound again when it is restored, so that bound expressions are no part of the format. */
interface StoredGroups extends Pick<GroupedTable, 'input' | 'settings'> {
  list: string;
  geometry: Pick<Schema, 'point' | 'shape'>;
  state: Omit<GroupState, 'table'>;
}

/** Held values count towards the size as if this many bytes made one group. */
const BYTES_PER_ENTRY = 128;

export function groupStep(list: string, { memory }: HoldingOptions = {}): GroupStep {
  return { kind: 'group', list: parseList(textArgument(list, 'the list')), memory };
}

export const group: StepDefinition<GroupStep, GroupStep, Binding & { table: GroupedTable }> = {
  kind: 'group',
  isAggregate: true,
  needsAlignedRows: true,
  ignoresOtherColumns: ({ list }) => list.tree.every(({ kind }) => kind !== 'all'),
  bind({ list, table }, input) {
    if (table) return { binding: { table, reads: {} }, output: restoredScope(table, input) };
    const [grouping, recorded] = recording(namesIn(input), (names) => bindGrouping(list, names));
    warnOfGuessedText(input, recorded, expressionsOf(grouping), { groupKeys: grouping.keys });
    const output = input.summarised('group', grouping.outputs);
    const reads = readsOf(expressionsOf(grouping), input);
    return {
      binding: {
        table: { input: recorded, grouping, schema: output.schema, settings: input.choices },
        reads,
      },
      output,
    };
  },
  start: ({ memory }, { table }) => new Groups(table, memoryLimitOf(memory)),
  describe: ({ list }) => `group ${list.text}`,
  identify: ({ list }) => `group ${canonical(list.text)}`,
  partial: {
    version: () => 2,
    store({ list }, { table, ...state }: GroupState): StoredGroups {
      const { input, settings, schema } = table;
      return {
        list: list.text,
        input,
        settings,
        geometry: { point: schema.point, shape: schema.shape },
        state,
      };
    },
    entriesIn: ({ groups }: GroupState) => groups.count,
    restore({ list, input, settings, geometry, state }: StoredGroups, view) {
      refuseOtherViews(view, [], 'group');
      const step = groupStep(list);
      const grouping = bindGrouping(step.list, replayed(input));
      const fields = grouping.outputs.map(({ field }) => field);
      const schema = { fields, hidden: [], ...geometry, spelling: PLAIN_CSV };
      const table = { input, grouping, schema, settings };
      return { step: { ...step, table }, state: { ...state, table } };
    },
    settings: ({ list, table }) => ({ group: canonical(list.text), ...(table && settingsOf(table)) }),
  },
};

/** There is no sample now in which to find the table's point, so it is the one that was found before. */
function restoredScope({ grouping, schema }: GroupedTable, input: StepInput): Scope {
  const likelyPoint = schema.point && { columns: schema.point, reason: 'the partial', warnings: [] };
  return { ...input.summarised('group', grouping.outputs), schema, likelyPoint };
}

function settingsOf({ input, grouping, settings }: GroupedTable): Record<string, string> {
  if (input.fields.length === 0) return settings;
  // `*` and `#2` stand for other columns in a file that has them in another order.
  const columns = new Set(readingsOf(expressionsOf(grouping)).flatMap(columnsOfRead));
  const names = [...columns].map((column) => meaningOf(fieldAt(input, column).name));
  // Whether a column holds dates or times decides the unit of a difference.
  const unit = expressionsOf(grouping).some(countsDays) ? 'days' : 'seconds';
  return { ...settings, 'the columns': names.join(), 'differences of times in': unit };
}

function expressionsOf({ keys, aggregates }: Grouping): Expression[] {
  return [...keys, ...aggregates];
}

class Groups implements Aggregate<GroupState> {
  matched = 0;
  private rows = 0;
  private readonly groups: GroupTable;
  private readonly decode: ReturnType<typeof decoderFor>;

  constructor(
    private readonly table: GroupedTable,
    memoryLimit: number,
  ) {
    this.groups = new GroupTable(table.grouping, memoryLimit);
    this.decode = decoderFor(expressionsOf(table.grouping));
  }

  get size(): number {
    return Math.max(this.groups.count, Math.floor(this.groups.byteLength / BYTES_PER_ENTRY));
  }

  add(rows: ValidRows): void {
    withScratch(() => this.groups.add(this.decode(rows)));
    this.rows += rows.batch.count;
  }

  drain(): GroupState {
    const { table, rows } = this;
    this.rows = 0;
    return { table, rows, groups: this.groups.drain() };
  }

  merge({ table, groups, rows }: GroupState): void {
    if (rows === 0) return;
    this.groups.merge(groups, table.grouping);
    this.rows += rows;
  }

  finish(): Report {
    return { schema: this.table.schema, batches: () => this.groups.batches(), warnings: [] };
  }
}
