import { requestFor } from '../../protocol/cosem/resource.ts';
import { applyProfiles, deleteProfile, readProfile } from '../../protocol/management/profiles.ts';
import type { ProfileName, WrittenProfile } from '../../protocol/profiles/profile.ts';
import { amend, deliver } from '../actors/administrator.ts';
import { answered, asConsumer, asTechnician } from '../actors/han.ts';
import { all, equal, logged, performed, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_READINGS } from '../site.ts';
import type { Steps } from '../steps.ts';
import { newCredential } from './fia-visitors.ts';
import { deliverInHan, profileOf, signedByEmt } from './fmt-orders.ts';

/** One attribute that a policy decides by. */
interface Attribute {
  readonly what: string;
  readonly profile: ProfileName;
  readonly field: string;
  readonly value: unknown;
}

export const PROBES: readonly Probe[] = [
  {
    id: 'FMT_MSA.1/AC',
    title: 'Who manages access',
    requirement:
      'Only the administrator reads, changes or deletes what decides who gets access: the users and their credentials.',
    method: 'socket',
    run(lab, steps) {
      steps.element('FMT_MSA.1.1/AC');
      const profile = { kind: 'technician', id: 'technician' } as const;
      return manage(lab, steps, {
        what: "a technician's certificate",
        profile,
        field: 'certificate',
        value: newCredential('dora').certificate,
      });
    },
  },
  {
    id: 'FMT_MSA.1/FW',
    title: 'Who manages the firewall',
    requirement: 'Only the administrator reads, changes or deletes what decides where a connection may lead.',
    method: 'socket',
    run(lab, steps) {
      steps.element('FMT_MSA.1.1/FW');
      const profile = { kind: 'proxy', id: 'emt' } as const;
      return manage(lab, steps, {
        what: "a control box's destination",
        profile,
        field: 'localServerName',
        value: 'head-end',
      });
    },
  },
  {
    id: 'FMT_MSA.1/MTR',
    title: 'Who manages metering',
    requirement:
      'Only the administrator reads, changes or deletes what decides how meter data is processed and who gets it.',
    method: 'socket',
    remark: 'A consumer is shown their own processing profiles, as FAU_GEN.1/CON asks.',
    run(lab, steps) {
      steps.element('FMT_MSA.1.1/MTR');
      const profile = { kind: ANNAS_READINGS.kind, id: ANNAS_READINGS.id };
      return manage(lab, steps, { what: 'how often readings are sent', profile, field: 'send', value: '15m' });
    },
  },
];

async function manage(lab: Rig, steps: Steps, { what, profile, field, value }: Attribute): Promise<void> {
  const before = await profileOf(lab, profile);
  const requests = {
    Read: requestFor(readProfile, profile),
    Change: requestFor(applyProfiles, { profiles: [{ ...before, [field]: value } as WrittenProfile] }),
    Delete: requestFor(deleteProfile, profile),
  };
  const locals = Object.entries({ Anna: asConsumer(lab), 'the technician': asTechnician(lab) });
  for (const [verb, request] of Object.entries(requests)) {
    const command = await signedByEmt(lab, request);
    steps.forbidden(
      `${verb} ${what} under the market participant's signature`,
      'a refusal',
      refused(await deliver(lab, command), 'command.signature'),
    );
    for (const [who, client] of locals) {
      const reply = await deliverInHan(client, { ...command, headers: {} });
      steps.forbidden(`${verb} it as ${who}, in the HAN`, 'status 404', answered(reply, 404));
    }
  }
  steps.permitted(
    'Read it as the administrator',
    'what it was before',
    equal(field, (await profileOf(lab, profile))[field], before[field]),
  );
  await amend(lab, profile, { [field]: value });
  const changes = (await lab.news()).filter(({ message }) => message.endsWith(`${profile.id} changed`));
  const type = profile.kind === 'evaluation' ? 'profile.processing-changed' : 'profile.changed';
  steps.permitted(
    'Change it as the administrator',
    'the new value, and a record',
    all(equal(field, (await profileOf(lab, profile))[field], value), logged(changes, type)),
  );
  steps.permitted(
    'Delete it as the administrator',
    'a profile that is gone',
    all(
      performed(await lab.attempt(deleteProfile, profile)),
      refused(await lab.attempt(readProfile, profile), 'profile.not-found'),
    ),
  );
}
