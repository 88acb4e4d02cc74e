import { MINUTE } from '../../base/time.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { deleteProfile, readProfile } from '../../protocol/management/profiles.ts';
import { deliver, signedBy, unsigned } from '../actors/administrator.ts';
import { controlChannel, noControlChannel } from '../actors/control-box.ts';
import { answered, asConsumer, asTechnician, HanClient } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { ignored, sendWakeup, wakeupPacket, woken } from '../actors/wakeup.ts';
import { all, logged, notLogged, performed, refused } from '../findings.ts';
import { forgeOrders } from '../misuse/control.ts';
import { falsifyReports, falsifyTelegrams } from '../misuse/readings.ts';
import type { Probe } from '../probe.ts';
import { dialsIn, type Rig } from '../rig.ts';
import { ANNAS_READINGS, BENS_READINGS } from '../site.ts';
import type { Steps } from '../steps.ts';
import { forgeActivations } from './authority.ts';
import { procedure, WIRELESS, WITH_BOX } from './procedure.ts';
import { Specimen } from './specimen.ts';

const COMMANDS =
  'Commands travel in mutual TLS, each signed over its verb, resource and body. ' +
  'A refusal is logged as command.unauthentic, and a failure of TLS as channel.failed.';

export const PROBES: readonly Probe[] = [
  procedure('15.1', {
    ...WIRELESS,
    title: 'Commands cannot be forged or altered',
    requirement: 'A command with wrong credentials or altered content fails, and that is logged.',
    vendor: COMMANDS,
    async run(lab, steps) {
      await wrongCredentials(lab, steps);
      const command = await lab.admin.prepare(lab.gatewayId, deleteProfile, {
        kind: 'evaluation',
        id: BENS_READINGS.id,
      });
      const altered = { ...command, target: command.target.replace(BENS_READINGS.id, ANNAS_READINGS.id) };
      await lab.clock.advance(15 * MINUTE);
      await lab.news();
      steps.forbidden(
        "Turn a signed command to delete Ben's profile against Anna's",
        'a logged refusal',
        all(refused(await deliver(lab, altered), 'command.signature'), logged(await lab.news(), 'command.unauthentic')),
      );
      const kept = await lab.attempt(readProfile, { kind: 'evaluation', id: ANNAS_READINGS.id });
      steps.control("Read Anna's profile", 'that it is still there', performed(kept));
    },
  }),
  procedure('16.1', {
    ...WITH_BOX,
    title: 'Upgrade and disconnect are protected',
    requirement: 'Neither firmware nor the supply can be changed without the protections of a command.',
    vendor: `${COMMANDS} The control box switches the supply, on orders that the market participant has signed.`,
    async run(lab, steps) {
      const forgeries = [
        ['without a signature', 'command.unsigned', unsigned],
        ['signed by the market participant', 'command.signature', signedBy.bind(undefined, lab, 'emt/sig')],
      ] as const;
      await forgeActivations(lab, steps, forgeries, [new Specimen(lab, 'gateway')]);
      await forgeOrders(lab, steps);
    },
  }),
  procedure('18.1', {
    ...WIRELESS,
    title: 'Meter data cannot be forged',
    requirement: 'Forged meter data is found out.',
    vendor: "A meter's telegram has a MAC and a counter. A gateway's report is signed.",
    async run(lab, steps) {
      await falsifyTelegrams(lab, steps);
      await falsifyReports(lab, steps);
    },
  }),
  procedure('19.1', {
    ...WIRELESS,
    title: 'The home network is kept from the WAN',
    requirement: 'Several measures shield the wide area network from the home network.',
    vendor:
      'The gateway routes nothing. A control box needs a known certificate and a proxy profile for its target, ' +
      'users of the HAN cannot reach management resources, and bridged cables lead to a secure state.',
    async run(lab, steps) {
      const attempts = [
        ["Ask for the market participant's channel with a consumer's certificate", 'han/consumer-anna', 'emt'],
        ['Ask as the control box for a target that is in no profile', 'han/cls', 'admin'],
      ] as const;
      const calls = steps.watch('calls into the WAN');
      for (const [tried, credential, host] of attempts) {
        const passed = lab.tap('clsWan', 'management', 'infoReport');
        const refusal = await noControlChannel(lab, lab.directory.credential(credential), {
          by: 'name',
          host,
          port: 0,
        });
        const dials = dialsIn(passed()).length;
        const quiet = { met: dials === 0, got: `${dials} calls into the WAN` };
        calls.silence(tried, 'a refusal, and no call into the WAN', all(refusal, quiet));
      }
      const passed = lab.tap('clsWan');
      await controlChannel(lab, lab.directory.credential('han/cls'));
      const { length } = dialsIn(passed());
      calls.control('Ask as the box for its own target', 'one call', { met: length === 1, got: `${length} calls` });
      const { target, headers } = await lab.admin.prepare(lab.gatewayId, readStatus, {});
      for (const [who, client] of Object.entries({ consumer: asConsumer(lab), technician: asTechnician(lab) })) {
        const reply = await client.send(target, { headers });
        steps.forbidden(`Send a signed management command to the ${who}'s port`, 'status 404', answered(reply, 404));
      }
      lab.bench.cable('bridged');
      await lab.bench.powerCycle();
      await lab.clock.advance(MINUTE);
      steps.forbidden('Bridge the HAN and WAN cables', 'an alarm', logged(lab.alarms(), 'state.secure'));
    },
  }),
  procedure('20.1', {
    ...WIRELESS,
    title: 'Abnormal activity raises an alarm',
    requirement: 'A device notices signs of an intrusion, and says so.',
    vendor: 'Five replayed telegrams, or five refused wake-ups, in an hour raise the alarm violation.suspected.',
    async run(lab, steps) {
      await replayUntilAlarm(lab, steps);
      const key = lab.directory.read('emt/sig.key');
      const calls = steps.watch('calls after a wake-up');
      for (let count = 1; count <= 5; count++) {
        const reaction = await sendWakeup(lab, await wakeupPacket(lab, { key }));
        if (count === 1) calls.silence('Send a wake-up with a wrong signature', 'no reaction', ignored(reaction));
      }
      await lab.clock.advance(2 * MINUTE);
      steps.forbidden('Send four more', 'an alarm', logged(lab.alarms(), 'violation.suspected', /wake-up/));
      calls.control('Send a good one', 'a call', woken(lab, await sendWakeup(lab, await wakeupPacket(lab))));
    },
  }),
  procedure('21.1', {
    ...WIRELESS,
    title: 'Failed authentication is logged',
    requirement: 'The log shows when an authentication failed.',
    vendor: `${COMMANDS} A wrong password is logged as han.login-failed.`,
    async run(lab, steps) {
      await wrongCredentials(lab, steps);
      const guesser = new HanClient(lab, 'consumer', { username: lab.consumer('anna').username, password: 'a guess' });
      const found = all(answered(await guesser.send('/'), 401), logged(await lab.news(), 'han.login-failed'));
      steps.forbidden('Log in with a wrong password', 'a logged refusal', found);
    },
  }),
  procedure('21.2', {
    ...WIRELESS,
    title: 'Failed encrypted communication is logged',
    requirement: 'The log shows when an encrypted channel failed, which one, and why.',
    vendor: COMMANDS,
    async run(lab, steps) {
      const alter = (link: 'management' | 'consumer'): (() => void) =>
        lab.wire.disturb({ link, operator: 'alter', direction: 'in', offset: -1 });
      const anna = asConsumer(lab);
      steps.control('Open a session as Anna', 'her page', answered(await anna.send('/'), 200));
      let mend = alter('consumer');
      const reply = answered(await anna.send('/').finally(mend), 0);
      const broken = logged(await lab.news(), 'channel.failed', /^consumer.*tls\.integrity/);
      steps.forbidden(
        'Flip a bit in her next record',
        'an ended session, on record with its cause',
        all(reply, broken),
      );
      await lab.dropWan();
      mend = alter('management');
      const refusal = refused(await lab.attempt(readStatus, {}).finally(mend), 'admin.no-channel');
      const failed = logged(await lab.news(), 'channel.failed', /^management/);
      steps.forbidden(
        'Flip bits in the handshake with the administrator',
        'no channel, on record',
        all(refusal, failed),
      );
    },
  }),
  statement('15.2', 'commands', 'The gateway verifies commands itself. A wired meter relies on its gateway for that.'),
  statement('16.2', 'field operations', 'The control box, not the gateway, verifies and carries out a disconnect.'),
  statement(
    '18.2',
    'meter data',
    "A meter's data is protected as far as the gateway, whose signature then stands for it.",
  ),
  {
    id: 'FR.NEMA-17',
    title: 'Operational and privacy needs',
    requirement: "Security serves both the utility's operations and the customer's privacy.",
    method: 'inspection',
    notTestable: 'NISTIR 7823, section 5, gives this requirement no test procedure',
  },
];

