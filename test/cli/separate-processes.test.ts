import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { smgw, smgwProcess } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';

/** The parties keep real time here, so the site reads and reports every few seconds. */
const series = (id: string, meter: string, obis: string) => ({
  kind: 'evaluation',
  id,
  taf: 14,
  meters: [meter],
  obis: [obis],
  recipients: ['emt'],
  registrationPeriod: '2s',
  captureWindow: '1s',
});

const SITE = {
  meters: [
    { id: '1EMU0100000001', link: 'hdlc', interval: '2s' },
    { id: '7EMU0100000002', link: 'wmbus', interval: '1s' },
  ],
  profiles: [series('wired', '1EMU0100000001', '1-0:1.8.0'), series('wireless', '7EMU0100000002', '7-0:3.1.0')],
};

async function initialised() {
  const scratch = scratchDirectory();
  const [dir, site] = [join(scratch, 'lab'), join(scratch, 'site.json')];
  writeFileSync(site, JSON.stringify(SITE));
  expect(await smgw(['init', '--dir', dir, '--site', site, '--ports', 'auto'])).toMatchObject({
    status: 0,
    stderr: '',
  });
  return dir;
}

test('readings reach the market participant with each party in its own process', async () => {
  const dir = await initialised();
  const start = (command: string) => smgwProcess([...command.split(' '), '--dir', dir]);
  const ask = async (command: string) => (await smgw([...command.split(' '), '--dir', dir, '--json'])).json();
  const [module, admin, emt] = [start('security-module'), start('admin serve'), start('emt')];
  await Promise.all([module.printed(/is ready/), admin.printed(/is ready/), emt.printed(/takes reports/)]);
  const gateway = start('gateway');
  await gateway.printed(/is ready, with its security module as a service/);
  const meters = start('meter');

  await Promise.all([emt.printed(/verified .*wired/), emt.printed(/verified .*wireless/)]);
  expect(readdirSync(join(dir, 'emt/inbox')).filter((name) => name.endsWith('.xml')).length).toBeGreaterThan(1);
  expect(await ask('admin status')).toMatchObject([{ state: 'operational', timeValid: true }]);
  expect(await ask('admin self-test')).toMatchObject([{ passed: true }]);
  await gateway.printed(/synchronised: offset/);

  meters.child.kill('SIGTERM');
  module.child.kill('SIGKILL');
  await module.exited;
  expect(await ask('bench power-cycle')).toMatchObject([
    { state: 'terminated', explanations: [expect.stringContaining('Start "smgw security-module"')] },
  ]);
  const moduleAgain = start('security-module');
  await moduleAgain.printed(/is ready/);
  expect(await ask('bench power-on')).toMatchObject([{ state: 'operational' }]);

  for (const party of [gateway, moduleAgain, admin, emt]) {
    party.child.kill('SIGTERM');
    expect(await party.exited).toBe(0);
  }
  expect(['lab.json', 'gateway/module-service.json'].filter((file) => existsSync(join(dir, file)))).toEqual([]);
});

test('a directory is initialised once, and a gateway needs one', async () => {
  const again = await smgw(['init', '--dir', await initialised()]);
  expect(again).toMatchObject({ status: 2, stderr: expect.stringContaining('already holds a lab') });
  const without = await smgw(['gateway', '--dir', scratchDirectory()]);
  expect(without).toMatchObject({ status: 2, stderr: expect.stringContaining('smgw init') });
});
