import { randomUUID, sign } from 'node:crypto';
import { MINUTE } from '../../base/time.ts';
import type { ReceivedReport } from '../../peers/emt/reports.ts';
import { type Command, signCommand } from '../../protocol/cosem/command.ts';
import { readProfile } from '../../protocol/management/profiles.ts';
import { sendOnDemand } from '../../protocol/management/tariff.ts';
import type { ProfileName, WrittenProfile } from '../../protocol/profiles/profile.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_READINGS } from '../site.ts';
import type { Finding } from '../steps.ts';

/** Installs a profile again with some fields changed. */
export async function amend(lab: Rig, name: ProfileName, changes: object): Promise<void> {
  const { profile } = await lab.call(readProfile, name);
  await lab.install({ ...profile, ...changes } as WrittenProfile);
  await lab.clock.settle();
}

/** Gives the gateway's answer, or its refusal as a value. */
export function deliver(lab: Rig, command: Command): Promise<unknown> {
  const { admin, gatewayId } = lab;
  return lab.outcomeOf(admin.deliver(gatewayId, command).then((answer) => admin.open(gatewayId, answer)));
}

/** Signs a command afresh. `credential` names a key in the lab's directory, such as `admin/sig`. */
export function signedBy(lab: Rig, credential: string, command: Command, hash = 'sha256'): Promise<Command> {
  const { privateKey } = lab.directory.credential(credential);
  const ticket = { id: randomUUID(), expires: lab.clock.now() + 5 * MINUTE };
  return signCommand(lab.gatewayId, command, ticket, async (text) => sign(hash, text, privateKey));
}

export function unsigned(command: Command): Command {
  const { 'x-command-signature': _signature, ...headers } = command.headers;
  return { ...command, headers };
}

export interface Delivery {
  readonly received?: ReceivedReport;
  /** Met if the market participant has verified a report. */
  readonly finding: Finding;
}

/** Has Anna's current values sent. */
export async function demandReport(lab: Rig): Promise<Delivery> {
  const [reports, heard] = [lab.reports.length, lab.heard.length];
  await lab.call(sendOnDemand, { profile: ANNAS_READINGS.id });
  await lab.clock.settle();
  const received = lab.reports[reports];
  const complaint = lab.heard.slice(heard).find(({ party, tone }) => party === 'emt' && tone === 'refusal');
  const failure = complaint ? `a market participant that ${complaint.text}` : 'no report';
  const exhibits = { CMS: received?.cms, content: received?.xml.toString().trimEnd() };
  return {
    received,
    finding: { met: received !== undefined, got: received ? 'a verified report' : failure, exhibits },
  };
}
