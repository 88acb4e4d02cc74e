import { FNN_STATUS } from '../../../protocol/sml/status-word.ts';
import type { AuditEvent } from '../../audit/event.ts';
import { METER_ERROR, METER_ERROR_CLEARED } from '../../audit/events/wired.ts';
import type { Context } from '../../context.ts';
import type { Table } from '../../store/store.ts';

const ERRORS = [
  { bit: FNN_STATUS.fatalError, english: 'a fatal metrological error', german: 'fataler messtechnischer Fehler' },
  { bit: FNN_STATUS.magneticTampering, english: 'magnetic tampering', german: 'magnetische Beeinflussung' },
  { bit: FNN_STATUS.mechanicalTampering, english: 'mechanical tampering', german: 'mechanische Manipulation' },
] as const;
const ERROR_BITS = ERRORS.reduce((bits, { bit }) => bits | bit, 0);

/** The error bits that each meter showed last, so that a restart does not log them again. */
export function meterErrorTable({ store }: Context): Table<number> {
  return store.table('wired-errors');
}

/** FAU_GEN.1/CAL: logs when an error of one meter begins and ends. */
export class MeterErrors {
  readonly #context: Context;
  readonly #meterId: string;
  #bits: number;
  #seconds = 0;

  constructor(context: Context, meterId: string) {
    this.#context = context;
    this.#meterId = meterId;
    this.#bits = meterErrorTable(context).get(meterId) ?? 0;
  }

  /** Call it inside the reading's transaction. */
  noteStatus(status: number): void {
    const bits = status & ERROR_BITS;
    if (bits === this.#bits) return;
    for (const { bit, english, german } of ERRORS) {
      if (bits & bit & ~this.#bits) this.#record(METER_ERROR, `reports ${english}`, `meldet: ${german}`);
      if (~bits & bit & this.#bits) {
        this.#record(METER_ERROR_CLEARED, `no longer reports ${english}`, `meldet nicht mehr: ${german}`);
      }
    }
    meterErrorTable(this.#context).put(this.#meterId, bits);
    this.#context.store.afterCommit(() => {
      this.#bits = bits;
    });
  }

  /** REQ.TLSHDLC.SMGW.70: the reference time of a meter's answers never falls. */
  noteTime(seconds: number): void {
    if (seconds < this.#seconds) {
      this.#record(METER_ERROR, 'has a seconds index that ran backwards', 'hat einen rückläufigen Sekundenindex');
    }
    this.#seconds = seconds;
  }

  #record(event: AuditEvent, english: string, german: string): void {
    const subject = this.#meterId;
    this.#context.audit.record(event, {
      subject,
      message: `meter ${subject} ${english}`,
      german: `Der Zähler ${subject} ${german}.`,
      consumers: [this.#context.configuration.get('meter', subject)?.consumer],
      cause: english,
    });
  }
}
