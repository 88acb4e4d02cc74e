import { expect, onTestFinished, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.ts';
import { startLabEmt } from '../../../src/lab/emt.ts';
import { startEmt } from '../../../src/peers/emt/emt.ts';
import { ANNEX_TELEGRAM, testLab } from '../../support/lab.ts';

test('a report is tried as often as the profile says, and arrives once its recipient is back', async () => {
  const lab = await testLab({ site: 'oms-annex', without: ['emt'] });
  await lab.radio(ANNEX_TELEGRAM);
  await lab.clock.advance(10 * MINUTE);
  expect(lab.textsOf('channel.failed')).toHaveLength(6);
  expect(lab.textsOf('delivery.failed')).toEqual([expect.stringMatching(/after 5 retries.*nothing listens there/)]);

  const emt = await startLabEmt(lab);
  onTestFinished(() => emt.close());
  await lab.clock.advance(HOUR);
  expect(emt.verified).toBeGreaterThan(0);
  expect(lab.summary().reports.sent).toBe(emt.verified);
});

test('another member of the PKI at the address gets no report', async () => {
  const lab = await testLab({ site: 'oms-annex', without: ['emt'] });
  const { directory, clock, network, announce } = lab;
  const credentials = { ...directory.triple('emt'), tls: directory.triple('admin').tls };
  const impostor = await startEmt({
    clock,
    network,
    announce,
    credentials,
    address: directory.address('infoReport'),
    trust: directory.trust,
  });
  onTestFinished(() => impostor.close());
  await lab.radio(ANNEX_TELEGRAM);
  expect(impostor.verified).toBe(0);
  expect(lab.textsOf('channel.failed')).toEqual([expect.stringContaining('pki.not-pinned')]);
});

test('a channel that is in use all the time still ends after 48 hours', async () => {
  const lab = await testLab({ site: 'oms-annex' });
  const expired = () => lab.textsOf('channel.expired').filter((text) => text.startsWith('infoReport'));
  await lab.radio(ANNEX_TELEGRAM);
  await lab.clock.advance(2 * DAY - MINUTE);
  expect(expired()).toEqual([]);
  await lab.clock.advance(2 * MINUTE);
  expect(expired()).toHaveLength(1);
});
