import { once } from 'node:events';
import { Duplex, duplexPair } from 'node:stream';
import { connect } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { LabClock } from '../../src/base/lab-clock.ts';
import { socketNetwork } from '../../src/base/sockets.ts';
import { selfSignedCredential } from '../../src/pki/self-signed.ts';
import { acceptTls, connectTls, TLS_SUITES, tlsContext } from '../../src/pki/tls.ts';
import { requirePinned } from '../../src/pki/validation.ts';
import { CURVES } from '../../src/protocol/curves.ts';
import { opensslWith } from './openssl.ts';

const link = { net: 'wan', name: 'test' } as const;
const network = socketNetwork();
const party = (name, curve?, now = Date.now()) => selfSignedCredential('lmn', { name, now }, curve);
const [ours, theirs] = [party('ours'), party('theirs')];
const side = (own, peer, more = {}) => ({
  context: tlsContext(own),
  clock: systemClock,
  judge: (certificate) => void requirePinned(certificate, peer.certificate),
  ...more,
});
const files = (own, peer) => ({ 'own.crt': own.certificate, 'own.key': own.privateKey, 'peer.crt': peer.certificate });
const IDENTITY = '-cert own.crt -key own.key -CAfile peer.crt -verify_return_error';
const outcome = (work) =>
  work.then(
    () => 'accepted',
    (error) => error.code,
  );
const nextText = async (socket) => `${(await once(socket, 'data'))[0]}`;
const closed = (socket) => new Promise((resolve) => socket.once('close', resolve));

/** A listener, and the server's end of the next connection to it. */
async function listening() {
  let accept: (connection: unknown) => void;
  const listener = await network.listen(link, { host: '127.0.0.1', port: 0 }, (connection) => accept(connection));
  onTestFinished(() => listener.close());
  const next = () =>
    new Promise((resolve) => {
      accept = resolve;
    });
  return { address: listener.address, next };
}

async function tcpPair() {
  const { address, next } = await listening();
  const [server, client] = await Promise.all([next(), network.dial(link, address)]);
  return [client, server];
}

async function dialOpenssl(openssl, flags) {
  const server = openssl.start(`s_server -accept 127.0.0.1:0 ${IDENTITY} -Verify 1 ${flags}`);
  const [, port] = await server.printed(/ACCEPT .*:(\d+)\s/);
  return { server, connection: await network.dial(link, { host: '127.0.0.1', port: Number(port) }) };
}

async function acceptOpenssl(openssl, flags) {
  const { address, next } = await listening();
  const client = openssl.start(`s_client -connect 127.0.0.1:${address.port} ${flags}`);
  return { client, connection: await next() };
}

describe.each(CURVES)('on %s', (curve) => {
  const [us, them] = [party('ours', curve), party('theirs', curve)];

  test.for(TLS_SUITES)(
    'openssl s_server and s_client each complete a mutual handshake with %s',
    async (suite, context) => {
      const openssl = opensslWith(context, files(them, us));
      const flags = `-tls1_2 -cipher ${suite} -groups ${curve}`;

      const { server, connection } = await dialOpenssl(openssl, flags);
      const outgoing = await connectTls(connection, side(us, them));
      expect([outgoing.suite, outgoing.socket.getEphemeralKeyInfo().name]).toEqual([suite, curve]);
      outgoing.socket.write('from the client');
      await server.printed(/from the client/);

      const dialled = await acceptOpenssl(openssl, `${IDENTITY} ${flags}`);
      const incoming = await acceptTls(dialled.connection, side(us, them));
      dialled.client.type('from openssl');
      expect([incoming.suite, incoming.socket.getProtocol(), await nextText(incoming.socket)]).toEqual([
        suite,
        'TLSv1.2',
        'from openssl',
      ]);
    },
  );
});

test.for([
  ['-tls1_3', 'tls.version', 'tls.version'],
  ['-tls1_1 -cipher ALL@SECLEVEL=0', 'tls.version', 'tls.handshake-refused'],
  ['-tls1_2 -cipher ECDHE-ECDSA-CHACHA20-POLY1305', 'tls.no-shared-suite', 'tls.handshake-refused'],
  ['-tls1_2 -cipher ECDHE-ECDSA-AES128-SHA', 'tls.no-shared-suite', 'tls.handshake-refused'],
  ['-tls1_2 -groups X25519:secp521r1', 'tls.no-shared-suite', 'tls.handshake-refused'],
])('a peer with %s is refused in both directions', async ([flags, asServer, asClient], context) => {
  const openssl = opensslWith(context, files(theirs, ours));
  const all = flags.includes('-groups') ? flags : `${flags} -groups brainpoolP256r1:P-256`;
  expect(
    await outcome(acceptTls((await acceptOpenssl(openssl, `${IDENTITY} ${all}`)).connection, side(ours, theirs))),
  ).toBe(asServer);
  expect(await outcome(connectTls((await dialOpenssl(openssl, all)).connection, side(ours, theirs)))).toBe(asClient);
});

test('the server gives no ticket, encrypts before it MACs, and does not renegotiate', async (context) => {
  const openssl = opensslWith(context, files(theirs, ours));
  const { client, connection } = await acceptOpenssl(
    openssl,
    `${IDENTITY} -tls1_2 -groups brainpoolP256r1 -cipher ${TLS_SUITES[2]} -tlsextdebug`,
  );
  await acceptTls(connection, side(ours, theirs));
  const { input } = await client.printed(/Extended master secret: yes/);
  expect(input).toMatch(/encrypt-then-mac/);
  expect(input).not.toMatch(/session ticket/);
  client.type('R\n');
  await client.printed(/no renegotiation/);
});

