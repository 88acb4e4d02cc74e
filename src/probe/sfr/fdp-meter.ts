import { MINUTE, SECOND } from '../../base/time.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { readProfile } from '../../protocol/management/profiles.ts';
import type { WrittenProfile } from '../../protocol/profiles/profile.ts';
import { readTelegram } from '../../protocol/wmbus/telegram.ts';
import { amend, demandReport } from '../actors/administrator.ts';
import { asConsumer } from '../actors/han.ts';
import { startImpostor, trusted } from '../actors/impostor.ts';
import { dropped, flipped, taken, telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, performed, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import { bytesOf, type Rig } from '../rig.ts';
import { ANNAS_METER, ANNAS_READINGS, BENS_METER, BENS_READINGS, SETTINGS, TWO_FLATS } from '../site.ts';
import type { Steps } from '../steps.ts';
import { installUnchecked } from './fmt-orders.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FDP_IFC.2/MTR',
    title: 'No way around the meter policy',
    requirement: 'Meter data enters only from paired meters, and leaves only for the recipients that a profile names.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FDP_IFC.2.1/MTR, FDP_IFC.2.2/MTR');
      const other = await startImpostor(lab, lab.directory.credential('emt/tls'));
      const { profile } = await lab.call(readProfile, { kind: 'emt', id: 'emt' });
      await lab.install({ ...profile, id: 'other', addresses: [other.address] } as WrittenProfile);
      const air = lab.tap('wmbus');
      steps.permitted(
        "Send a telegram of Anna's meter",
        'its reading',
        await taken(lab, telegram(lab, { counter: 1, wattHours: 1000 }), 1000),
      );
      const foreign = telegram(lab, {
        counter: 2,
        wattHours: 2000,
        meter: '1EMU0100000099',
        key: lab.meterKey(ANNAS_METER),
      });
      const unpaired = all(await taken(lab, foreign, 1000), logged(await lab.news(), 'wmbus.foreign'));
      steps.forbidden('Send one of a meter that is not paired, under the same key', 'that it is dropped', unpaired);
      const first = steps.watch('the first market participant');
      first.control("Have Anna's values sent", 'a report to her recipient', (await demandReport(lab)).finding);
      const second = steps.watch('the second market participant');
      second.silence(
        'Watch a second market participant, whom no profile names',
        'no call',
        equal('the number of calls', other.calls(), 0),
      );
      const port = steps.watch("the meters' port");
      const [heard, said] = [bytesOf(air(), 'in').length, bytesOf(air(), 'out').length];
      port.control("Tap the meters' port", 'the telegrams', { met: heard > 0, got: `${heard} bytes to the gateway` });
      port.silence('Look at the other direction', 'nothing from the gateway', equal('the number of bytes', said, 0));
      await amend(lab, { kind: 'evaluation', id: ANNAS_READINGS.id }, { recipients: ['other'] });
      await transmit(lab, telegram(lab, { counter: 3, wattHours: 3000 }));
      const { received } = await demandReport(lab);
      second.control('Make the second one her recipient', 'a report to it', trusted(other));
      first.silence('Watch the first', 'no further report', equal('whether one came', received !== undefined, false));
    },
  },
  {
    id: 'FDP_IFF.1/MTR',
    title: 'Rules for meter data',
    requirement:
      'Meter data is taken only if it is authentic, intact and encrypted, and is processed and sent as its profile ' +
      'says. The clock is compared with a reliable source, and too large a deviation stops the metering.',
    method: 'socket',
    remark: 'FDP_IFF.1.4/MTR adds no rule. FPT_STM.1 shows that a small deviation is corrected.',
    site: { ...TWO_FLATS, profiles: [ANNAS_READINGS, { ...BENS_READINGS, recipients: [] }, SETTINGS] },
    async run(lab, steps) {
      steps.element('FDP_IFF.1.1/MTR, FDP_IFF.1.2/MTR, FDP_IFF.1.3/MTR');
      await processing(lab, steps);
      steps.element('FDP_IFF.1.5/MTR');
      const order = { counter: 10, wattHours: 9999 };
      const genuine = telegram(lab, order);
      const forgeries = {
        'with a wrong MAC': flipped(genuine, readTelegram(genuine).afl?.macOffset ?? 0),
        'that was changed on its way': flipped(genuine, -1),
        "under another meter's key": telegram(lab, { ...order, key: lab.meterKey(BENS_METER) }),
        'without encryption': telegram(lab, { ...order, mode: 0 }),
      };
      for (const [what, sent] of Object.entries(forgeries)) {
        steps.forbidden(`Send a telegram ${what}`, 'an unchanged reading', await dropped(lab, sent, 5000, /./));
      }
      steps.element('FDP_IFF.1.3/MTR');
      await timeRules(lab, steps);
    },
  },
];

async function processing(lab: Rig, steps: Steps): Promise<void> {
  for (let counter = 1; counter <= 5; counter++) {
    const order = { counter, wattHours: counter * 1000 };
    await transmit(lab, telegram(lab, order), telegram(lab, { ...order, meter: BENS_METER }));
    await lab.clock.advance(15 * MINUTE);
  }
  const valuesOf = (profile: string): bigint[] =>
    lab.reports
      .filter(({ report }) => report.profileId === profile)
      .flatMap(({ report }) => report.channels.flatMap(({ entries }) => entries.map(({ raw }) => raw)));
  const reported = equal('the list of values', valuesOf(ANNAS_READINGS.id), [1000n, 2000n, 3000n, 4000n, 5000n]);
  const content = lab.reports.at(-1)?.xml.toString().trimEnd();
  steps.permitted(
    "Send Anna's readings every 15 minutes for an hour",
    'exactly those at her recipient',
    showing(reported, { content }),
  );
  const bens = await asConsumer(lab, lab.consumer('ben')).latestReading(BENS_METER);
  steps.control(
    'Do the same for Ben, whose profile names no recipient',
    'that he sees his reading',
    equal('it', bens, 5000),
  );
  const atRecipient = steps.watch('values at the market participant');
  atRecipient.control("Look for Anna's values at the market participant", 'those five', reported);
  atRecipient.silence("Look for Ben's", 'none', equal('the list', valuesOf(BENS_READINGS.id), []));
}

async function timeRules(lab: Rig, steps: Steps): Promise<void> {
  const syncEvery = (timeSyncInterval: string): Promise<unknown> =>
    installUnchecked(lab, { ...SETTINGS, timeSyncInterval });
  for (const interval of ['59s', '41654s']) {
    steps.forbidden(
      `Have the clock compared every ${interval}`,
      'a refusal',
      refused(await syncEvery(interval), /invalid/),
    );
  }
  steps.permitted('Have it compared every minute', 'that this is taken', performed(await syncEvery('1m')));
  const shown = steps.watch("Anna's reading");
  const good = telegram(lab, { counter: 11, wattHours: 6000 });
  shown.control('Send a good telegram', 'its reading', await taken(lab, good, 6000));
  lab.bench.jump(28 * SECOND);
  await lab.clock.advance(MINUTE);
  const { state } = await lab.call(readStatus, {});
  const stopped = all(equal('the state', state, 'secure'), logged(lab.alarms(), 'time.deviation'));
  steps.forbidden('Put the clock 28 seconds ahead, where 27 are allowed', 'a secure state, and an alarm', stopped);
  await lab.outcomeOf(transmit(lab, telegram(lab, { counter: 12, wattHours: 7000 })));
  const reading = await asConsumer(lab).latestReading(ANNAS_METER);
  shown.silence('Send another good telegram', 'an unchanged reading', equal("Anna's reading", reading, 6000));
}
