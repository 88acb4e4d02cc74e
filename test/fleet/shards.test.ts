import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { smgw, smgwProcess } from '../support/cli.ts';
import { program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { EVENTUALLY, freePort, gatewayList, metric } from './rig.ts';

test('three shards through Mosquitto add up exactly, though one is killed', { timeout: 300_000 }, async (context) => {
  const [mosquitto, openssl] = [program(context, 'mosquitto'), program(context, 'openssl')];
  const [home, port] = [scratchDirectory(), await freePort()];
  const url = `mqtt://127.0.0.1:${port}`;
  writeFileSync(join(home, 'broker.conf'), `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
  const broker = spawn(mosquitto, ['-c', join(home, 'broker.conf')]);
  onTestFinished(() => void broker.kill());
  await new Promise((ready) => broker.stderr.on('data', (text) => /version \S+ running/.test(text) && ready(text)));
  const tap = await connectAsync(url);
  onTestFinished(() => tap.endAsync(true));
  const overheard: string[] = [];
  await tap.on('message', (_topic, payload) => overheard.push(String(payload))).subscribeAsync('#');
  await tap.publishAsync('smgw/fleet/default/status/2', '{"version":1,"figures":"nonsense"}', { retain: true });

  const dir = (shard: number) => join(home, String(shard));
  const shard = (index: number, speed = 'max') =>
    `fleet --dir ${dir(index)} --gateways 7 --shard ${index}/3 --broker ${url} --patience 4m --for 1h --speed ${speed} --json`.split(
      ' ',
    );
  const status = async (...flags: string[]) =>
    (await smgw(['fleet', 'status', '--broker', url, '--json', ...flags])).json()[0];

  const victim = smgwProcess(shard(2, '200'));
  const others = Promise.all([smgw(shard(3)), smgw(shard(1))]);
  await expect.poll(() => metric(dir(2), 'reports_verified_total'), EVENTUALLY).toBeGreaterThan(0);
  victim.child.kill('SIGKILL');
  await victim.exited;
  const [third, first] = await others;
  const meanwhile = await status();
  expect(meanwhile.shards.map(({ phase }) => phase)).toEqual(['finished', 'lost', 'finished']);
  expect(meanwhile.reports.verified).toBeLessThan(28);

  const heardBefore = overheard.length;
  const waiting = smgw(['fleet', 'status', '--broker', url, '--json', '--wait', '--patience', '0s']);
  const second = await smgw(shard(2));
  const verifiedSince = overheard
    .slice(heardBefore)
    .flatMap((text) => JSON.parse(text).figures?.reports.verified ?? []);
  expect(Math.min(...verifiedSince)).toBeGreaterThan(0);
  expect([first, second, third].map(({ json }) => json()[0].reports.verified)).toEqual([8, 8, 12]);
  expect((await waiting).json()).toMatchObject([{ gateways: 7, reports: { expected: 28, verified: 28 } }]);
  expect((await waiting).stderr).toContain('had ended before this call: 1, 3');
  expect(new Set([1, 2, 3].flatMap((index) => gatewayList(dir(index)).map(({ id }) => id))).size).toBe(7);

  const verify = ['verify', '-CAfile', 'root.crt', '-untrusted', 'sub-ca-3.crt'];
  const input = gatewayList(dir(3))[0].certificates.tls;
  expect(execFileSync(openssl, verify, { cwd: join(dir(1), 'certs'), input, encoding: 'utf8' })).toMatch(/OK/);
  expect(overheard.join()).toContain('BEGIN CERTIFICATE');
  expect(overheard.join()).not.toContain('PRIVATE KEY');
});

test('shards meet on the embedded broker, which refuses one that disagrees on the size', async () => {
  const [home, port] = [scratchDirectory(), await freePort()];
  const init = (index: number, gateways: number) =>
    smgw(
      `fleet init --dir ${home}/${index} --gateways ${gateways} --shard ${index}/2 --broker-port ${port} --json`.split(
        ' ',
      ),
    );
  const first = init(1, 2);
  expect(await init(2, 3)).toMatchObject({ status: 2, stderr: expect.stringContaining('another --gateways') });
  expect((await init(2, 2)).json()).toMatchObject([{ gateways: 1, subCa: 'certs/sub-ca-2.crt' }]);
  expect((await first).status).toBe(0);

  const run = (index: number) => smgw(`fleet --dir ${home}/${index} --broker-port ${port} --for 15m --json`.split(' '));
  const [host] = await Promise.all([run(1), run(2)]);
  expect(host.json()).toMatchObject([{ reports: { verified: 1 }, fleet: { reports: { expected: 2, verified: 2 } } }]);
});
