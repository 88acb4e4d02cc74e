import { HOUR, MINUTE } from '../../base/time.ts';
import { runSelfTest } from '../../protocol/management/device.ts';
import { applyProfiles, readProfile } from '../../protocol/management/profiles.ts';
import { FlashImage } from '../actors/flash-reader.ts';
import { answered, asConsumer, type HanClient, readingPath } from '../actors/han.ts';
import { taken, telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, notLogged, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import { ANNAS_READINGS, BENS_METER, BENS_READINGS, SETTINGS, TWO_FLATS } from '../site.ts';
import type { Finding } from '../steps.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FDP_RIP.2',
    title: 'Residual information',
    requirement:
      'What was deleted or handed to someone else can no longer be had, at an interface or from the storage.',
    method: 'inspection',
    async run(lab, steps) {
      steps.element('FDP_RIP.2.1');
      const [ben, wattHours] = [lab.consumer('ben'), 918_273_645];
      await transmit(lab, telegram(lab, { counter: 1, wattHours, meter: BENS_METER }));
      const before = new FlashImage(lab);
      const sealed = before.profile('consumer/ben').body.subarray(0, 64);
      const files = steps.watch("the gateway's files");
      files.control("Look for Ben's sealed profile in the gateway's files", 'a match', before.holds(sealed));
      const paths = [readingPath(BENS_METER), readingPath(BENS_METER).replace('/extended', '/0/extended')];
      const search = async (client: HanClient, path: string, wanted: boolean): Promise<Finding> => {
        const reply = await client.send(path);
        const there = reply.text.includes(String(wattHours));
        return all(answered(reply, 200), equal("whether Ben's reading is in it", there, wanted));
      };
      for (const path of paths) {
        steps
          .watch(path)
          .control(`As Ben, ask for ${path}`, 'his reading', await search(asConsumer(lab, ben), path, true));
      }

      await lab.clock.advance(5 * MINUTE);
      await lab.call(applyProfiles, {
        remove: [
          { kind: 'consumer', id: 'ben' },
          { kind: 'evaluation', id: BENS_READINGS.id },
        ],
        profiles: [
          { kind: 'meter', id: BENS_METER, link: 'wmbus', key: lab.meterKey(BENS_METER), consumer: 'anna' },
          { ...ANNAS_READINGS, id: 'anna-second', meters: [BENS_METER] },
        ],
      });
      files.silence('Remove Ben, give Anna his meter, and look again', 'no match', new FlashImage(lab).lacks(sealed));
      const profile = await lab.attempt(readProfile, { kind: 'consumer', id: 'ben' });
      steps.forbidden('As the administrator, read his profile', 'a refusal', refused(profile, 'profile.not-found'));
      steps.forbidden(
        'As Ben, read the meter',
        'status 401',
        answered(await asConsumer(lab, ben).send(readingPath(BENS_METER)), 401),
      );
      for (const path of paths) {
        const found = await search(asConsumer(lab), path, false);
        steps.watch(path).silence(`As Anna, ask for ${path}`, "an answer without Ben's reading", found);
      }
    },
  },
  {
    id: 'FDP_SDI.2',
    title: 'Integrity of stored data',
    requirement: 'The gateway watches all stored data for damage, and always tells the administrator of any.',
    method: 'socket',
    site: { ...TWO_FLATS, profiles: [{ ...ANNAS_READINGS, recipients: [] }, SETTINGS] },
    async run(lab, steps) {
      steps.element('FDP_SDI.2.1, FDP_SDI.2.2');
      steps.control(
        'Store a reading',
        'that Anna sees it',
        await taken(lab, telegram(lab, { counter: 1, wattHours: 1000 }), 1000),
      );
      await lab.clock.advance(15 * MINUTE);
      const sound = all(
        equal('whether it passed', (await lab.call(runSelfTest, {})).passed, true),
        notLogged(lab.alarms(), 'store.integrity'),
      );
      steps.permitted('Have the sound store checked', 'a pass, and no alarm', sound);
      lab.bench.corruptFlash('consumer-log');
      await lab.clock.advance(4 * HOUR);
      const alarm = logged(lab.alarms(), 'store.integrity', /log\/consumer/);
      steps.forbidden(
        'Flip one bit of a consumer log, and wait four hours',
        'an alarm at the administrator, unasked',
        alarm,
      );

      steps.element('FDP_SDI.2.1');
      const places = {
        'meter-data': 'metering/',
        configuration: 'profiles',
        'calibration-log': 'log/calibration',
        'system-log': 'log/system',
      };
      for (const [what, place] of Object.entries(places)) {
        lab.bench.corruptFlash(what as keyof typeof places);
        const { detail = '' } =
          (await lab.call(runSelfTest, {})).checks.find(({ name }) => name === 'stored-data') ?? {};
        const named = showing(equal(`whether it names ${place}`, detail.includes(`of ${place}`), true), {
          finding: detail,
        });
        steps.forbidden(
          `Flip one bit of the ${what.replace('-', ' ')}, and ask for a check`,
          'that the record is named',
          named,
        );
      }
    },
  },
];
