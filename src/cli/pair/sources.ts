import { type Address, formatAddress, LOOPBACK } from '../../base/address.ts';
import { after, systemClock } from '../../base/clock.ts';
import type { Connection, Link } from '../../base/network.ts';
import { codeOf } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { socketNetwork } from '../../base/sockets.ts';
import { openSerialLine } from '../../gateway/network/bus-serial.ts';
import { subscribeToTelegrams } from '../../lab/meters/mqtt.ts';
import type { WirelessBench } from '../../lab/pairing/wireless.ts';
import { type BusSettings, DEFAULT_BUS } from '../../protocol/hdlc/bus-settings.ts';
import { inputLines } from '../decode/wmbus-input.ts';
import { Terminal } from '../terminal.ts';

export interface SourceFlags {
  readonly listen?: Address;
  readonly connect?: Address;
  readonly serial?: string;
  readonly mqtt?: string;
  readonly topic: string;
  readonly bus?: BusSettings;
}

/** Where a lab listens, so that a meter needs no other setting for the bench. */
const USUAL_PORTS = { wmbus: 7101, hdlc: 7102 } as const;

/** Hands over each line to a meter or a receiver: a serial device, a connection that we dial, or those that come in. */
export async function openLines(
  name: 'wmbus' | 'hdlc',
  flags: SourceFlags,
  scope: Scope,
  terminal: Terminal,
  accept: (line: Connection) => void,
): Promise<void> {
  const { serial, connect, bus = DEFAULT_BUS, listen = { host: LOOPBACK, port: USUAL_PORTS[name] } } = flags;
  const [network, link] = [socketNetwork(), { net: 'lmn', name } satisfies Link];
  const line =
    serial === undefined ? connect && (await network.dial(link, connect)) : await openSerialLine(serial, bus.baudRate);
  if (line) {
    scope.defer(() => line.destroy());
    accept(line);
    return;
  }
  const listener = await network.listen(link, listen, accept);
  scope.defer(() => listener.close());
  terminal.note(`listening on ${formatAddress(listener.address)}`);
}

/** Feeds the bench until it has `count` telegrams of the meter, or the meter has been silent for `wait`. */
export async function listenToRadio(
  bench: WirelessBench,
  flags: SourceFlags & { count: number; wait: number },
  scope: Scope,
  terminal: Terminal,
): Promise<void> {
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  let silence = after(scope.clock, flags.wait, finish);
  const hear = (line: string): void => {
    const before = bench.heard;
    if (before >= flags.count) return;
    bench.hear(line, systemClock.now());
    if (bench.heard === before) return;
    terminal.note(`heard telegram ${bench.heard} of ${flags.count}`);
    silence.cancel();
    silence = after(scope.clock, bench.heard < flags.count ? flags.wait : 0, finish);
  };
  const read = async (line: Connection): Promise<void> => {
    const source = new Terminal({ ...terminal.streams, stdin: () => line });
    for await (const lines of inputLines(['-'], source)) for (const text of lines) hear(text);
  };
  if (flags.mqtt === undefined) {
    // A receiver that hangs up is silence, nothing worse.
    await openLines('wmbus', flags, scope, terminal, (line) => void read(line).catch(rethrowDefect));
  } else {
    scope.defer(await subscribeToTelegrams(flags.mqtt, flags.topic, hear));
    terminal.note(`subscribed to ${flags.topic}`);
  }
  await Promise.race([finished, terminal.streams.interrupted()]);
}

/** Feeds the bench recorded lines, up to `count` telegrams of the meter. */
export async function readRecorded(
  bench: WirelessBench,
  input: readonly string[],
  count: number,
  terminal: Terminal,
): Promise<void> {
  for await (const lines of inputLines(input, terminal)) {
    for (const line of lines) {
      bench.hear(line);
      if (bench.heard >= count) return;
    }
  }
}

function rethrowDefect(error: unknown): void {
  if (codeOf(error) === undefined) throw error;
}
