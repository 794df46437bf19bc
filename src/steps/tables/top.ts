import { bindOrder, type SortKey } from '../../expression/bind-lists.js';
import { memoryLimitOf } from '../../expression/held/memory-limit.js';
import { TopRows, type TopState } from '../../expression/held/top-rows.js';
import { parseOrder } from '../../expression/parse.js';
import { withScratch } from '../../expression/scratch.js';
import type { Parsed, SortKeySyntax } from '../../expression/syntax.js';
import type { ValidRows } from '../../read/check/check-rows.js';
import type { Batch } from '../../table/batch.js';
import type { Schema, DateOrder } from '../../table/schema.js';
import { ROWS_PER_BATCH, type Report } from '../../write/report.js';
import { parseCount, textArgument } from '../arguments.js';
import { canonical, decoderFor, namesIn, readsOf, warnOfGuessedText } from './expressions.js';
import type { HoldingOptions } from './group.js';
import { packRows, packedWidth, unpackRows } from './packed-rows.js';
import type { Aggregate, Binding, StepDefinition } from '../step.js';

export interface TopStep extends HoldingOptions {
  kind: 'top';
  count: number | 'all';
  order: Parsed<SortKeySyntax[]>;
}

interface TopBinding extends Binding {
  keys: SortKey[];
  schema: Schema;
}

/** By column, the hidden ones last. */
type DateOrders = (DateOrder | undefined)[];

export function topStep(count: number | string, order: string, { memory }: HoldingOptions = {}): TopStep {
  return {
    kind: 'top',
    count: count === 'all' ? count : parseCount(count, 'the number of rows (unless "all")'),
    order: parseOrder(textArgument(order, 'the order')),
    memory,
  };
}

export const top: StepDefinition<TopStep, TopStep, TopBinding> = {
  kind: 'top',
  isAggregate: true,
  needsAlignedRows: true,
  bind({ order }, input) {
    const names = namesIn(input);
    const keys = bindOrder(order, names);
    const sortKeys = keys.map(({ expression }) => expression);
    warnOfGuessedText(input, names, sortKeys, { sortKeys });
    const reads = readsOf(sortKeys, input);
    const output = input.reordered();
    return { binding: { keys, schema: output.schema, reads }, output };
  },
  start: (step, binding) => new Top(step, binding),
  describe: ({ count, order }) => `top ${count} ${order.text}`,
  identify: ({ count, order }) => `top ${count} ${canonical(order.text)}`,
};

class Top implements Aggregate<{ rows: TopState; dateOrders: DateOrders }> {
  matched = 0;
  private readonly rows: TopRows;
  private readonly decode: ReturnType<typeof decoderFor>;
  private readonly schema: Schema;
  private dateOrders: DateOrders = [];

  constructor({ count, memory }: TopStep, { keys, schema }: TopBinding) {
    const packing = { width: packedWidth(schema), pack: (batch: Batch) => packRows(batch, schema) };
    this.rows = new TopRows(keys, count === 'all' ? Infinity : count, packing, memoryLimitOf(memory));
    this.decode = decoderFor(keys.map(({ expression }) => expression));
    this.schema = schema;
  }

  get size(): number {
    return this.rows.count;
  }

  add(rows: ValidRows, ordinal: number): void {
    const { batch } = rows;
    const columns = [...batch.slices, ...batch.hidden].flatMap(({ set }) => set.columns);
    this.noteDateOrders(columns.map(({ field }) => field.dateOrder));
    withScratch(() => this.rows.add(this.decode(rows), ordinal));
  }

  drain(): { rows: TopState; dateOrders: DateOrders } {
    return { rows: this.rows.drain(), dateOrders: this.dateOrders };
  }

  merge({ rows, dateOrders }: ReturnType<Top['drain']>): void {
    this.rows.merge(rows);
    this.noteDateOrders(dateOrders);
  }

  finish(): Report {
    const { schema, dateOrders } = this;
    const all = [...schema.fields, ...schema.hidden].map((field, i) => ({
      ...field,
      dateOrder: dateOrders.at(i),
    }));
    const dated = {
      ...schema,
      fields: all.slice(0, schema.fields.length),
      hidden: all.slice(schema.fields.length),
    };
    const { order, texts } = this.rows.result();
    const rowsAt = unpackRows(texts, dated);
    function* batches(): Generator<Batch> {
      for (let from = 0; from < order.length; from += ROWS_PER_BATCH)
        yield rowsAt(order.subarray(from, from + ROWS_PER_BATCH));
    }
    return { schema, batches, warnings: [] };
  }

  /** A later step may read a date that only the whole file has shown the order of. */
  private noteDateOrders(orders: DateOrders): void {
    if (orders.some(Boolean)) this.dateOrders = orders.map((order, i) => this.dateOrders.at(i) ?? order);
  }
}