test('a server that refuses our certificate is named as the cause', async (context) => {
  const { connection } = await dialOpenssl(opensslWith(context, files(theirs, theirs)), '-groups brainpoolP256r1');
  expect(await outcome(connectTls(connection, side(ours, theirs)))).toBe('tls.certificate-refused');
});

describe.each([
  ['TCP', tcpPair],
  ['a plain stream', duplexPair],
])('over %s', (_, pair) => {
  async function shakeHands(client, server, ends?) {
    const [near, far] = ends ?? (await pair());
    return Promise.all([connectTls(near, client), acceptTls(far, server)]);
  }

  test("the machine's time has no say, and the server hears the name it was asked for", async () => {
    const [old, future] = [party('old', undefined, Date.UTC(2001, 0)), party('future', undefined, Date.UTC(2070, 0))];
    const [client, server] = await shakeHands(side(old, future, { serverName: 'emt.example' }), side(future, old));
    expect([client.peerCertificate, server.peerCertificate, server.serverName]).toEqual([
      future.certificate,
      old.certificate,
      'emt.example',
    ]);
  });

  test('bytes that arrive while the certificate is judged are kept', async () => {
    const [near, far] = await pair();
    const sent = connectTls(near, side(ours, theirs)).then(
      ({ socket }) => new Promise((done) => socket.write('early', done)),
    );
    const { socket } = await acceptTls(far, side(theirs, ours, { judge: () => sent }));
    expect(await nextText(socket)).toBe('early');
  });

  test('a stranger is refused and its transport destroyed', async () => {
    const ends = await pair();
    expect(await outcome(shakeHands(side(party('stranger'), theirs), side(theirs, ours), ends))).toBe('pki.not-pinned');
    expect(ends[1].destroyed).toBe(true);
  });

  test('a client without a certificate gets in only where that is allowed', async () => {
    expect(await outcome(shakeHands(side({}, theirs), side(theirs, ours)))).toBe('tls.no-certificate');
    const [, server] = await shakeHands(side({}, theirs), side(theirs, ours, { clientCertificate: 'optional' }));
    expect(server.peerCertificate).toBeUndefined();
  });

  test('both ends give their secrets to a key log', async () => {
    const lines = [];
    const ends = (await pair()).map((end) => Object.assign(end, { keyLog: (line) => lines.push(`${line}`) }));
    await shakeHands(side(ours, theirs), side(theirs, ours), ends);
    expect(lines).toEqual([expect.stringMatching(/^CLIENT_RANDOM \w{64} \w{96}\n$/), lines[0]]);
  });

  test('a silent peer times out on the injected clock', async () => {
    const clock = new LabClock(0);
    const [, far] = await pair();
    expect(await clock.run(outcome(acceptTls(far, side(theirs, ours, { clock }))))).toBe('tls.timeout');
    expect(clock.now()).toBe(30_000);
  });

  test('plain HTTP and an early end are named as such', async () => {
    for (const [text, code] of [
      ['GET / HTTP/1.1\r\n\r\n', 'tls.not-tls'],
      ['', 'tls.closed'],
    ]) {
      const [near, far] = await pair();
      const accepted = outcome(acceptTls(far, side(theirs, ours)));
      near.end(text);
      expect(await accepted).toBe(code);
    }
  });
});

/** Two ends whose chunks pass through `tap` on their way. */
function tappedPair(tap) {
  const ends = [0, 1].map(
    (index) =>
      new Duplex({
        read() {},
        write(chunk, _encoding, done) {
          const passed = tap(Buffer.from(chunk));
          process.nextTick(() => {
            ends[1 - index].push(passed);
            done();
          });
        },
      }),
  );
  return ends;
}

test.each([0, 1])('a changed record ends the session (sent by end %i)', async (sender) => {
  let mask = 0;
  const [near, far] = tappedPair((chunk) => chunk.fill(chunk.at(-1) ^ mask, chunk.length - 1));
  const sessions = await Promise.all([connectTls(near, side(ours, theirs)), acceptTls(far, side(theirs, ours))]);
  const received = [];
  const receiver = sessions[1 - sender].socket.on('data', (chunk) => received.push(chunk));
  mask = 1;
  sessions[sender].socket.write('28504.27');
  await closed(receiver);
  expect(received).toEqual([]);
});

test('records keep to the maximum fragment size', async () => {
  let wire = [];
  const [near, far] = tappedPair((chunk) => wire.push(chunk) && chunk);
  const [client, server] = await Promise.all([
    connectTls(near, side(ours, theirs, { maxFragment: 512 })),
    acceptTls(far, side(theirs, ours)),
  ]);
  wire = [];
  client.socket.write(Buffer.alloc(2000));
  await nextText(server.socket);
  // AES-GCM adds an 8-byte nonce and a 16-byte tag.
  expect(wire[0].readUInt16BE(3)).toBe(512 + 24);
});

test('a session cannot be resumed', async () => {
  const server = side(theirs, ours);
  let session: Buffer | undefined;
  for (const _ of [1, 2]) {
    const [near, far] = await tcpPair();
    const client = connect({
      socket: near,
      cert: ours.certificate,
      key: ours.privateKey,
      ecdhCurve: 'brainpoolP256r1',
      maxVersion: 'TLSv1.2',
      rejectUnauthorized: false,
      session,
    });
    await Promise.all([once(client, 'secureConnect'), acceptTls(far, server)]);
    expect(client.isSessionReused()).toBe(false);
    session = client.getSession();
    client.destroy();
  }
});

test("a key that is not the certificate's is the caller's mistake", () => {
  expect(() => tlsContext({ ...ours, privateKey: theirs.privateKey })).toThrow(
    expect.objectContaining({ name: 'InputError', code: 'tls.credentials' }),
  );
});
