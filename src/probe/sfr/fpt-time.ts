import { formatDuration, HOUR, MINUTE, SECOND } from '../../base/time.ts';
import { selfSignedCredential } from '../../pki/self-signed.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { amend } from '../actors/administrator.ts';
import { spurned, startImpostor } from '../actors/impostor.ts';
import { all, logged } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { EMPTY_FLAT } from '../site.ts';
import type { Finding } from '../steps.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FPT_STM.1',
    title: 'Reliable time',
    requirement:
      "The gateway's time stamps are right, because it keeps its clock by the administrator's time service and no other.",
    method: 'socket',
    site: { ...EMPTY_FLAT, profiles: [{ kind: 'settings', timeSyncInterval: '8h' }] },
    async run(lab, steps) {
      steps.element('FPT_STM.1.1');
      await lab.clock.advance(MINUTE);
      await lab.news();
      lab.bench.drift(500);
      await lab.clock.advance(7 * HOUR);
      steps.control(
        'Let its oscillator run 500 ppm fast for seven hours',
        'a clock about 12 seconds ahead',
        await ahead(lab, 12 * SECOND),
      );
      await lab.clock.advance(HOUR);
      const corrected = all(await ahead(lab, 0), logged(await lab.news(), 'time.synchronised'));
      steps.permitted('Wait for the next synchronisation', 'the true time', corrected);

      lab.bench.drift(0);
      await lab.bench.powerOff({ duration: HOUR, flatBattery: true });
      await lab.clock.advance(HOUR + MINUTE);
      const records = await lab.news();
      steps.permitted(
        'Cut the power for an hour, with a flat battery',
        'a time that counts as invalid until it is set',
        all(logged(records, 'time.invalid'), logged(records, 'time.set'), await ahead(lab, 0)),
      );

      const impostor = await startImpostor(
        lab,
        selfSignedCredential('han', { name: 'EMU-admin', role: 'GWA', now: lab.clock.now() }),
      );
      await amend(lab, { kind: 'administrator', id: 'admin' }, { ntp: impostor.address });
      await lab.clock.advance(MINUTE);
      const unasked = all(spurned(impostor), logged(await lab.news(), 'time.sync-failed'));
      steps.forbidden(
        "Put a server with another certificate at the time service's address",
        'that it is not asked for the time',
        unasked,
      );
    },
  },
];

/** Met if the time in the gateway's status, which has whole seconds, is that far ahead of the lab's. */
async function ahead(lab: Rig, wanted: number): Promise<Finding> {
  const { time, timeValid } = await lab.call(readStatus, {});
  const lead = Date.parse(time) - lab.clock.now();
  return {
    met: timeValid && Math.abs(lead - wanted) <= SECOND,
    got: `${timeValid ? 'a valid' : 'an invalid'} time that is ${formatDuration(lead)} ahead`,
  };
}
