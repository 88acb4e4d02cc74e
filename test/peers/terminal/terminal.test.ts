import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/base/time.ts';
import { labTerminal } from '../../../src/lab/commissioning/terminal.ts';
import { Jobs } from '../../../src/peers/admin/commissioning/jobs.ts';
import type { Step } from '../../../src/peers/admin/commissioning/steps.ts';
import { deliverJob } from '../../../src/peers/terminal/terminal.ts';
import { readStatus } from '../../../src/protocol/management/device.ts';
import { smgw } from '../../support/cli.ts';
import { GAS, GATEWAY, meteringPoint, newBuild, POWER } from '../../support/commissioning.ts';

async function withoutWan() {
  const site = await newBuild();
  const { lab } = site;
  const jobs = new Jobs(lab.admin, lab.commissioning);
  site.notify();
  lab.bench.unplug('wan');
  const sign = async (steps: Step[], validFor = DAY) => {
    const commands = [];
    for (const step of steps) commands.push(...(await jobs.sign(GATEWAY, step, validFor)));
    return { version: 1, gatewayId: GATEWAY, commands } as const;
  };
  const deliver = (job, equipment = {}) => {
    const options = { ...labTerminal(lab.directory), network: lab.network, clock: lab.clock, patience: 2 * MINUTE };
    return lab.clock.run(deliverJob(job, { ...options, ...equipment }));
  };
  const visit = async (job) =>
    (await jobs.collect(await deliver(job))).map(({ outcome, error }) => error?.code ?? outcome);
  return { ...site, sign, deliver, visit };
}

test('a terminal commissions a site without WAN, whose readings arrive once it has one', async () => {
  const { lab, sign, visit, admission, status } = await withoutWan();
  expect(await visit(await sign([{ step: 'install' }, { step: 'personalise' }]))).toEqual(['done', 'done']);
  expect(await visit(await sign([{ step: 'personalise' }, admission(GAS)]))).toEqual(Array(4).fill('done'));
  await lab.clock.advance(30 * MINUTE);
  const job = await sign([
    { step: 'hand-over', device: GAS, to: 'emt' },
    { step: 'commission', device: GAS, meteringPoint: meteringPoint(GAS) },
    { step: 'schedule', device: GAS, send: 'on-capture' },
  ]);
  expect(await visit(job)).toEqual(Array(3).fill('done'));
  expect([GATEWAY, GAS].map(status)).toEqual(['commissioned', 'commissioned']);

  await lab.clock.advance(HOUR);
  expect(lab.summary().reports.verified).toBe(0);
  lab.bench.plug('wan');
  await lab.clock.advance(2 * HOUR);
  expect(lab.summary().reports.verified).toBeGreaterThan(3);
  expect(await lab.call(readStatus, {})).toMatchObject({ state: 'operational' });
});

test('a command that waits for a silent meter gets its answer', async () => {
  const { lab, operate, commission, sign, visit } = await withoutWan();
  lab.bench.plug('wan');
  await operate();
  await commission(POWER);
  lab.bench.unplug('wan');
  await lab.bench.powerCycle();
  await lab.clock.advance(MINUTE);
  lab.meters.detach(POWER);
  expect(await visit(await sign([{ step: 'renew-keys', device: POWER }]))).toEqual([expect.stringMatching(/^hdlc\./)]);
});

test('certificates for keys that the gateway has since replaced are dropped, and the next visit starts over', async () => {
  const { sign, visit, status } = await withoutWan();
  const personalise = { step: 'personalise' } as const;
  await visit(await sign([{ step: 'install' }, personalise, personalise]));
  expect((await visit(await sign([personalise])))[0]).toBe('keys.mismatch');
  await visit(await sign([personalise]));
  await visit(await sign([personalise]));
  expect(status(GATEWAY)).toBe('commissioned');
});

test('its commands pass the same checks: order, expiry, signature and replay', async () => {
  const { sign, visit, admission, status } = await withoutWan();
  const install = [{ step: 'install' }] as const;
  expect(await visit(await sign(install, SECOND))).toEqual(['command.expired']);
  expect(await visit(await sign([admission(GAS), ...install]))).toEqual([
    'commissioning.out-of-order',
    'not delivered',
  ]);
  const job = await sign(install);
  const altered = { ...job.commands[0], target: job.commands[0].target.replace(/1$/, '2') };
  expect(await visit({ ...job, commands: [altered] })).toEqual(['command.signature']);
  expect(status(GATEWAY)).toBe('pending');
  expect(await visit(job)).toEqual(['done']);
  expect(await visit(job)).toEqual(['command.replayed']);
});

test('the gateway calls only its own terminal, only without WAN, and only in the hour after a start', async () => {
  const { lab, sign, deliver, visit } = await withoutWan();
  const job = await sign([{ step: 'install' }]);
  const unanswered = { code: 'terminal.no-call' };
  await expect(deliver(job, { credential: lab.directory.credential('emt/tls') })).rejects.toThrow();
  expect(lab.seen.filter(({ text }) => /^terminal: .*\(pki\./.test(text))).not.toEqual([]);
  await lab.clock.advance(HOUR);
  await expect(deliver(job)).rejects.toMatchObject(unanswered);
  lab.bench.plug('wan');
  await lab.bench.powerCycle();
  await expect(deliver(job)).rejects.toMatchObject(unanswered);
  lab.bench.unplug('wan');
  await lab.bench.powerCycle();
  expect(await visit(job)).toEqual(['done']);
});

test('a job goes from the administrator to the terminal and back as one file', async () => {
  const { lab, cli, status } = await withoutWan();
  const file = lab.directory.file('visit.json');
  expect((await cli(`install --job ${file}`)).stdout).toContain(`install ${GATEWAY}`);
  await cli(`personalise --job ${file}`);
  expect((await cli(`collect ${file}`)).stdout).toContain('not delivered');

  await lab.clock.advance(30 * SECOND);
  lab.clock.speed = 20;
  const visit = await smgw(['terminal', file, '--dir', lab.directory.path, '--json']);
  expect(visit.json().map(({ outcome }) => outcome)).toEqual(['done', 'done']);
  expect((await cli(`collect ${file}`)).status).toBe(0);
  expect(status(GATEWAY)).toBe('installed-not-commissioned');
});
