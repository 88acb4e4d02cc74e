import type { MeterValue } from '../../base/reading.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { withReversedSerial } from '../../peers/meters/faults.ts';
import { OMS_STATUS } from '../../peers/meters/wireless/telegram.ts';
import { deviceTypeName } from '../../protocol/wmbus/address.ts';
import { FragmentJoiner } from '../../protocol/wmbus/fragments.ts';
import { type FrameFormat, guessFormat, stripCrcs } from '../../protocol/wmbus/frame.ts';
import { parseLine } from '../../protocol/wmbus/lines.ts';
import { type Message, openTelegram, verifyTelegram } from '../../protocol/wmbus/message.ts';
import { meterValues } from '../../protocol/wmbus/registers.ts';
import { MasterKey } from '../../protocol/wmbus/security.ts';
import { readTelegram, type Telegram } from '../../protocol/wmbus/telegram.ts';
import { statusNames } from '../../protocol/wmbus/transport.ts';
import type { CauseName } from './causes.ts';
import { Checklist, type PairingReport } from './checklist.ts';
import { explainMac } from './mac-mistakes.ts';
import { checkRegisters } from './registers.ts';
import { type Arrival, checkSequence, inOrderOfSending } from './sequence.ts';

export interface WirelessTrial {
  readonly id: string;
  readonly key: Buffer;
  /** The link CRCs that the receiver is meant to leave in. The default is none. */
  readonly crc?: FrameFormat;
}

const NEIGHBOURS_LISTED = 10;
const RTL_WMBUS_TIME = /;(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d(?:\.\d+)?);/;

const CAUSE_OF_CODE: Readonly<Record<string, CauseName>> = {
  'wmbus.unencrypted': 'unencrypted',
  'wmbus.mode': 'wrong-mode',
  'wmbus.direction': 'malformed',
  'wmbus.empty': 'malformed',
  'wmbus.blocks': 'malformed',
  'wmbus.counter-missing': 'wrong-mode',
  'wmbus.kdf': 'wrong-derivation',
  'wmbus.mac-missing': 'wrong-mac',
  'wmbus.mac-type': 'wrong-mac',
};

/** Judges the lines of a receiver as a gateway would, for one meter among any number of neighbours. It does no I/O. */
export class WirelessBench {
  readonly #trial: WirelessTrial;
  readonly #key: MasterKey;
  readonly #ids: readonly string[];
  readonly #list = new Checklist();
  readonly #joiner = new FragmentJoiner();
  readonly #seen = new Set<string>();
  readonly #arrivals: Arrival[] = [];
  readonly #neighbours = new Set<string>();
  /** The first line that could not be read, and may be anybody's. */
  #stray: { readonly refusal: Rejection; readonly bytes: Buffer | undefined } | undefined;
  #damaged = 0;

  constructor(trial: WirelessTrial) {
    this.#trial = trial;
    this.#key = new MasterKey(trial.key);
    this.#ids = [trial.id, withReversedSerial(trial.id)];
  }

  /** The meter's telegrams so far, damaged ones too, without copies. */
  get heard(): number {
    return this.#arrivals.length + this.#damaged;
  }

  /** `at` is the time of arrival. An rtl_wmbus line brings its own. */
  hear(text: string, at?: number): void {
    let bytes: Buffer | undefined;
    const telegram = attempt(() => {
      const line = parseLine(text);
      bytes = line?.bytes;
      return line && this.#unwrap(line.bytes, line.format ?? this.#trial.crc ?? 'none');
    });
    if (telegram instanceof Rejection) this.#refuse(telegram, bytes, text);
    else if (telegram) this.#take(telegram, printedTime(text) ?? at);
  }

  report(): PairingReport {
    const [list, { id }] = [this.#list, this.#trial];
    if (this.heard === 0) this.#explainSilence();
    const ordered = inOrderOfSending(list, this.#arrivals);
    checkSequence(list, ordered);
    checkRegisters(
      list,
      ordered.flatMap(({ values, telegram }) => (values ? { values, bytes: telegram.bytes } : [])),
    );
    list.skip('tls', 'a wireless meter has none');
    return list.report(id, 'wmbus');
  }

  /** Gives the meter's whole message, and nothing for a fragment or a neighbour's telegram. */
  #unwrap(frame: Buffer, expected: FrameFormat): Telegram | undefined {
    const guessed = expected === 'none' ? guessFormat(frame) : expected;
    // One bare telegram in 65,536 ends in what looks like the CRC of format B.
    const format = guessed === 'b' && expected === 'none' && this.#verifies(frame) ? 'none' : guessed;
    const telegram = readTelegram(stripCrcs(frame, format));
    if (!this.#ids.includes(telegram.deviceId) && !this.#joiner.awaits(telegram)) {
      if (this.#neighbours.size < NEIGHBOURS_LISTED) this.#neighbours.add(telegram.deviceId);
      return undefined;
    }
    if (format !== expected) {
      this.#list.fail('crcs-left-in', `the line holds a frame of format ${format.toUpperCase()} with its CRCs`, {
        bytes: frame,
      });
    }
    return this.#joiner.add(telegram);
  }

