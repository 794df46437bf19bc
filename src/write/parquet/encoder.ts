import { parseDecimal } from '../../table/values.js';
import type { Batch } from '../../table/batch.js';
import type { Field, PointColumns, Schema } from '../../table/schema.js';
import { entryText, NULL, type Texts } from '../../table/texts.js';
import type { Encoder } from '../format.js';
import { geometryToWrite } from '../row-geometry.js';
import { outputColumns, type OutputColumn } from './columns.js';
import { Form, FrameWriter } from './frames.js';
import { wkbOfParts, wkbOfPoint } from './wkb.js';

const PIECE_BYTES = 1 << 18;
const WKT_HEIGHT = /point\s*(?:zm?\s*)?\(\s*\S+\s+\S+\s+([^\s)]+)/i;

/** Adds one column's value for the row at `position` in the batch. */
type AddValue = (position: number) => void;

/** Only frames the values. What they become in the file is for the assembler to say, which sees them all. */
export class ParquetEncoder implements Encoder {
  private readonly columns: OutputColumn[];
  private readonly frames = new FrameWriter();

  constructor(schema: Schema) {
    this.columns = outputColumns(schema);
  }

  *encode(batch: Batch): Iterable<Uint8Array> {
    if (batch.count === 0) return;
    const { frames } = this;
    const adders = this.columns.map(({ field, source }) => {
      if ('column' in source) return this.values(batch, source.column, field);
      return 'points' in source ? this.points(batch, source.points) : this.shapes(batch, source.shape);
    });
    for (let position = 0; position < batch.count; position++) {
      frames.startRow();
      for (const add of adders) add(position);
      frames.endRow();
      if (frames.size >= PIECE_BYTES) yield frames.take();
    }
  }

  *flush(): Iterable<Uint8Array> {
    if (this.frames.size > 0) yield this.frames.take();
  }

  private values(batch: Batch, index: number, field: Field): AddValue {
    const [column, rows] = batch.locate(index);
    if (column.wkb) return this.entries(column.wkb(rows), Form.wkb);
    if (column.literals) {
      const [texts, literals] = [column.texts(rows), column.literals(rows)];
      const [addString, addLiteral] = [
        this.entries(texts, Form.jsonString),
        this.entries(texts, Form.jsonLiteral),
      ];
      return (position) => (literals[position] ? addLiteral(position) : addString(position));
    }
    if (field.type !== 'number' || field.isGuessed) return this.entries(column.texts(rows), Form.text);
    const { values } = column.numbers(rows);
    let addText: AddValue | undefined;
    return (position) => {
      // Only the text tells null from NaN and the infinities.
      if (Number.isNaN(values[position])) (addText ??= this.entries(column.texts(rows), Form.text))(position);
      else this.frames.addDouble(values[position]);
    };
  }

  private entries({ dictionary: { bytes, spans }, codes }: Texts, form: Form): AddValue {
    const isEmptyNull = form === Form.jsonLiteral || form === Form.wkb;
    return (position) => {
      const code = codes[position];
      if (code === NULL || (isEmptyNull && spans[2 * code] === spans[2 * code + 1]))
        this.frames.addNull(form);
      else this.frames.addBytes(form, bytes, spans[2 * code], spans[2 * code + 1]);
    };
  }

  private points(batch: Batch, columns: PointColumns): AddValue {
    let heightAt: (position: number) => number = () => NaN;
    let addOther: AddValue = () => this.frames.addNull(Form.wkb);
    if ('point' in columns) {
      const [column, rows] = batch.locate(columns.point);
      if (column.wkb && !columns.latitudeFirst) return this.entries(column.wkb(rows), Form.wkb);
      // The geometry replaces this text, so it must keep all that the text says.
      const { dictionary, codes } = column.texts(rows);
      heightAt = (position) =>
        parseDecimal(WKT_HEIGHT.exec(entryText(dictionary, codes[position]))?.[1] ?? '');
      addOther = this.shapes(batch, columns.point);
    }
    const { x, y } = batch.points(columns);
    return (position) => {
      if (Number.isNaN(x[position]) || Number.isNaN(y[position])) addOther(position);
      else this.frames.addBytes(Form.wkb, wkbOfPoint(x[position], y[position], heightAt(position)));
    };
  }

  private shapes(batch: Batch, index: number): AddValue {
    const [column, rows] = batch.locate(index);
    if (column.wkb) return this.entries(column.wkb(rows), Form.wkb);
    return (position) => {
      const wkb = wkbOfParts(geometryToWrite(batch, index, position));
      if (wkb) this.frames.addBytes(Form.wkb, wkb);
      else this.frames.addNull(Form.wkb);
    };
  }
}
