/** DLMS unit codes (IEC 62056-6-2), by the symbol that smgw prints. */
export const UNIT = {
  s: 7,
  deg: 8,
  degC: 9,
  m3: 13,
  'm3(n)': 14,
  'm3/h': 15,
  kg: 20,
  bar: 24,
  J: 25,
  'J/h': 26,
  W: 27,
  VA: 28,
  var: 29,
  Wh: 30,
  VAh: 31,
  varh: 32,
  A: 33,
  V: 35,
  Hz: 44,
  K: 52,
  count: 255,
} as const;

export function unitSymbol(code: number): string {
  return Object.entries(UNIT).find(([, candidate]) => candidate === code)?.[0] ?? `unit ${code}`;
}
