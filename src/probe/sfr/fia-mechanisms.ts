import { HOUR, MINUTE } from '../../base/time.ts';
import { PairingFile } from '../../peers/meters/wired/pairing-file.ts';
import { selfSignedCredential } from '../../pki/self-signed.ts';
import { requestFor } from '../../protocol/cosem/resource.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { readMeterNow } from '../../protocol/management/wired.ts';
import { amend, deliver } from '../actors/administrator.ts';
import { controlChannel, noControlChannel } from '../actors/control-box.ts';
import { answered } from '../actors/han.ts';
import { spurned, startImpostor, trusted } from '../actors/impostor.ts';
import { all, logged, performed, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, LAB_START, WIRED_FLAT } from '../site.ts';
import type { Steps } from '../steps.ts';
import { byPassword, pageOf, visit } from './fia-visitors.ts';
import { signedByEmt } from './fmt-orders.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FIA_UAU.5',
    title: 'Each party has its own way in',
    requirement:
      'Meters, WAN parties, technicians and control boxes prove themselves by certificate, consumers by certificate or ' +
      "password, each at their own interface only. Each of the administrator's commands is signed.",
    method: 'socket',
    remark: 'A meter that only sends by radio has a key and no certificate. FIA_UAU.2 tries that.',
    site: { ...WIRED_FLAT, controlBox: { consumer: 'anna', meter: ANNAS_METER } },
    without: ['cls'],
    async run(lab, steps) {
      steps.element('FIA_UAU.5.1, FIA_UAU.5.2');
      for (const party of [commands, homeNetwork, wideAreaNetwork, wiredMeter]) await party(lab, steps);
    },
  },
];

async function commands(lab: Rig, steps: Steps): Promise<void> {
  const request = requestFor(readStatus, {});
  const signed = await lab.admin.sign(lab.gatewayId, request);
  const forged = await deliver(lab, await signedByEmt(lab, request));
  steps.forbidden(
    "Send a command under the market participant's signature",
    'a refusal',
    refused(forged, 'command.signature'),
  );
  const diverted = await deliver(lab, {
    ...signed,
    target: signed.target.replace(/objects.*/, 'containers/configuration'),
  });
  steps.forbidden(
    "Put the administrator's signature on another command",
    'a refusal',
    refused(diverted, 'command.signature'),
  );
  steps.permitted('Send the command that it was made for', 'its answer', performed(await deliver(lab, signed)));
}

async function homeNetwork(lab: Rig, steps: Steps): Promise<void> {
  const { credential, password } = lab.consumer('anna');
  const box = lab.directory.credential('han/cls');
  steps.permitted(
    "Give IF_GW_CON Anna's password",
    'her page',
    pageOf('anna', await byPassword(lab, 'anna', password).send('/')),
  );
  steps.permitted(
    "Show IF_GW_CON Anna's certificate",
    'her page',
    pageOf('anna', await visit(lab, 'consumer', credential)),
  );
  steps.permitted(
    "Show IF_GW_SRV the technician's certificate",
    'their page',
    pageOf('technician', await visit(lab, 'technician', lab.technician)),
  );
  steps.permitted("Show IF_GW_CLS the control box's certificate", 'a channel', await controlChannel(lab, box));
  const holders = {
    Anna: credential,
    'the technician': lab.technician,
    'the control box': box,
    'the administrator': lab.directory.credential('admin/tls'),
  };
  for (const [holder, shown] of Object.entries(holders)) {
    const tried = (place: string): string => `Show ${place} the certificate of ${holder}`;
    if (shown !== credential)
      steps.forbidden(tried('IF_GW_CON'), 'status 401', answered(await visit(lab, 'consumer', shown), 401));
    if (holder !== 'the technician')
      steps.forbidden(tried('IF_GW_SRV'), 'an ended connection', answered(await visit(lab, 'technician', shown), 0));
    if (shown !== box) steps.forbidden(tried('IF_GW_CLS'), 'no channel', await noControlChannel(lab, shown));
  }
}

async function wideAreaNetwork(lab: Rig, steps: Steps): Promise<void> {
  const serve = (party: string): ReturnType<typeof startImpostor> =>
    startImpostor(lab, lab.directory.credential(`${party}/tls`));
  const [falseSource, falseRecipient] = [await serve('emt'), await serve('admin')];
  await amend(lab, { kind: 'administrator', id: 'admin' }, { ntp: falseSource.address });
  await lab.clock.advance(MINUTE);
  steps.forbidden(
    "Answer a call to the administrator with the market participant's certificate",
    'no data',
    spurned(falseSource),
  );
  const [source, recipient] = [await serve('admin'), await serve('emt')];
  await amend(lab, { kind: 'administrator', id: 'admin' }, { ntp: source.address });
  await amend(lab, { kind: 'emt', id: 'emt' }, { addresses: [falseRecipient.address, recipient.address] });
  await lab.clock.advanceTo(LAB_START + HOUR + MINUTE);
  steps.permitted("Answer it with the administrator's", "the gateway's request", trusted(source));
  steps.forbidden(
    "Answer a call to the market participant with the administrator's certificate",
    'no data',
    spurned(falseRecipient),
  );
  steps.permitted("Answer it with the market participant's", 'a report', trusted(recipient));
}

async function wiredMeter(lab: Rig, steps: Steps): Promise<void> {
  const read = (): Promise<unknown> => lab.attempt(readMeterNow, { meterId: ANNAS_METER });
  steps.permitted('Have the paired meter read', 'a reading', performed(await read()));
  const { settings } = lab.meters.get(ANNAS_METER);
  lab.meters.detach(ANNAS_METER);
  const memory = new PairingFile(lab.directory.file(`meters/${ANNAS_METER}.pairing.json`), lab.clock);
  const { certificate, privateKey } = selfSignedCredential('lmn', { name: ANNAS_METER, role: 'SM', now: LAB_START });
  memory.replace(memory.pairing && { ...memory.pairing, meterCertificate: certificate, meterKey: privateKey });
  // Without the master key, the gateway cannot simply pair with it anew.
  lab.meters.attach({ ...settings, faults: [{ kind: 'wrong-key' }] });
  await lab.clock.advance(15 * MINUTE);
  steps.forbidden(
    'Put a meter with the same id and another certificate in its place',
    'no reading, and a record of the certificate',
    all(refused(await read(), /^(pki|tls|sym)\./), logged(await lab.news(), 'wired.refused', /certificate/)),
  );
}
