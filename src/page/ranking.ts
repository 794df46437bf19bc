import { element } from './dom.js';

export interface RankingEvents {
  /** -1 when the pointer leaves. */
  point(row: number): void;
  choose(row: number): void;
}

/** The ranked table beside the map. */
export class Ranking {
  private rows: HTMLTableRowElement[] = [];
  private marked: HTMLElement | undefined;

  constructor(
    private readonly container: HTMLElement,
    private readonly events: RankingEvents,
  ) {}

  /** The first `textColumns` are set left, and the rest as numbers. */
  show(headings: string[], textColumns: number, rows: (Node | string)[][][]): void {
    const classOf = (column: number): string => (column < textColumns ? 'text' : 'number');
    this.rows = rows.map((cells, i) => {
      const row = element(
        'tr',
        '',
        element('td', 'rank', String(i + 1)),
        ...cells.map((content, column) => element('td', classOf(column), ...content)),
      );
      row.tabIndex = 0;
      row.onmouseenter = (): void => this.events.point(i);
      row.onmouseleave = (): void => this.events.point(-1);
      row.onclick = (): void => this.events.choose(i);
      row.onkeydown = ({ key }): void => {
        if (key === 'Enter') this.events.choose(i);
      };
      return row;
    });
    const head = element(
      'tr',
      '',
      element('th', 'rank', '#'),
      ...headings.map((text, column) => element('th', classOf(column), text)),
    );
    const table = element('table', '', element('thead', '', head), element('tbody', '', ...this.rows));
    this.container.replaceChildren(
      rows.length > 0 ? table : element('p', 'empty', 'There is nothing to rank.'),
    );
  }

  mark(row: number, scroll = false): void {
    this.marked?.classList.remove('marked');
    this.marked = row < 0 ? undefined : this.rows.at(row);
    this.marked?.classList.add('marked');
    if (scroll) this.marked?.scrollIntoView({ block: 'nearest' });
  }
}
