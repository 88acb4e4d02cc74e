import { connectAsync } from 'mqtt';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/base/time.ts';
import { labRoute, startLabControlBox } from '../../src/lab/cls.ts';
import { openChannel } from '../../src/peers/cls/channel.ts';
import { openSession } from '../../src/peers/cls/mqtt-session.ts';
import { tlsContext } from '../../src/pki/tls.ts';
import { localSigner } from '../../src/protocol/cms/keys.ts';
import { commandTopic, signCommand } from '../../src/protocol/control/messages.ts';
import { smgw, smgwProcess } from '../support/cli.ts';
import { testLab } from '../support/lab.ts';

const METER = '1EMU0100000001';
const site = {
  meters: [{ id: METER, link: 'wmbus', load: { model: 'constant', annual: 8760 } }],
  consumers: [{ id: 'consumer', meters: [METER] }],
  controlBox: { consumer: 'consumer', meter: METER },
  profiles: [
    {
      kind: 'evaluation',
      id: 'series',
      taf: 7,
      consumer: 'consumer',
      meters: [METER],
      recipients: ['emt'],
      obis: ['1-0:1.8.0'],
      send: 'on-capture',
    },
  ],
};

async function headEndLab(options = {}) {
  const lab = await testLab({ site, ...options });
  const readings = [];
  lab.emt.received.on(({ report }) => {
    for (const { entries, scaler } of report.channels)
      readings.push(...entries.map(({ raw }) => Number(raw) * 10 ** scaler));
  });
  /** What the market participant sees consumed in the coming hour. */
  async function wattHours() {
    await lab.clock.advance(HOUR + HOUR / 4);
    return Math.round(readings.at(-1) - readings.at(-5));
  }
  const emt = (...words) => smgw(['emt', '--dir', lab.directory.path, ...words]);
  return { lab, wattHours, emt };
}

test('a limit, a disconnect and a reconnect are acknowledged and show in the next readings', async () => {
  const { wattHours, emt } = await headEndLab();
  expect(await wattHours()).toBe(1000);
  expect((await emt('limit', '0,4kW', '--json')).json()).toMatchObject([
    { ok: true, supply: { connected: true, importLimit: 400 } },
  ]);
  expect(await wattHours()).toBe(400);
  expect((await emt('disconnect')).stdout).toContain('disconnected, import limited to 400 W');
  expect(await wattHours()).toBe(0);
  for (const words of [['reconnect'], ['limit', 'off']]) expect((await emt(...words)).status).toBe(0);
  expect(await wattHours()).toBe(1000);
});

test('a forged or replayed disconnect on the broker changes nothing', async () => {
  const { lab, wattHours } = await headEndLab();
  const { clock, directory } = lab;
  const end = {
    ...lab,
    context: tlsContext(directory.credential('han/cls')),
    gatewayCertificate: () => directory.gatewayCertificates.han,
  };
  const heard = [];
  const topic = commandTopic('control-box');
  const channel = await openChannel(end, labRoute(directory.address('socks')));
  const neighbour = await openSession(channel, {
    clock,
    clientId: 'neighbour',
    topic,
    onMessage: (message) => heard.push(message),
  });
  for (const action of ['disconnect', 'reconnect']) await lab.emt.headEnd.send({ action });
  const [issuedAt, validUntil] = [0, 60_000].map((offset) => new Date(clock.now() + offset).toISOString());
  const command = {
    version: 1,
    box: 'control-box',
    sequence: 2 ** 52,
    issuedAt,
    validUntil,
    order: { action: 'disconnect' },
  };
  const { certificate, privateKey } = directory.credential('admin/sig');
  for (const message of [heard[0], await signCommand(command, localSigner(certificate, privateKey))])
    await neighbour.publish(topic, message);
  expect(await wattHours()).toBe(1000);
  expect(lab.textsOf('command.refused')).toEqual([
    expect.stringContaining('control.replay'),
    expect.stringContaining('cms.unknown-signer'),
  ]);
});

