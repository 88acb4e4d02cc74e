import { once } from 'node:events';
import { expect, test } from 'vitest';
import { parseAddress } from '../../src/base/address.ts';
import { HOUR } from '../../src/base/time.ts';
import { smgw } from '../support/cli.ts';
import { START, testLab } from '../support/lab.ts';
import { scratchDirectory } from '../support/scratch.ts';

async function labOnBench(options = {}) {
  const lab = await testLab(options);
  return { lab, bench: (...words: string[]) => smgw(['bench', '--dir', lab.directory.path, ...words]) };
}

test('a power cut drops open sockets, and the meters and reports come back with the power', async () => {
  const { lab, bench } = await labOnBench();
  const receiver = await lab.network.dial({ net: 'lmn', name: 'wmbus' }, parseAddress(lab.info.endpoints.wmbus));
  const dropped = once(receiver.resume(), 'close').catch(() => {});
  expect((await bench('power-off', '--for', '1h', '--json')).json()).toMatchObject([{ state: 'off' }]);
  await dropped;
  const { readings } = lab.summary();
  const [status] = (await bench('advance', '26h', '--json')).json();
  expect(status).toMatchObject({ state: 'operational', leds: { PWR: 'on', LMC: 'on' } });
  expect(lab.clock.now()).toBe(START + 26 * HOUR);
  expect(lab.summary().readings).toBeGreaterThan(readings + 100);
  expect(lab.summary().reports.verified).toBeGreaterThan(0);
});

test('the status shows each fault in words, and the hardware is as it was left when the lab resumes', async () => {
  const { lab, bench } = await labOnBench({ site: 'oms-annex', without: ['admin', 'meters'] });
  for (const words of ['break-seal', 'drift -40', 'jump -90s', 'unplug han', 'fill meter-data 50']) {
    expect((await bench(...words.split(' '))).status).toBe(0);
  }
  const { stdout } = await bench('cables', 'swapped');
  for (const fact of ['interchanged', 'PWR blinking', '-1m30s off', '-40 ppm', 'broken', 'HAN unplugged', '50 %']) {
    expect(stdout).toContain(fact);
  }
  await lab.stop();
  const resumed = await testLab({ dir: lab.directory.path, without: ['admin', 'meters'] });
  expect(resumed.bench.status()).toMatchObject({ seal: 'broken', offset: -90_000, causes: ['network-separation'] });
});

test('a wrong call is explained', async () => {
  const { bench } = await labOnBench({ site: 'oms-annex' });
  expect(await bench('crash', 'toaster')).toMatchObject({ status: 2, stderr: expect.stringContaining('metering') });
  expect(await bench('jump', '99y')).toMatchObject({ status: 2, stderr: expect.stringContaining('within 20y') });
  const nowhere = await smgw(['bench', 'status', '--dir', scratchDirectory()]);
  expect(nowhere).toMatchObject({ status: 2, stderr: expect.stringContaining('bench.not-running') });
});
