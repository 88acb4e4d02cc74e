import { once } from 'node:events';
import { expect, test } from 'vitest';
import { MINUTE, SECOND } from '../../../src/base/time.ts';
import { Nonces } from '../../../src/gateway/han/access/nonces.ts';
import { applyProfiles } from '../../../src/protocol/management/profiles.ts';
import { connect, digest, homeLab } from './client.ts';

async function atTheDoor(...profiles) {
  const lab = await homeLab(...profiles);
  const send = connect(lab, 'consumer');
  const challenge = async () => (await send('/device')).challenges[0];
  const tryLogin = async (fields = {}) => (await send('/device', digest(await challenge(), fields))).status;
  const guess = async (times: number) => {
    for (let count = 0; count < times; count++) expect(await tryLogin({ password: 'guess' })).toBe(401);
  };
  return { lab, send, challenge, tryLogin, guess };
}

test('SHA-256 and MD5 are offered with one nonce, and each response is good once', async () => {
  const { lab, send } = await atTheDoor();
  const [sha, md5] = (await send('/device')).challenges;
  expect(sha).toMatchObject({ algorithm: 'SHA-256', realm: 'eemu0100000001' });
  expect(md5).toEqual({ ...sha, algorithm: 'MD5' });
  expect((await send('/device', digest(sha, { count: 2 }))).status).toBe(200);
  expect((await send('/device', digest(md5))).status).toBe(200);
  expect((await send('/log', digest(md5, { uri: '/log' }))).status).toBe(200);

  expect(await send('/device', digest(md5))).toMatchObject({
    status: 401,
    challenges: [{ stale: true }, { stale: true }],
  });
  expect(lab.textsOf('han.replay')).toHaveLength(1);
  expect((await send('/log', digest(md5, { count: 3 }))).status).toBe(401);
  expect((await send('/device', digest({ ...md5, nonce: md5.nonce.replace(/^0/, '1') }))).status).toBe(401);
});

test('a header follows its redirect once, and only on its own connection', async () => {
  const { lab, send, challenge } = await atTheDoor();
  const { headers } = digest(await challenge(), { method: 'POST', uri: '/smgw/m2m' });
  const call = { body: '{"method":"user-info"}', headers: { ...headers, 'content-type': 'application/json' } };
  const { location } = (await send('/smgw/m2m', call)).headers;
  expect((await connect(lab, 'consumer')(location, call)).status).toBe(401);
  expect((await send(location, call)).status).toBe(200);
  expect((await send(location, call)).status).toBe(401);
});

test('five wrong passwords block everyone for five minutes, also across a restart', async () => {
  const { lab, tryLogin, guess } = await atTheDoor();
  await guess(4);
  expect(await tryLogin()).toBe(200);
  await guess(5);
  expect(lab.textsOf('han.blocked')).toHaveLength(1);
  await lab.gateway.stop();
  await lab.gateway.start();
  await lab.clock.advance(5 * MINUTE - SECOND);
  const ben = connect(lab, 'consumer', 'consumer-ben');
  expect(await ben('/device')).toMatchObject({ status: 403, headers: { 'retry-after': '1' } });
  await lab.clock.advance(SECOND);
  expect((await ben('/device')).status).toBe(200);
  expect(await tryLogin()).toBe(200);
});

test('the end of a block is logged once, though nobody calls and the gateway restarts', async () => {
  const { lab, guess } = await atTheDoor();
  await guess(5);
  await lab.clock.advance(5 * MINUTE - SECOND);
  expect(lab.textsOf('han.unblocked')).toHaveLength(0);
  await lab.clock.advance(SECOND);
  expect(lab.textsOf('han.unblocked')).toHaveLength(1);

  await guess(5);
  for (const _restart of [1, 2]) {
    await lab.gateway.stop();
    await lab.clock.advance(10 * MINUTE);
    await lab.gateway.start();
    await lab.clock.advance(SECOND);
    expect(lab.textsOf('han.unblocked')).toHaveLength(2);
  }
});

test("a neighbour's own logins do not clear his guesses, and the threshold is a setting", async () => {
  const { send, tryLogin, guess } = await atTheDoor({ kind: 'settings', lockoutThreshold: 3 });
  await guess(2);
  expect(await tryLogin({ username: 'ben', password: 'ben-secret' })).toBe(200);
  await guess(1);
  expect((await send('/device')).status).toBe(403);
});

test('after ten idle minutes the connection closes and the password is asked for again', async () => {
  const { lab, send, challenge } = await atTheDoor();
  const first = await challenge();
  for (const count of [1, 2]) {
    await lab.clock.advance(9 * MINUTE);
    expect((await send('/device', digest(first, { count }))).status).toBe(200);
  }
  const closed = once((await send('/portal.css')).socket, 'close');
  await lab.clock.advance(10 * MINUTE);
  await closed;
  const refused = await send('/device', digest(first, { count: 3 }));
  expect(refused).toMatchObject({ status: 401, challenges: [{ stale: false }, { stale: false }] });
  expect(lab.textsOf('han.login-failed')).toEqual([]);
  expect(lab.textsOf('han.login')).toHaveLength(2);
});

test("a certificate counts only at its holder's interface, and only while it is installed", async () => {
  const { lab } = await atTheDoor();
  const stranger = connect(lab, 'consumer', 'technician');
  const [challenge] = (await stranger('/device')).challenges;
  expect((await stranger('/device', digest(challenge))).status).toBe(200);
  await expect(connect(lab, 'technician', 'consumer-anna')('/')).rejects.toThrow();
  await expect(connect(lab, 'technician')('/')).rejects.toThrow();

  const ben = connect(lab, 'consumer', 'consumer-ben');
  expect((await ben('/device')).status).toBe(200);
  await lab.call(applyProfiles, { profiles: [{ kind: 'consumer', id: 'ben' }] });
  const refused = await ben('/device');
  expect(refused.status).toBe(401);
  expect((await ben('/device', digest(refused.challenges[0], { username: 'ben', password: '' }))).status).toBe(401);
});

test('a nonce that was forgotten to save memory cannot be used afresh', () => {
  const nonces = new Nonces();
  const issued = Array.from({ length: 257 }, () => nonces.issue(0));
  for (const nonce of issued) expect(nonces.spend(nonce, 1, 'response', 0)).toBe('accepted');
  expect(issued.filter((nonce) => !nonces.isLive(nonce, 0))).toEqual([issued[0]]);
});

test('one nonce serves any number of requests, and none of them twice', () => {
  const nonces = new Nonces();
  const nonce = nonces.issue(0);
  const round = () => new Set(Array.from({ length: 1000 }, (_, count) => nonces.spend(nonce, count, `r${count}`, 0)));
  expect(round()).toEqual(new Set(['accepted']));
  expect(round()).toEqual(new Set(['outdated', 'replayed']));
});