  #verifies(bytes: Buffer): boolean {
    return !(attempt(() => verifyTelegram(readTelegram(bytes), this.#key)) instanceof Rejection);
  }

  #refuse(refusal: Rejection, bytes: Buffer | undefined, text: string): void {
    const digits = text.replace(/[\s:,_-]|0x(?=\w\w\b)/gi, '');
    if (this.#ids.some((id) => digits.includes(id.slice(6)))) {
      this.#damaged++;
      this.#failLink(refusal, bytes);
    } else this.#stray ??= { refusal, bytes };
  }

  #failLink({ code, message, offset }: Rejection, bytes: Buffer | undefined): void {
    const cause = code === 'wmbus.ell-encrypted' ? 'wrong-mode' : 'malformed';
    this.#list.fail(code === 'wmbus.crc' ? 'bad-crc' : cause, message, { bytes, offset });
  }

  #explainSilence(): void {
    if (this.#joiner.unfinished.length > 0)
      this.#list.fail('lost', 'a message began, and its last fragment never came');
    else if (this.#neighbours.size > 0) {
      this.#list.pass('link', 'the receiver gives sound telegrams');
      this.#list.fail(
        'unknown-id',
        `nothing came from ${this.#trial.id}; heard were ${[...this.#neighbours].join(', ')}`,
      );
    } else if (this.#stray) this.#failLink(this.#stray.refusal, this.#stray.bytes);
    else this.#list.fail('silent', 'no telegram arrived');
  }

  #take(telegram: Telegram, at: number | undefined): void {
    const { bytes, deviceId, address, transport, payloadOffset } = telegram;
    // A repeater changes the link layers, and nothing behind them.
    const content = bytes.toString('latin1', telegram.afl?.offset ?? payloadOffset);
    if (this.#seen.has(content)) {
      this.#list.fail('doubled', 'the same telegram came twice', { bytes });
      return;
    }
    this.#seen.add(content);
    const message = this.#open(telegram);
    this.#arrivals.push({ telegram, at, values: message && this.#read(telegram, message) });
    this.#list.pass(
      'link',
      `${this.#arrivals.length} well-formed ${this.#arrivals.length === 1 ? 'telegram' : 'telegrams'}`,
    );
    this.#list.pass('address', `${deviceId}, ${deviceTypeName(address.deviceType)}`);
    if (deviceId !== this.#trial.id) {
      const offset = transport?.address ? payloadOffset + 1 : 4;
      this.#list.fail('reversed-id', `the meter sends as ${deviceId}: its serial number is backwards`, {
        bytes,
        offset,
      });
    }
  }

  #open(telegram: Telegram): Message | undefined {
    const { bytes, afl, transport } = telegram;
    const result = attempt(() => verifyTelegram(telegram, this.#key));
    if (!(result instanceof Rejection)) return this.#passSecurity(result);
    const { code, message, offset } = result;
    if (afl && ['wmbus.mac', 'wmbus.decryption'].includes(code)) {
      const mistakes = explainMac(telegram, afl, this.#trial.key);
      for (const mistake of mistakes) this.#list.fail(mistake.cause, mistake.message, { bytes, offset });
      if (mistakes.length === 0) this.#list.fail('wrong-key', message, { bytes, offset });
      else if (mistakes.every(({ cause }) => cause.startsWith('wrong-mac')))
        this.#list.pass('key', 'the meter holds this key');
      return undefined;
    }
    const cause = transport?.securityMode === 5 ? 'mode-5' : (CAUSE_OF_CODE[code] ?? 'bad-records');
    this.#list.fail(cause, message, { bytes, offset });
    if (cause === 'bad-records') return this.#passSecurity(undefined);
    const opened = attempt(() => openTelegram(telegram, this.#key));
    if (!(opened instanceof Rejection)) return opened;
    if (opened.code === 'wmbus.decryption')
      this.#list.fail('wrong-key', opened.message, { bytes, offset: opened.offset });
    return undefined;
  }

  #passSecurity(message: Message | undefined): Message | undefined {
    this.#list.pass('key', 'security mode 7, and this key decrypts it');
    this.#list.pass('mac', 'the AES-CMAC is right');
    return message;
  }

  #read({ bytes, address, transport }: Telegram, { records, status, securityMode }: Message): MeterValue[] {
    const trusted = records.filter(({ encrypted }) => encrypted || securityMode === 0);
    const [says, offset] = [
      `the status byte says ${statusNames(status).join(', ')}`,
      transport && transport.configurationOffset - 1,
    ];
    if (status & OMS_STATUS.permanentError) this.#list.fail('fatal-error', says, { bytes, offset });
    if ((status & OMS_STATUS.alarm) === OMS_STATUS.alarm) this.#list.fail('tampering', says, { bytes, offset });
    return meterValues(address.deviceType, trusted);
  }
}

function printedTime(line: string): number | undefined {
  const [, date, time] = RTL_WMBUS_TIME.exec(line) ?? [];
  return Date.parse(`${date}T${time}Z`) || undefined;
}
