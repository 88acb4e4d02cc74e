import { CLEAN_STATUS, type PtbStatus, ptbStatus } from '../status-word.ts';
import { childrenNamed, optionalChild, refusalAt, requiredChild, type XmlElement } from '../xml/read.ts';
import { bigIntegerOf, instantOf, integerOf, invalid, obisOf, usagePointIn } from './elements.ts';
import { ESPI_UNITS, type ListedValue, type ValueList } from './value-list.ts';

/** The original value lists of a VDE-AR-E 2418-6 document. Derived registers are left out. */
export function readOriginalLists(root: XmlElement): ValueList[] {
  const usagePoint = usagePointIn(root);
  const lists = childrenNamed(usagePoint, 'MeterReading').flatMap((reading) => originalList(reading) ?? []);
  if (lists.length > 0) return lists;
  const rule = 'no <MeterReading> has its <meterId> as the middle part of its <qualifiedLogicalName>';
  throw refusalAt(usagePoint, 'billing.no-readings', `there is no list of original values: ${rule}`);
}

function originalList(reading: XmlElement): ValueList | undefined {
  const type = requiredChild(reading, 'ReadingType');
  const meter = optionalChild(reading, 'Meter');
  const owner = meter && requiredChild(meter, 'meterId').text.trim();
  const name = requiredChild(type, 'qualifiedLogicalName').text.trim().split('.');
  if (!owner || name.length !== 3 || name[1]?.toLowerCase() !== owner.toLowerCase()) return undefined;
  const scaler = ['powerOfTenMultiplier', 'scaler']
    .map((field) => optionalChild(type, field))
    .reduce((sum, element) => sum + (element ? integerOf(element, -20, 20) : 0), 0);
  const values = childrenNamed(reading, 'IntervalBlock')
    .flatMap((block) => childrenNamed(block, 'IntervalReading'))
    .map((element) => listedValue(element, scaler))
    .sort((a, b) => a.captureTime - b.captureTime);
  return { owner, obis: obisOf(requiredChild(type, 'obisCode')), unit: unitOf(requiredChild(type, 'uom')), values };
}

function unitOf(element: XmlElement): number {
  const espi = integerOf(element, 0, 65_535);
  const [unit] = [...ESPI_UNITS].find(([, code]) => code === espi) ?? [];
  if (unit === undefined) throw invalid(element, 'is no ESPI unit that smgw knows; 72 is Wh and 42 is m3');
  return unit;
}

function listedValue(element: XmlElement, scaler: number): ListedValue {
  const target = optionalChild(element, 'targetTime');
  return {
    raw: bigIntegerOf(requiredChild(element, 'value')),
    scaler,
    captureTime: instantOf(requiredChild(element, 'timePeriod', 'start')),
    targetTime: target && instantOf(target),
    ...statusOf(element),
  };
}

/** The worse of the two statuses counts. The samples of the specification have a word in the wrong bit order. */
function statusOf(element: XmlElement): Pick<ListedValue, 'status' | 'ptb'> {
  const [fnn, stated] = [optionalChild(element, 'statusFNN'), optionalChild(element, 'statusPTB')];
  const word = fnn?.text
    .trim()
    .toUpperCase()
    .match(/^[AE][0-9A-F]{15}$/)?.[0];
  if (!stated && !fnn) throw refusalAt(element, 'billing.invalid', 'a reading needs <statusPTB> or <statusFNN>');
  if (!stated && fnn && !word) throw invalid(fnn, `is not a status word with bit 0 leftmost, such as ${CLEAN_STATUS}`);
  const status = word ?? CLEAN_STATUS;
  return { status, ptb: Math.max(ptbStatus(status), stated ? integerOf(stated, 0, 4) : 0) as PtbStatus };
}
