import type { Duplex } from 'node:stream';
import type { Address } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import type { Clock } from '../../base/clock.ts';
import { InputError } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import { openSerialLine } from '../../gateway/network/bus-serial.ts';
import { mqttRadio } from '../../lab/meters/mqtt.ts';
import type { MetersOptions } from '../../peers/meters/meters.ts';
import type { Radio } from '../../peers/meters/wireless/radio.ts';
import { type BusSettings, DEFAULT_BUS } from '../../protocol/hdlc/bus-settings.ts';
import { formatLine, type LineStyle } from '../../protocol/wmbus/lines.ts';
import type { Terminal } from '../terminal.ts';

export interface LinkFlags {
  readonly wmbus?: Address;
  readonly mqtt?: string;
  readonly topic: string;
  readonly format: LineStyle;
  readonly hdlc?: Address;
  readonly serial?: string;
  readonly bus?: BusSettings;
  readonly json?: boolean;
}

type Endpoints = MetersOptions['endpoints'];

/** Telegrams go to a broker, to a TCP endpoint or, with neither, to standard output. */
export async function wirelessEndpoint(flags: LinkFlags, clock: Clock, terminal: Terminal): Promise<Address | Radio> {
  if (flags.mqtt !== undefined) return mqttRadio(flags.mqtt, flags.topic, clock);
  const print = (telegram: Buffer): void => {
    if (flags.json) terminal.json({ at: formatInstant(clock.now()), telegram: toHex(telegram) });
    else terminal.print(formatLine(telegram, flags.format, { time: clock.now() }));
  };
  return flags.wmbus ?? { send: print, close: async () => {} };
}

export async function wiredEndpoint({ hdlc, serial, bus = DEFAULT_BUS }: LinkFlags): Promise<Endpoints['hdlc']> {
  if (serial === undefined) {
    if (hdlc) return hdlc;
    throw new InputError(
      'meter.no-endpoint',
      'a wired meter needs a bus: pass --hdlc 127.0.0.1:7102 or --serial DEVICE',
    );
  }
  // Opened here the first time, so that a mistyped device is refused and not tried for ever.
  const opened: Duplex[] = [await openSerialLine(serial, bus.baudRate)];
  return async () => opened.pop() ?? openSerialLine(serial, bus.baudRate);
}
