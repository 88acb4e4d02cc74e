import { after } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import { formatInstant, SECOND } from '../../../base/time.ts';
import { type BusSettings, DEFAULT_BUS } from '../../../protocol/hdlc/bus-settings.ts';
import {
  clearTampering,
  readBusStatus,
  readMeterInfo,
  readMeterNow,
  renewPairing,
} from '../../../protocol/management/wired.ts';
import { LINE_LOST } from '../../audit/events/wired.ts';
import type { Context, Part } from '../../context.ts';
import { openSerialLine } from '../../network/bus-serial.ts';
import { BusTls } from '../../network/bus-tls.ts';
import { BusKeeper } from './bus-keeper.ts';
import type { WiredHost } from './host.ts';
import { WIRED_METERS } from './service.ts';
import { WiredMeters } from './wired-meters.ts';

const REOPEN_WAIT = 5 * SECOND;

/** The gateway as master of the wired meters' bus (IF_GW_MTR). */
export const wiredLmn: Part = { name: 'wired-lmn', start: (context) => serveBus(wiredHost(context)) };

export function wiredHost(context: Context): WiredHost {
  return {
    ...context,
    bus: new BusKeeper(context.scope, settingsOf(context)),
    tls: new BusTls(context),
    pairings: context.store.table('wired-pairings'),
    report: (event, meterId, text, cause) =>
      context.audit.record(event, { subject: meterId, message: `meter ${meterId}: ${text}`, cause }),
  };
}

export async function serveBus(host: WiredHost): Promise<void> {
  const { serialDevice } = host.hardware;
  const meters = new WiredMeters(host);
  host.on(host.bus.searched, ({ joined }) => meters.welcome(joined));
  host.on(host.configuration.changed, (changes) => {
    for (const { kind, id } of changes) if (kind === 'meter') meters.follow(id);
  });
  host.offer(WIRED_METERS, meters);
  serveOperations(host, meters);
  if (serialDevice) await keepOpen(host, serialDevice, settingsOf(host).baudRate);
  await host.door.listen('hdlc', (connection) => host.bus.join(connection));
}

function settingsOf({ hardware }: Context): BusSettings {
  return hardware.busSettings ?? DEFAULT_BUS;
}

function serveOperations(context: Context, meters: WiredMeters): void {
  context.serve(readBusStatus, () => meters.status());
  context.serve(readMeterInfo, ({ meterId }) => meters.info(meterId));
  context.serve(readMeterNow, async ({ meterId }) => {
    const { receivedAt, values } = await meters.poller(meterId).read();
    return { receivedAt: formatInstant(receivedAt), registers: values.map(({ obis }) => obis) };
  });
  context.serve(clearTampering, ({ meterId }) => meters.clearTampering(meterId).then(() => ({})));
  context.serve(renewPairing, async ({ meterId }) => {
    await meters.poller(meterId).channel.renewPairing();
    return {};
  });
}

/** An adapter may be plugged in late, or pulled. */
async function keepOpen(host: WiredHost, device: string, baudRate: number): Promise<void> {
  const { scope, clock, door, audit } = host;
  const tryAgain = (): void => void after(clock, REOPEN_WAIT, () => scope.spawn(keepOpen(host, device, baudRate)));
  door.permit({ from: 'gateway', to: 'lmn', authenticated: 'destination' }, 'the serial device');
  try {
    const line = await clock.hold(openSerialLine(device, baudRate));
    if (scope.closed) line.destroy();
    else host.bus.join(line.once('close', tryAgain));
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    audit.record(LINE_LOST, { message: error.describe(), cause: error.code });
    tryAgain();
  }
}
