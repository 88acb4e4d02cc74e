import { Rejection } from '../../base/rejection.ts';

const LONGEST_HEADER = 4096;

/** The parameters of a Digest header (RFC 9110, 11.2) by lower-case name. Any value may be quoted, as some clients do. */
export function readParameters(header: string): Map<string, string> {
  if (header.length > LONGEST_HEADER) {
    throw new Rejection('digest.too-large', `the Digest header is longer than ${LONGEST_HEADER} characters`);
  }
  const scheme = /^Digest[ \t]+/i.exec(header);
  if (!scheme) throw new Rejection('digest.scheme', 'the only authentication scheme here is Digest');
  const parameter = /([\w*-]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\.)*)"|([^\s",]+))[ \t]*(?:,[ \t,]*|$)/y;
  parameter.lastIndex = scheme[0].length;
  const fields = new Map<string, string>();
  while (parameter.lastIndex < header.length) {
    const offset = parameter.lastIndex;
    const [, spelled, quoted = '', token] = parameter.exec(header) ?? [];
    const name = spelled?.toLowerCase();
    if (name === undefined) throw new Rejection('digest.malformed', 'expected name=value or name="value"', { offset });
    if (fields.has(name)) throw new Rejection('digest.malformed', `${name} is given twice`, { offset });
    fields.set(name, token ?? quoted.replace(/\\(.)/g, '$1'));
  }
  return fields;
}

export function quote(value: string): string {
  return `"${value.replace(/["\\]/g, '\\$&')}"`;
}
