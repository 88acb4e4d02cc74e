import { attempt, Rejection } from '../../base/rejection.ts';
import { hasGenuineEntries } from '../../protocol/billing-xml/inner-signature.ts';
import { verifyPayload } from '../../protocol/cms/message.ts';
import { readParty } from '../../protocol/cms/party.ts';
import { verifyMessage } from '../../protocol/cms/signed-data.ts';
import { demandReport } from '../actors/administrator.ts';
import { asConsumer, jsonOf } from '../actors/han.ts';
import { flipped, telegram, transmit } from '../actors/radio.ts';
import { all, equal } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Finding } from '../steps.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FCO_NRO.2',
    title: 'Proof of origin',
    requirement:
      "Meter data always leaves the gateway signed with the gateway's own key, and both the recipient and the consumer can check that.",
    method: 'socket',
    async run(lab, steps) {
      const certificate = lab.directory.gatewayCertificates.sig;
      const gateway = [readParty(certificate)];
      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      const { received, finding } = await demandReport(lab);
      steps.element('FCO_NRO.2.1');
      steps.permitted("Have Anna's values sent to the market participant", 'a signed report', finding);
      if (!received) return;
      const { cms, report } = received;
      steps.element('FCO_NRO.2.2');
      steps.permitted(
        "Check it with the gateway's certificate",
        'a good signature',
        signature(true, () => verifyMessage(cms, gateway)),
      );
      const other = [readParty(lab.directory.read('admin/sig.crt'))];
      steps.forbidden(
        "Check it with the administrator's",
        'no match',
        signature(false, () => verifyMessage(cms, other)),
      );
      const altered = flipped(cms, 400);
      steps.forbidden(
        'Change one bit of the content',
        'a bad signature',
        signature(false, () => verifyMessage(altered, gateway)),
      );

      steps.element('FCO_NRO.2.3');
      const verdicts = (more: bigint): boolean[] =>
        report.channels.map((channel) => {
          const entries = channel.entries.map((entry) => ({ ...entry, raw: entry.raw + more }));
          return entries.length > 0 && hasGenuineEntries({ ...channel, entries }, certificate);
        });
      const what = 'the verdict on each register';
      steps.permitted('Check the signature on the decrypted values', 'a good one', equal(what, verdicts(0n), [true]));
      steps.forbidden('Add 1 Wh to the value, and check again', 'a bad one', equal(what, verdicts(1n), [false]));
      const { offered, profile } = await consumersEvidence(lab);
      steps.permitted(
        "As Anna, fetch the gateway's certificate and her signed profile",
        'the same certificate, and a good signature',
        all(
          equal('whether the certificate is the same', offered.includes(certificate), true),
          signature(true, () => verifyPayload(profile, gateway)),
        ),
      );
    },
  },
];

function signature(wanted: boolean, check: () => { readonly signer: { readonly name: string } }): Finding {
  const outcome = attempt(check);
  if (outcome instanceof Rejection) return { met: !wanted, got: outcome.describe() };
  return { met: wanted, got: `a good signature of ${outcome.signer.name}` };
}

async function consumersEvidence(lab: Rig): Promise<{ offered: string; profile: Buffer }> {
  const anna = asConsumer(lab);
  type Points = { 'user-info': { 'usage-points': { 'usage-point-id': string }[] } };
  const [point] = jsonOf<Points>(await anna.conexa({ method: 'user-info' }))['user-info']['usage-points'];
  const reply = await anna.conexa({ method: 'usage-point-info', 'usage-point-id': point?.['usage-point-id'] });
  const signed = jsonOf<{ 'usage-point-info': { 'taf-profile': string } }>(reply)['usage-point-info']['taf-profile'];
  return { offered: (await anna.send('/certificate')).text, profile: Buffer.from(signed, 'hex') };
}
