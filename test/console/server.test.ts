import { request } from 'node:http';
import { expect, test } from 'vitest';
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
