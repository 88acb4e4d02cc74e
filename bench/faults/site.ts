import { connect, type Socket } from 'node:net';
import type { Address } from '../../src/base/address.ts';
import { systemClock } from '../../src/base/clock.ts';
import { socketNetwork } from '../../src/base/sockets.ts';
import { floorTo, SECOND } from '../../src/base/time.ts';
import type { LabDirectory } from '../../src/lab/directory.ts';
import { manufacture } from '../../src/lab/manufacture.ts';
import type { WrittenSite } from '../../src/lab/site.ts';
import type { World } from '../../src/lab/world.ts';
import { addressOf } from '../../src/protocol/wmbus/address.ts';
import { encodeTelegram } from '../../src/protocol/wmbus/encode.ts';
import { encodeMeterValues } from '../../src/protocol/wmbus/registers.ts';
import { MasterKey } from '../../src/protocol/wmbus/security.ts';

export const GAS_METER = '7EMU0100000002';
export const WIRED_METER = '1EMU0100000001';
const KEY = '000102030405060708090A0B0C0D0E0F';
const key = new MasterKey(KEY);

/** A gateway that captures its gas meter every second and reports each capture at once. */
export function busySite(path: string, changes: Partial<WrittenSite> = {}): Promise<LabDirectory> {
  const series = { kind: 'evaluation', id: 'series', taf: 7, registrationPeriod: '1s', send: 'on-capture' } as const;
  const site: WrittenSite = {
    meters: [
      { id: GAS_METER, link: 'wmbus', key: KEY, interval: '1s' },
      { id: WIRED_METER, link: 'hdlc', interval: '1s' },
    ],
    consumers: [{ id: 'consumer', meters: [GAS_METER, WIRED_METER] }],
    profiles: [{ ...series, consumer: 'consumer', meters: [GAS_METER], obis: ['7-0:3.0.0'], recipients: ['emt'] }],
    ...changes,
  };
  const start = floorTo(systemClock.now(), SECOND);
  return manufacture(path, { site, ports: 'auto', start, ownCalendar: false, configuredBy: 'factory' });
}

/** For the lab's peers, in the machine's time. */
export function worldOf(directory: LabDirectory): World {
  return { directory, clock: systemClock, network: socketNetwork(), announce: () => {}, durable: () => false };
}

/** The gas meter's reading equals its message counter, so each reading tells which telegram it came from. */
export function telegramLine(counter: number): string {
  const records = encodeMeterValues([{ obis: '7-0:3.0.0*255', raw: BigInt(counter), scaler: -3, unit: 13 }]);
  const security = { mode: 7, key, counter } as const;
  return `${encodeTelegram({ address: addressOf(GAS_METER), accessNumber: counter & 255, security, records }).toString('hex')}\n`;
}

export function dial(address: Address): Socket {
  return connect(address).on('error', () => {});
}
