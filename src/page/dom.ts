type Child = Node | string;

/** Strings become text nodes, never markup, so a zone's name cannot run as code. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function definitions(entries: [string, string][], className = ''): HTMLElement {
  return element(
    'dl',
    className,
    ...entries.map(([name, value]) => element('div', '', element('dt', '', name), element('dd', '', value))),
  );
}

export function swatch(colour: string): HTMLElement {
  const made = element('i', 'swatch');
  made.style.background = colour;
  return made;
}

export function formatNumber(value: number): string {
  const digits =
    Math.abs(value) >= 1
      ? { maximumFractionDigits: Math.abs(value) >= 1000 ? 0 : 2 }
      : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}
