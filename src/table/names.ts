import type { Field } from './schema.js';

/** Names are compared without case, outer spaces, or the quotes that a BOM or a space kept in the field. */
export function nameKey(name: string): string {
  const trimmed = name.trim();
  return (trimmed.startsWith('"') ? trimmed.replace(/^"(.*)"$/, '$1').trim() : trimmed).toLowerCase();
}

/** `added` with `_2`, `_3`… after each name that is already taken. */
export function withDistinctNames(taken: Field[], added: Field[]): Field[] {
  const keys = new Set(taken.map((field) => nameKey(field.name)));
  // Going on from each name's last suffix keeps thousands of twins linear.
  const suffixes = new Map<string, number>();
  return added.map((field) => {
    let { name } = field;
    let suffix = suffixes.get(nameKey(name)) ?? 1;
    while (keys.has(nameKey(name))) name = `${field.name}_${++suffix}`;
    suffixes.set(nameKey(field.name), suffix);
    keys.add(nameKey(name));
    return { ...field, name };
  });
}