test('an order that no box answered is not carried out later, and one waits for a box that is just connecting', async () => {
  const { lab } = await headEndLab({ without: ['cls'] });
  const order = (action) => lab.clock.run(lab.emt.headEnd.send({ action }));
  await expect(order('disconnect')).rejects.toMatchObject({ code: 'control.no-answer' });
  const box = await startLabControlBox(lab, lab.meters);
  lab.onStop(() => box.close());
  expect((await order('reconnect')).supply.connected).toBe(true);
  expect(lab.textsOf('command.done')).toHaveLength(1);
});

test('a box with a standing channel is back a second after each 48-hour session, and takes orders at full speed', async () => {
  const { lab } = await headEndLab({ without: ['meters', 'cls'] });
  const box = await startLabControlBox(lab);
  lab.onStop(() => box.close());
  await lab.clock.advance(5 * DAY);
  const opened = lab.seen.filter(({ kind }) => kind === 'cls.opened').map(({ at }) => at);
  expect(opened.map((at) => at - opened[0])).toEqual([0, 2 * DAY + 1000, 4 * DAY + 2000]);
  const before = lab.clock.now();
  const { at } = await lab.clock.run(lab.emt.headEnd.send({ action: 'disconnect' }));
  expect(Date.parse(at)).toBe(before);
});

test('a reading on demand is not mistaken for an older report that waited out an outage', async () => {
  const { lab } = await headEndLab();
  const bench = (action: string) => smgw(['bench', action, 'wan', '--dir', lab.directory.path]);
  await bench('unplug');
  await lab.clock.advanceTo(lab.clock.now() + 2 * HOUR);
  await bench('plug');
  const asked = lab.clock.now();
  const { report } = await lab.clock.run(lab.emt.read({ profile: 'series' }));
  expect(lab.emt.verified).toBeGreaterThan(1);
  expect(report.period.to).toBe(asked);
});

test('smgw emt reads on demand, lists its inbox, and explains a wrong call', async () => {
  const { lab, emt, wattHours } = await headEndLab();
  await wattHours();
  lab.clock.speed = 'real';
  const [report] = (await emt('read', 'series', '--json')).json();
  expect(report.latest).toMatchObject([{ owner: METER, obis: '1-0:1.8.0*255', unit: 'Wh' }]);
  expect((await emt('inbox', '--json')).json().map(({ id }) => id)).toContain(report.id);
  expect(await emt('read', 'nothing')).toMatchObject({ status: 1, stderr: expect.stringContaining('nothing') });
  expect(await emt('limit', '4.200')).toMatchObject({ status: 2, stderr: expect.stringContaining('power.invalid') });
  expect(await emt('disconnect', '--box', 'other')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('knows control-box'),
  });
  await lab.stop();
  expect(await emt('disconnect')).toMatchObject({ status: 2, stderr: expect.stringContaining('emt.not-running') });
});

test('smgw cls and smgw emt run alone beside a lab, and a forwarder carries MQTT to the embedded broker', async () => {
  const lab = await testLab({ site, start: Date.now(), without: ['cls', 'emt', 'meters'] });
  lab.clock.speed = 'real';
  const dir = ['--dir', lab.directory.path];
  const emt = smgwProcess(['emt', ...dir]);
  await emt.printed(/takes reports/);
  const [box, forwarder] = [['cls'], ['cls', 'forward', '--listen', '0']].map((words) =>
    smgwProcess([...words, ...dir]),
  );
  await box.printed(/awaits commands/);
  expect((await smgw(['emt', 'limit', '4200W', '--export', ...dir])).stdout).toContain('export limited to 4200 W');
  const [, address] = await forwarder.printed(/listening on (\S+)\./);
  const client = await connectAsync(`mqtt://${address}`, { reconnectPeriod: 0 });
  expect(await client.subscribeAsync('test')).toMatchObject([{ topic: 'test', qos: 0 }]);
  await client.endAsync();
  for (const { child } of [box, forwarder, emt]) child.kill('SIGINT');
  expect(await Promise.all([box, forwarder, emt].map(({ exited }) => exited))).toEqual([0, 0, 0]);
});
