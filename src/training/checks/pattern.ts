/** Whether `found` has all that `wanted` names. An empty list wants an empty one, and `null` a missing field. */
export function fits(found: unknown, wanted: unknown): boolean {
  if (wanted === null) return found === undefined || found === null;
  if (Array.isArray(wanted)) {
    if (!Array.isArray(found)) return false;
    return wanted.length === 0 ? found.length === 0 : wanted.every((item) => found.some((other) => fits(other, item)));
  }
  if (typeof wanted !== 'object') return found !== undefined && fold(found) === fold(wanted);
  if (typeof found !== 'object' || found === null) return false;
  return Object.entries(wanted).every(([field, item]) => fits(Reflect.get(found, field), item));
}

function fold(value: unknown): string {
  return String(value).toLowerCase();
}