export async function replayUntilAlarm(lab: Rig, steps: Steps): Promise<void> {
  const recorded = telegram(lab, { counter: 1, wattHours: 1000 });
  await transmit(lab, recorded, recorded, recorded, recorded, recorded);
  const alarms = steps.watch("the administrator's alarms");
  alarms.silence('Replay a telegram four times', 'no alarm yet', notLogged(lab.alarms(), 'violation.suspected'));
  await transmit(lab, recorded);
  const alarm = logged(lab.alarms(), 'violation.suspected', /replays/);
  alarms.control('Replay it a fifth time', 'an alarm at the administrator', alarm);
}

async function wrongCredentials(lab: Rig, steps: Steps): Promise<void> {
  const command = await signedBy(lab, 'emt/sig', await lab.admin.prepare(lab.gatewayId, readStatus, {}));
  steps.forbidden(
    "Sign a command with the market participant's key",
    'a logged refusal',
    all(refused(await deliver(lab, command), 'command.signature'), logged(await lab.news(), 'command.unauthentic')),
  );
}

/** These procedures try nothing: they ask the report to say on whom a device relies. */
function statement(number: string, subject: string, reliance: string): Probe {
  return {
    id: `RTP.NEMA-${number}`,
    title: `Who else protects ${subject}`,
    requirement: `The report says whether a device relies on another component to protect ${subject}.`,
    method: 'inspection',
    remark: reliance,
    notTestable: `this is a statement for the report, and not a test. ${reliance}`,
  };
}
