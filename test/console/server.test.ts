import { EventEmitter, once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { LabClock } from '../../src/base/lab-clock.ts';
import { MINUTE, SECOND } from '../../src/base/time.ts';
import { listen } from '../../src/console/server.ts';
import { START } from '../support/lab.ts';
import { consoleLab } from './rig.ts';

function send(url: URL, path: string, { method = 'GET', headers = {}, body = '' } = {}) {
  return new Promise((resolve, reject) => {
    request(url, { path, method, headers, agent: false }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    })
      .on('error', reject)
      .end(body);
  });
}

test('the console needs its token, its own host name and its own origin', async () => {
  const { url } = await consoleLab({ site: {} });
  const token = url.searchParams.get('token');
  const api = (headers, body?) => send(url, '/api/main/site.snapshot', { method: 'POST', headers, body });
  const authorization = `Bearer ${token}`;
  expect(url.hostname).toBe('127.0.0.1');

  const page = await send(url, `/?token=${token}`);
  expect(page.status).toBe(200);
  expect(page.headers['content-security-policy']).toContain("default-src 'none'");
  expect(await send(url, '/')).toMatchObject({ status: 401, text: expect.stringContaining('needs its link') });
  expect((await send(url, '/?token=wrong')).status).toBe(401);
  expect((await send(url, `/?token=${token}`, { headers: { host: 'example.test' } })).status).toBe(403);

  expect((await api({ authorization, origin: url.origin })).text).toContain('"gatewayId"');
  expect((await api({})).status).toBe(401);
  expect((await api({ authorization: 'Bearer wrong' })).status).toBe(401);
  expect((await api({ authorization, origin: 'http://127.0.0.1:1' })).status).toBe(403);
  expect((await api({ authorization, origin: 'null' })).status).toBe(403);
  expect((await api({ authorization, host: `example.test:${url.port}` })).status).toBe(403);
  expect((await api({ authorization }, '{')).text).toContain('console.body');

  for (const path of ['/assets/../server.ts', '/assets/%2e%2e/server.ts', '/assets/missing.js', '/lab.json']) {
    expect((await send(url, path)).status).toBe(404);
  }
});

test('a wrong call is refused with its cause', async () => {
  const { call } = await consoleLab({ site: {}, without: ['admin'] });
  await expect(call('constructor')).rejects.toMatchObject({ code: 'console.unknown' });
  await expect(call('site.advance', { duration: 'soon' })).rejects.toMatchObject({ position: { field: 'duration' } });
  await expect(call('site.inspect', { id: 9999 })).rejects.toMatchObject({ code: 'console.message-gone' });
  await expect(call('admin.status')).rejects.toMatchObject({ code: 'lab.without' });
  await expect(call('site.snapshot', {}, 'exercise')).rejects.toMatchObject({ code: 'console.no-exercise' });
  expect(await call('site.snapshot')).toMatchObject({ without: ['admin'], bench: { state: 'operational' } });
});

async function bareConsole(dispatch = () => 'done') {
  const clock = new LabClock(0);
  const server = await listen({ host: '127.0.0.1', port: 0 }, dispatch, clock);
  onTestFinished(() => server.close());
  const url = new URL(server.url);
  const open = (head: string) => {
    const socket = connect(Number(url.port), url.hostname).on('error', () => {});
    socket.write(head);
    return socket;
  };
  return { clock, url, open };
}

test('a call without the token is refused and hung up on before its body is sent', async () => {
  const { open } = await bareConsole();
  for (const [path, status] of [
    ['/api/main/site.snapshot', 401],
    ['/', 405],
  ]) {
    const socket = open(
      `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 20000000\r\n\r\n`,
    );
    expect(Buffer.concat(await socket.toArray()).toString()).toContain(`HTTP/1.1 ${status}`);
  }
});

test('a connection without a whole request is closed after 30 s, but not one whose call is at work', async () => {
  const calls = new EventEmitter();
  const { clock, url, open } = await bareConsole(() => new Promise((finish) => calls.emit('call', finish)));
  const slow = open('GET / HTTP/1.1\r\nHo').resume();
  await once(slow, 'connect');
  const authorization = `Authorization: Bearer ${url.searchParams.get('token')}`;
  const busy = open(`POST /api/x HTTP/1.1\r\nHost: localhost\r\n${authorization}\r\n\r\n`);
  const [finish] = await once(calls, 'call');
  await Promise.all([once(slow, 'close'), clock.advance(30 * SECOND)]);
  finish('late');
  expect(String(await once(busy, 'data'))).toContain('{"result":"late"}');
  await Promise.all([once(busy.resume(), 'close'), clock.advance(30 * SECOND)]);
});

test('a jump outlasts a change of speed; a pause ends it, and leaves others who move the clock alone', async () => {
  const { lab, call } = await consoleLab({ site: {} });
  const { clock } = lab;
  const gate = new EventEmitter();
  const holdTheClock = () => void clock.hold(once(gate, 'open'));

  holdTheClock();
  await call('site.advance', { duration: '1h' });
  await call('site.advance', { duration: '15m' });
  await call('site.speed', { speed: 0.001 });
  expect(await call('site.snapshot')).toMatchObject({ speed: 0.001, jumpingTo: START + 75 * MINUTE });
  gate.emit('open');
  await new Promise((landed) => clock.at(START + 75 * MINUTE, landed));
  await call('site.speed', { speed: 'paused' });
  const landed = clock.now();
  expect(landed).toBeLessThan(START + 76 * MINUTE);

  holdTheClock();
  const another = clock.advance(MINUTE);
  await call('site.advance', { duration: '30d' });
  await call('site.speed', { speed: 'paused' });
  gate.emit('open');
  await another;
  expect(clock.now()).toBe(landed + MINUTE);
  expect(await call('site.snapshot')).not.toHaveProperty('jumpingTo');
});
