import { execFile, execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { Device, until } from '../../bench/faults/device.ts';
import { busySite, telegramLine } from '../../bench/faults/site.ts';
import { ENDPOINTS } from '../../src/gateway/hardware.ts';
import { missing, program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

// These addresses exist only inside the test's namespaces, which have no link to the machine's network.
const SUBNETS = { wan: '192.0.2', lmn: '198.51.100', han: '203.0.113' };
const NETS = Object.keys(SUBNETS);
const PLACES = Object.entries(ENDPOINTS).map(([endpoint, { net }], index) => ({
  endpoint,
  net,
  address: `${SUBNETS[net]}.1:${7100 + index}`,
}));

/** A nameless namespace, which lasts as long as its one process. */
async function namespace(ip: string) {
  const holder = spawn('unshare', ['--net', 'sh', '-c', 'echo; exec cat']);
  onTestFinished(() => void holder.stdin.end());
  await once(holder.stdout, 'data');
  const enter = [`--target=${holder.pid}`, '--net'];
  const configure = (...lines: string[]) =>
    execFileSync('nsenter', [...enter, ip, '-batch', '-'], { input: lines.join('\n') });
  configure('link set lo up');
  return { pid: holder.pid, enter, configure };
}

/** The gateway in a namespace of its own, with one cable to each of three others. */
async function threeNetworks(context) {
  const [ip, socat] = [program(context, 'ip'), program(context, 'socat')];
  if (spawnSync('unshare', ['--net', ip, 'link', 'add', 'type', 'veth']).status !== 0) {
    const reason = 'this user may not make network namespaces';
    if (process.getuid?.() === 0) missing(context, reason);
    context.skip(reason);
  }
  const box = await namespace(ip);
  const sides = {};
  for (const [net, subnet] of Object.entries(SUBNETS)) {
    sides[net] = await namespace(ip);
    const cable = `link add name ${net} type veth peer name eth0 netns ${sides[net].pid}`;
    box.configure(cable, `address add ${subnet}.1/24 dev ${net}`, `link set ${net} up`);
    sides[net].configure(`address add ${subnet}.2/24 dev eth0`, 'link set eth0 up');
  }
  const endpoints = Object.fromEntries(PLACES.map(({ endpoint, address }) => [endpoint, address]));
  const path = scratchDirectory();
  await busySite(path, { gateway: { endpoints }, devices: [{ id: 'EEMU0100000009', kind: 'display' }] });
  const device = new Device(path, ['nsenter', ...box.enter]);
  onTestFinished(() => device.kill());
  expect(await device.boot()).toEqual({});

  /** Sends a genuine telegram, and gives socat's complaint if it has one. */
  const knock = (net: string, { endpoint, address }) =>
    new Promise<string>((resolve) => {
      const to = endpoint === 'wakeup' ? `UDP:${address}` : `TCP:${address},connect-timeout=20`;
      const call = execFile('nsenter', [...sides[net].enter, socat, '-u', '-', to], (_error, _out, said) =>
        resolve(said),
      );
      call.stdin.on('error', () => {}).end(telegramLine(1));
    });
  const logged = async (type: string) =>
    (await device.ask('logs')).filter(({ event_type }) => event_type === type).map(({ message }) => message);
  return { sides, device, knock, logged };
}

test('each interface is reachable from its own network and from no other', async (context) => {
  const { sides, device, knock, logged } = await threeNetworks(context);
  const strays = PLACES.flatMap((place) => NETS.filter((net) => net !== place.net).map((net) => ({ net, place })));
  const admitted = async () => [
    ...(await logged('flow.permitted')).flatMap((message) => /^(\w+): \w+ to gateway/.exec(message)?.[1] ?? []),
    ...((await logged('wakeup.refused')).length > 0 ? ['wakeup'] : []),
  ];

  for (const { net, place } of strays) {
    expect(await knock(net, place), `${place.endpoint} from ${net}`).toContain('unreachable');
    const ownSide = { ...place, address: place.address.replace(SUBNETS[place.net], SUBNETS[net]) };
    const said = await knock(net, ownSide);
    if (place.endpoint !== 'wakeup') expect(said, ownSide.address).toContain('refused');
  }

  // A sender that routes through the gateway gets as far as the socket, since Linux takes any of its addresses anywhere.
  for (const net of NETS) sides[net].configure(`route add default via ${SUBNETS[net]}.1`);
  for (const { net, place } of strays) {
    await knock(net, place);
    const denial = `${place.endpoint}: ${SUBNETS[net]}.2 is not in the ${place.net.toUpperCase()}`;
    await until(denial, async () => (await logged('flow.denied')).some((message) => message.endsWith(denial)));
  }
  expect(await admitted()).toEqual([]);
  expect(device.readings).toEqual([]);

  for (const place of PLACES) {
    await knock(place.net, place);
    await until(`${place.endpoint} is reached`, async () => (await admitted()).includes(place.endpoint));
  }
  await until('the telegram gives a reading', () => device.readings.length === 1);
});
