import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { Part } from '../../src/gateway/context.ts';
import { han } from '../../src/gateway/han/han.ts';
import { CONSUMER_DATA } from '../../src/gateway/metering/consumer-data.ts';
import { ownNetwork } from '../../src/gateway/network/segments.ts';
import { startLabMeters } from '../../src/lab/parties.ts';
import { connect } from '../gateway/han/client.ts';
import { ANNEX_TELEGRAM, testLab } from '../support/lab.ts';

const BARE = { site: { consumers: [{ id: 'anna' }] }, without: ['admin', 'emt', 'meters', 'cls'] };

async function silentClients(lab, endpoint: string, count: number) {
  const sockets = [];
  for (let made = 0; made < count; made++) {
    sockets.push((await lab.network.dial({ net: 'han', name: endpoint }, lab.directory.address(endpoint))).resume());
  }
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
  });
  return sockets;
}

test('silent clients neither lock a consumer out nor push out one who has logged in', async () => {
  const lab = await testLab(BARE);
  const early = connect(lab, 'consumer', 'consumer-anna');
  const { socket } = await early('/device');
  const [oldest] = await silentClients(lab, 'consumer', 255);
  const pushedOut = once(oldest, 'close');

  expect((await connect(lab, 'consumer', 'consumer-anna')('/device')).status).toBe(200);
  await pushedOut;
  expect((await early('/device')).socket).toBe(socket);
  expect(lab.textsOf('flow.denied')).toEqual([expect.stringContaining('the oldest that had not authenticated')]);
});

test('a receiver that has delivered a reading keeps its place among silent ones', async () => {
  const lab = await testLab({ ...BARE, site: 'oms-annex' });
  const [receiver] = await silentClients(lab, 'wmbus', 1);
  receiver.write(`${ANNEX_TELEGRAM}\n`);
  await lab.happened('wmbus.accepted');
  await silentClients(lab, 'wmbus', 256);
  await lab.happened('flow.denied');

  receiver.write(`${ANNEX_TELEGRAM}\n`);
  await lab.happened('wmbus.replay');
  expect(receiver.destroyed).toBe(false);
});

test('a wired meter gets onto a bus that is full of silent clients', async () => {
  const site = { meters: [{ id: '1EMU0100000001', link: 'hdlc' }] };
  const lab = await testLab({ ...BARE, site });
  await silentClients(lab, 'hdlc', 128);
  const meters = await startLabMeters(lab);
  onTestFinished(() => meters.close());
  await lab.clock.advance(60_000);
  expect(lab.summary().readings).toBeGreaterThan(0);
});

test('the HAN takes no large body from a client that has not logged in', async () => {
  const send = connect(await testLab(BARE), 'consumer');
  expect((await send('/', { body: 'x'.repeat(16_384) })).status).toBe(401);
  expect((await send('/', { body: 'x'.repeat(16_385) })).status).toBe(413);
});

test('a defect in a HAN route goes to the diagnostics without its message, and only if they are on', async () => {
  const fail = () => {
    throw new TypeError('28504.27 m3');
  };
  const defective: Part = {
    name: 'metering',
    start: ({ offer }) => offer(CONSUMER_DATA, { usagePoints: fail, latestRecords: fail }),
  };
  const send = connect(await testLab({ ...BARE, assembly: { parts: [defective, han] } }), 'consumer', 'consumer-anna');
  const written = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => void written.mockRestore());
  onTestFinished(() => void vi.unstubAllEnvs());

  vi.stubEnv('SMGW_LOG', '');
  expect((await send('/')).status).toBe(500);
  expect(written).not.toHaveBeenCalled();

  vi.stubEnv('SMGW_LOG', 'error');
  expect((await send('/')).status).toBe(500);
  const [[line]] = written.mock.calls;
  expect(JSON.parse(line)).toMatchObject({
    type: 'TypeError',
    frames: expect.arrayContaining([expect.stringContaining('fail')]),
  });
  expect(line).not.toContain('28504');
});

test('what a part writes as it ends is kept after a shutdown, but not after a power cut', async () => {
  let found: string[] = [];
  const diarist: Part = {
    name: 'diarist',
    start({ store, scope }) {
      const diary = store.table('diary');
      found = diary.keys();
      scope.defer(() => diary.put('at once', true));
      scope.defer(() => Promise.resolve().then(() => diary.put('later', true)));
    },
  };
  const { gateway } = await testLab({ ...BARE, assembly: { parts: [diarist] } });
  await gateway.cutPower();
  await gateway.start();
  expect(found).toEqual([]);
  await gateway.stop();
  await gateway.start();
  expect(found).toEqual(['at once', 'later']);
  expect(gateway.status().state).toBe('operational');
});

test('an endpoint that is not fitted has no say in who may reach the others', () => {
  expect(ownNetwork('wmbus', { wmbus: { host: '127.0.0.1', port: 1 }, hdlc: undefined })('127.0.0.1')).toBe(true);
});
