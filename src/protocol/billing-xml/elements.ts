import { berlinInstants } from '../../base/berlin.ts';
import { type Obis, parseObis } from '../../base/obis.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { parseInstant, SECOND } from '../../base/time.ts';
import { childrenNamed, refusalAt, type XmlElement } from '../xml/read.ts';

export function invalid(element: XmlElement, cause: string): Rejection {
  return refusalAt(element, 'billing.invalid', `<${element.name}> "${printable(element.text.trim(), 40)}" ${cause}`);
}

export function usagePointIn(root: XmlElement): XmlElement {
  const [first, second] = root.name === 'UsagePoints' ? childrenNamed(root, 'UsagePoint') : [];
  if (!first)
    throw refusalAt(root, 'billing.not-vde', 'this is not VDE-AR-E 2418-6 XML: it has no <UsagePoints><UsagePoint>');
  if (second) throw refusalAt(second, 'billing.invalid', 'there is more than one <UsagePoint>; give each its own file');
  return first;
}

export function bigIntegerOf(element: XmlElement): bigint {
  if (/^[+-]?\d{1,20}$/.test(element.text.trim())) return BigInt(element.text.trim());
  throw invalid(element, 'is not a whole number of up to 20 digits');
}

export function integerOf(element: XmlElement, min: number, max: number): number {
  const value = Number(bigIntegerOf(element));
  if (value >= min && value <= max) return value;
  throw invalid(element, `is out of range: allowed are ${min} to ${max}`);
}

export function obisOf(element: XmlElement): Obis {
  const obis = attempt(() => parseObis(element.text));
  if (obis instanceof Rejection) throw invalid(element, 'is not an OBIS code such as 0100010800ff');
  return obis;
}

/** A time without a zone is Berlin's, as it is for TRuDI on a German computer. */
export function instantOf(element: XmlElement): number {
  const text = element.text.trim();
  const instant = attempt(() => parseInstant(text));
  if (instant instanceof Rejection) throw invalid(element, 'is not a time such as 2026-03-29T06:00:00+02:00');
  if (/:.*(z|[+-]\d\d:?\d\d)$/i.test(text)) return instant;
  const [only, second] = berlinInstants({ year: 1970, month: 1, day: 1, second: instant / SECOND });
  if (only !== undefined && second === undefined) return only;
  throw invalid(element, 'falls into a clock change in Berlin: add its offset, +01:00 or +02:00');
}
