import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { LabClock } from '../../../src/base/lab-clock.ts';
import { attempt } from '../../../src/base/rejection.ts';
import { socketNetwork } from '../../../src/base/sockets.ts';
import { HOUR, MINUTE } from '../../../src/base/time.ts';
import { startMeters } from '../../../src/peers/meters/meters.ts';
import { meterSchema } from '../../../src/peers/meters/settings.ts';
import { verifyTelegram } from '../../../src/protocol/wmbus/message.ts';
import { meterValues } from '../../../src/protocol/wmbus/registers.ts';
import { MasterKey } from '../../../src/protocol/wmbus/security.ts';
import { readTelegram } from '../../../src/protocol/wmbus/telegram.ts';

const KEY = '000102030405060708090A0B0C0D0E0F';
const START = Date.UTC(2026, 0, 1);
const wireless = (id: string) => meterSchema.parse({ id, link: 'wmbus', key: KEY });

async function site() {
  const clock = new LabClock(START);
  const network = socketNetwork(clock);
  const [heard, kinds] = [[] as { minute: number; id: string; counter: number; values: unknown[] }[], [] as string[]];
  const hear = (line: string) => {
    const telegram = readTelegram(Buffer.from(line, 'hex'));
    const { counter, records } = verifyTelegram(telegram, new MasterKey(KEY));
    heard.push({
      minute: (clock.now() - START) / MINUTE,
      id: telegram.deviceId,
      counter,
      values: meterValues(telegram.address.deviceType, records),
    });
  };
  const listen = async (port: number) => {
    const listener = await network.listen({ net: 'lmn', name: 'wmbus' }, { host: '127.0.0.1', port }, (input) =>
      createInterface({ input }).on('line', hear),
    );
    onTestFinished(() => listener.close());
    return listener;
  };
  const listener = await listen(0);
  const start = async () => {
    const announce = ({ kind, tone }) => tone !== 'detail' && kinds.push(kind);
    const meters = await startMeters({
      clock,
      network,
      announce,
      seed: 1,
      start: START,
      endpoints: { wmbus: listener.address },
      meters: [wireless('7EMU0100000001')],
    });
    onTestFinished(() => meters.close());
    return meters;
  };
  return { clock, heard, kinds, listener, listen, start };
}

test('a wireless meter sends its register on the grid, and its counter rises across a restart', async () => {
  const { clock, heard, start } = await site();
  const first = await start();
  await clock.advance(30 * MINUTE);
  await first.close();
  const second = await start();
  await clock.advance(30 * MINUTE);
  expect(heard.map(({ minute }) => minute)).toEqual([0, 15, 30, 45, 60]);
  expect(heard.slice(1).every(({ counter }, index) => counter > heard[index].counter)).toBe(true);
  expect(heard.at(-1)?.values).toEqual(second.get('7emu0100000001').read().values);
});

test('telegrams are lost while the gateway is away, and flow again when it is back', async () => {
  const { clock, heard, kinds, listener, listen, start } = await site();
  await start();
  await clock.settle();
  await listener.close();
  await clock.advance(HOUR);
  await listen(listener.address.port);
  await clock.advance(15 * MINUTE);
  expect(heard.map(({ minute }) => minute)).toEqual([0, 75]);
  expect(kinds).toEqual(['meter.unheard', 'meter.heard']);
});

test("meters come and go while the others run, and take a vendor's own behaviour", async () => {
  const { clock, heard, start } = await site();
  const meters = await start();
  await clock.advance(MINUTE);
  meters
    .attach(wireless('8EMU0100000002'))
    .addBehaviour({ name: 'counts-from-seven', telegram: (plan) => ({ ...plan, counter: 7 }) });
  meters.detach('7EMU0100000001');
  meters.transmit('8EMU0100000002');
  await clock.advance(14 * MINUTE);
  expect(heard.slice(1)).toMatchObject([1, 15].map((minute) => ({ minute, id: '8EMU0100000002', counter: 7 })));
  expect(attempt(() => meters.attach(wireless('8EMU0100000002')))).toMatchObject({ code: 'meter.duplicate' });
  expect(attempt(() => meters.get('7EMU0100000001'))).toMatchObject({ code: 'meter.unknown' });
});
