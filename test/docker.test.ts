// No container runs here. These tests run what the containers would, on loopback.
import { execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { packageFile } from '../src/base/package.ts';
import { EVENTUALLY, freePort } from './fleet/rig.ts';
import { smgw } from './support/cli.ts';
import { scratchDirectory } from './support/scratch.ts';

const read = (name: string) => readFileSync(packageFile(name), 'utf8');
const { services } = parse(read('docker/compose.yaml'), { merge: true });

/** The arguments that a container's shell line would hand to smgw. */
function argumentsOf(script: string, env = {}) {
  const home = scratchDirectory();
  writeFileSync(join(home, 'smgw'), '#!/bin/sh\nprintf "%s\\n" "$@"\n', { mode: 0o700 });
  const options = { cwd: home, env: { ...env, PATH: home }, encoding: 'utf8' } as const;
  return execFileSync('/bin/sh', ['-c', script], options).trim().split('\n');
}

test('the image holds what the package needs at run time, and does not run as root', () => {
  const dockerfile = read('docker/Dockerfile');
  const copied = [...dockerfile.matchAll(/^COPY (?!--)(.*) \S+$/gm)].flatMap(([, sources]) => sources.split(' '));
  const letIn = [...read('docker/Dockerfile.dockerignore').matchAll(/^!(.*)$/gm)].map(([, name]) => name);
  const needed = JSON.parse(read('package.json')).files.filter((name) => !/^(!|dist|docs|.*\.md$)/.test(name));
  expect(new Set(copied.map((name) => name.split('/')[0]))).toEqual(new Set(letIn));
  expect(copied.filter((name) => !existsSync(packageFile(name)))).toEqual([]);
  expect(copied).toEqual(expect.arrayContaining(needed));
  expect(dockerfile).toMatch(/^USER [1-9]\d*:/m);
});

test('only the gateway is on more than one network, and the site names the addresses of the services', () => {
  const { endpoints, dials } = parse(read('docker/site.yaml')).gateway;
  const places = Object.entries({ ...endpoints, ...dials }).map(([name, address]) => {
    const holders = Object.keys(services).flatMap((service) =>
      Object.keys(services[service].networks ?? {})
        .filter((net) => String(address).startsWith(`${services[service].networks[net].ipv4_address}:`))
        .map((net) => `${service} ${net}`),
    );
    return `${name}: ${holders}`;
  });
  expect(places).toEqual([
    'wakeup: gateway wan',
    'wmbus: gateway lmn',
    'hdlc: gateway lmn',
    'socks: gateway han',
    'consumer: gateway han',
    'technician: gateway han',
    'management: admin wan',
    'adminService: admin wan',
    'ntp: admin wan',
    'infoReport: emt wan',
    'clsWan: emt wan',
  ]);
  expect(Object.keys(services).filter((name) => Object.keys(services[name].networks ?? {}).length > 1)).toEqual([
    'gateway',
  ]);
});

test.runIf(process.platform === 'linux')(
  "the Compose file's commands bring a reading to the market participant",
  async () => {
    const home = scratchDirectory();
    const [dir, site] = [join(home, 'smgw-lab'), join(home, 'site.yaml')];
    const onLoopback = read('docker/site.yaml').replaceAll('172.28.', `127.${randomInt(1, 255)}.`);
    writeFileSync(site, onLoopback.replaceAll(': 1m', ': 3s').replace(': 10s', ': 1s'));
    const init = argumentsOf(services.factory.command[0]).map((word) => word.replace('/etc/smgw/site.yaml', site));
    expect((await smgw([...init, '--dir', dir])).status).toBe(0);

    const ends: (() => Promise<number>)[] = [];
    const up = (service: string) => {
      const stop = new AbortController();
      const interrupted = new Promise<void>((resolve) => stop.signal.addEventListener('abort', () => resolve()));
      const running = smgw([...services[service].command, '--dir', dir], { interrupted });
      ends.unshift(async () => {
        stop.abort();
        return (await running).status;
      });
    };
    const down = async () => {
      const statuses: number[] = [];
      for (const end of ends.splice(0)) statuses.push(await end());
      return statuses;
    };
    onTestFinished(async () => void (await down()));
    ['admin', 'emt', 'gateway'].forEach(up);
    await expect.poll(() => existsSync(join(home, services.gateway.healthcheck.test.at(-1))), EVENTUALLY).toBe(true);
    ['meters', 'control-box'].forEach(up);

    await expect.poll(() => readdirSync(join(dir, 'emt/inbox')).join(), EVENTUALLY).toMatch(/\.xml/);
    expect((await smgw(['admin', '--dir', dir, 'status', '--json'])).json()).toMatchObject([{ state: 'operational' }]);
    expect(await down()).toEqual([0, 0, 0, 0, 0]);
  },
);

test("the manifest's pods take one shard each, with a command that runs", async () => {
  const documents = parseAllDocuments(read('docker/fleet.yaml')).map((document) => document.toJS());
  const { replicas, template } = documents.find(({ kind }) => kind === 'StatefulSet').spec;
  const [{ args, env }] = template.spec.containers;
  const variables = Object.fromEntries(env.map(({ name, value }) => [name, value]));
  const callOf = (overrides) =>
    argumentsOf(
      args[0].replaceAll('$$', () => '$'),
      { ...variables, ...overrides },
    );
  const calls = Array.from({ length: replicas }, (_, pod) => callOf({ POD: `smgw-fleet-${pod}` }));
  expect(calls.map((call) => call[call.indexOf('--shard') + 1])).toEqual(['1/3', '2/3', '3/3']);

  const call = callOf({ POD: 'smgw-fleet-0', SHARDS: '1', GATEWAYS: '1', METRICS: `127.0.0.1:${await freePort()}` });
  const { json } = await smgw([...call, '--dir', scratchDirectory(), '--for', '15m', '--json']);
  expect(json()).toMatchObject([{ reports: { expected: 1, verified: 1 } }]);
});
