import { once } from 'node:events';
import { expect, test } from 'vitest';
import { SECOND } from '../../../src/base/time.ts';
import { PARTS } from '../../../src/gateway/parts.ts';
import { acceptTls, tlsContext } from '../../../src/pki/tls.ts';
import { backEnd, wakeupPacket } from '../../support/back-end.ts';
import { testLab } from '../../support/lab.ts';
import { closing, echoed, proxyRig, SITE } from '../cls/rig.ts';
import { connect } from '../han/client.ts';

// Role × interface × operation, over sockets: every party brings its own keys to every interface. Meters have no such
// keys; what the LMN refuses is in test/gateway/lmn/.

const ROLES = {
  administrator: { tls: 'admin/tls', sig: 'admin/sig' },
  'market participant': { tls: 'emt/tls', sig: 'emt/sig' },
  consumer: { tls: 'han/consumer-consumer', sig: 'han/consumer-consumer' },
  technician: { tls: 'han/technician', sig: 'han/technician' },
  'control box': { tls: 'han/cls', sig: 'han/cls' },
};

const HAN_OPERATIONS = {
  'read consumption': ['GET', '/consumption'],
  'read registers': ['GET', '/registers'],
  'read log page': ['GET', '/log'],
  'read device': ['GET', '/device'],
  'read diagnosis': ['GET', '/smgw/srv/status'],
  'read system log': ['GET', '/smgw/srv/log'],
  'run self-test': ['POST', '/self-test'],
  'change log page': ['DELETE', '/log'],
  'change system log': ['DELETE', '/smgw/srv/log'],
};

/** A lab whose administrator is the test, and every management function of its gateway. */
async function rig() {
  const contexts = [];
  const spy = { name: 'spy', start: (context) => void contexts.push(context) };
  const without = ['admin', 'emt', 'meters', 'cls'];
  const lab = await testLab({ site: SITE, without, assembly: { parts: [...PARTS, spy] } });
  const functions = contexts[0].commands
    .operations()
    .map(({ name, verb, path }) => ({ name, verb, path: path.replace('{kind}.{id}', 'technician.nobody') }));
  expect(functions.length).toBeGreaterThanOrEqual(30);
  return { lab, functions };
}

/** For each role that gets anywhere, the operations for which `succeeds` holds. */
async function granted(operations: string[], succeeds, roles: object = ROLES) {
  const matrix = {};
  for (const [role, keys] of Object.entries(roles)) {
    for (const operation of operations) {
      if (await succeeds(keys, operation)) matrix[role] = [...(matrix[role] ?? []), operation];
    }
  }
  return matrix;
}

test.each([
  ['consumer', ['read consumption', 'read registers', 'read log page', 'read device', 'run self-test']],
  ['technician', ['read log page', 'read diagnosis', 'read system log', 'run self-test']],
] as const)('the interface of the %s serves nobody else, and no management function', async (endpoint, allowed) => {
  const { lab, functions } = await rig();
  const root = `/smgw/cosem/ldevs/${lab.info.gatewayId.toLowerCase()}.sm/`;
  const requests = { ...HAN_OPERATIONS };
  for (const { name, verb, path } of functions) requests[name] = [verb, root + path];
  const clients = new Map();
  const succeeds = async ({ tls }, operation: string) => {
    if (!clients.has(tls)) clients.set(tls, connect(lab, endpoint, tls && `../${tls}`));
    const [method, path] = requests[operation];
    const answer = await clients
      .get(tls)?.(path, { method })
      .catch(() => void clients.set(tls, undefined));
    return answer?.status < 400;
  };
  expect(await granted(Object.keys(requests), succeeds, { ...ROLES, anonymous: {} })).toEqual({ [endpoint]: allowed });
});

test('in the WAN only the administrator commands, and even it reads no consumer log or consumption', async () => {
  const { lab, functions } = await rig();
  const own = await backEnd(lab);
  await own.wake();
  const requests = { ...HAN_OPERATIONS };
  for (const { name, verb, path } of functions) requests[name] = [verb, path];
  const { administrator, ...others } = ROLES;
  const statusOf = async ({ sig }, operation: string) => {
    const signer = lab.directory.credential(sig).privateKey;
    return (await own.exchange(own.command(...requests[operation], { signer }))).status;
  };
  const all = Object.keys(requests);
  expect(await granted(all, async (keys, name) => (await statusOf(keys, name)) !== 403, others)).toEqual({});

  const statuses = {};
  for (const name of all) statuses[name] = await statusOf(administrator, name);
  expect(all.filter((name) => statuses[name] === 403)).toEqual(['consumer-log.read']);
  expect(Object.keys(HAN_OPERATIONS).filter((name) => statuses[name] !== 404)).toEqual([]);
  expect(statuses).toMatchObject({ 'status.read': 200, 'calibration-log.read': 200, 'self-test.run': 200 });
});

test("only the administrator's key wakes the gateway, and only its certificate gets the channel", async () => {
  const { lab } = await rig();
  const { clock, directory, network } = lab;
  let context = tlsContext({});
  let [dialled, kept] = [false, false];
  closing(
    await network.listen({ net: 'wan', name: 'management' }, directory.address('management'), async (connection) => {
      dialled = true;
      const { socket } = await acceptTls(connection, { context, clock, judge: () => {} }).catch(() => ({}));
      socket?.on('data', () => {
        kept = true;
      });
      socket?.write('GET / HTTP/1.1\r\nHost: gateway\r\nConnection: close\r\n\r\n');
    }),
  );
  const succeeds = async ({ tls, sig }, operation: string) => {
    const waker = operation === 'wake' ? sig : ROLES.administrator.sig;
    context = tlsContext(directory.credential(operation === 'wake' ? ROLES.administrator.tls : tls));
    [dialled, kept] = [false, false];
    await clock.advance(SECOND);
    const packet = wakeupPacket({ key: directory.credential(waker).privateKey, time: clock.now() });
    await network.send({ net: 'wan', name: 'wakeup' }, directory.address('wakeup'), packet);
    await clock.settle();
    if (operation !== 'wake') expect(dialled).toBe(true);
    return operation === 'wake' ? dialled : kept;
  };
  expect(await granted(['wake', 'hold the channel'], succeeds)).toEqual({
    administrator: ['wake', 'hold the channel'],
  });
});

test('only the control box gets a control channel', async () => {
  const { lab, end, open } = await proxyRig();
  const succeeds = async ({ tls }, protocol: string) => {
    const context = tlsContext(tls ? lab.directory.credential(tls) : {});
    const channel = await open({ protocol }, { ...end, context }).catch(() => undefined);
    const reply = channel && (await Promise.race([echoed(channel), once(channel, 'close')]).catch(() => undefined));
    channel?.destroy();
    await lab.clock.settle();
    return reply === 'hello';
  };
  expect(await granted(['socks', 'sni'], succeeds, { ...ROLES, anonymous: {} })).toEqual({
    'control box': ['socks', 'sni'],
  });
});
