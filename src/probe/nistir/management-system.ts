import { attempt } from '../../base/rejection.ts';
import { callControl } from '../../peers/admin/control-client.ts';
import { issueTriple, loadTestPki, type Triple } from '../../pki/test-pki.ts';
import { localSigner } from '../../protocol/cms/keys.ts';
import { seal } from '../../protocol/cms/message.ts';
import { readParty } from '../../protocol/cms/party.ts';
import { encodeBody } from '../../protocol/cosem/body.ts';
import { MEDIA_TYPE } from '../../protocol/cosem/media-type.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { UPDATES_PATH } from '../../protocol/management/firmware.ts';
import { answered, type Reply } from '../actors/han.ts';
import { flipped } from '../actors/radio.ts';
import { all, equal, performed, refused } from '../findings.ts';
import { post } from '../misuse/stranger.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Finding } from '../steps.ts';
import { replayUntilAlarm } from './defences.ts';
import { procedure, WIRELESS } from './procedure.ts';
import { Specimen } from './specimen.ts';

const NEIGHBOUR = 'EEMU0100000002';
const RECEPTION =
  'The administrator takes only enrolled gateways, by mutual TLS, and verifies the signature on all that they send. ' +
  'Its log has each refusal as peer-refused, up to 60 an hour.';

/** FR.NEMA-24 has one procedure, which applies other requirements to the management system: `24.1/15` is FR.NEMA-15. */
export const PROBES: readonly Probe[] = [
  procedure('24.1/10', {
    ...WIRELESS,
    title: 'Only an authorised operator starts a campaign',
    requirement: 'The upgrade management system takes an upgrade only from someone who may order it.',
    vendor:
      "An operator needs the token in the administrator's directory. A supplier may ask only for its own devices.",
    async run(lab, steps) {
      const gateway = new Specimen(lab, 'gateway');
      lab.upgrades.certify(gateway.images.B);
      const order = { images: [gateway.images.B.toString('base64')], activation: 'now' };
      const campaigns = (count: number): Finding =>
        equal('the number of campaigns', lab.upgrades.campaigns.length, count);
      const { address } = JSON.parse(lab.directory.read('admin/control.json')) as { address: string };
      for (const [how, headers] of [
        ['without a token', {}],
        ['with a wrong token', { authorization: 'Bearer guess' }],
      ] as const) {
        const reply = await fetch(`http://${address}/firmware.send`, { method: 'POST', headers, body: '{}' });
        const status = { ...equal('the status', reply.status, 401), exhibits: { response: await reply.text() } };
        steps.forbidden(`Ask for a campaign ${how}`, 'status 401', all(status, campaigns(0)));
      }
      const send = (input: object): Promise<unknown> =>
        callControl(lab.directory.file('admin'), 'firmware.send', input);
      const answer = JSON.stringify(await send({ ...order, supplier: 'rival' }));
      const named = { met: answer.includes('request.not-responsible'), got: `the answer ${answer}` };
      steps.forbidden("Ask with the token, for another supplier's device", 'a refusal', all(named, campaigns(0)));
      steps.permitted('Ask with the token', 'a campaign', all(performed(await send(order)), campaigns(1)));
    },
  }),
  procedure('24.1/15', {
    ...WIRELESS,
    title: 'The management system verifies what it is sent',
    requirement: 'Messages to the upgrade management system cannot be forged or altered.',
    vendor: RECEPTION,
    remark:
      "The gateway's answer is handed to the administrator directly, since TLS would not let an altered one pass.",
    async run(lab, steps) {
      const { admin, gatewayId } = lab;
      const answer = await lab.clock.run(admin.deliver(gatewayId, await admin.prepare(gatewayId, readStatus, {})));
      const opened = (body: Buffer): Promise<unknown> => lab.outcomeOf(admin.open(gatewayId, { ...answer, body }));
      steps.control("Hand it a gateway's answer", 'that it is taken', performed(await opened(answer.body)));
      steps.forbidden('Flip a bit in it', 'a refusal', refused(await opened(flipped(answer.body, -1)), /^cms\./));
      const stranger = await report(lab, gatewayCredentials(lab), []);
      const found = all(answered(stranger, 0), refusalLogged(lab, 'connection.refused'));
      steps.forbidden('Report as a gateway of the PKI that is not enrolled', 'a logged refusal', found);
    },
  }),
  procedure('24.1/16', {
    ...WIRELESS,
    title: 'The management system sends only certified firmware',
    requirement: 'The protections of the upgrade management system cover the upgrade of firmware.',
    vendor:
      "An image is sent only while it is on the certified products list, which takes only the developer's images.",
    method: 'inspection',
    remark:
      "The steps call the administrator's functions directly. The operator can switch this off for a campaign, " +
      'to test a device. The management system has no disconnect.',
    async run(lab, steps) {
      const { images, id } = new Specimen(lab, 'gateway');
      const { upgrades } = lab;
      for (const name of ['C', 'D1', 'D2', 'D3'] as const) {
        steps.forbidden(
          `Certify image ${name}`,
          'a refusal',
          refused(
            attempt(() => upgrades.certify(images[name])),
            /^firmware\./,
          ),
        );
      }
      const submit = (): unknown => attempt(() => upgrades.submit({ images: [images.B], devices: [id] }));
      steps.forbidden('Send image B before it is certified', 'a refusal', refused(submit(), /./));
      const { hash } = upgrades.certify(images.B);
      steps.permitted('Certify it and send it', 'a campaign', performed(submit()));
      await lab.clock.run(upgrades.setStanding(hash, 'suspended'));
      steps.forbidden('Suspend it and send it again', 'a refusal', refused(submit(), /./));
    },
  }),
  procedure('24.1/18', {
    ...WIRELESS,
    title: "The management system's records cannot be forged",
    requirement: 'A compromised gateway cannot falsify what the upgrade management system knows of another.',
    vendor: RECEPTION,
    async run(lab, steps) {
      const gateway = new Specimen(lab, 'gateway');
      await gateway.upload();
      const image = { hash: gateway.hashOf('B'), size: gateway.images.B.length, running: '1.1.0' };
      const lie = { ...image, device: gateway.id, state: 'installed', sequence: 1000 };
      const reply = await report(lab, enrolNeighbour(lab), [lie]);
      steps.control(
        'Report as another enrolled gateway that this one has installed image B',
        'status 204',
        answered(reply, 204),
      );
      const listed = equal("the inventory's version", lab.upgrades.inventory.get(gateway.id)?.version, '1.0.0');
      const campaign = steps.watch("the campaign's state");
      campaign.silence('Read the campaign and the inventory', 'no change', all(gateway.stands('ready'), listed));
      await gateway.activate();
      campaign.control('Have the gateway itself install it', 'a change', gateway.stands('installed'));
    },
  }),
  procedure('24.1/19', {
    ...WIRELESS,
    title: 'The management system is closed to the home network',
    requirement: 'Credentials from a home network open nothing at the upgrade management system.',
    vendor: RECEPTION,
    async run(lab, steps) {
      const neighbour = enrolNeighbour(lab);
      steps.control('Call as an enrolled gateway', 'status 204', answered(await report(lab, neighbour, []), 204));
      for (const [who, name] of Object.entries({
        consumer: 'consumer-anna',
        technician: 'technician',
        'control box': 'cls',
      })) {
        const reply = await report(lab, { ...neighbour, tls: lab.directory.credential(`han/${name}`) }, []);
        steps.forbidden(`Call with the ${who}'s certificate`, 'an ended connection', answered(reply, 0));
      }
    },
  }),
  procedure('24.1/20', {
    ...WIRELESS,
    title: 'The management system shows abnormal activity',
    requirement: 'The upgrade management system learns of signs that a device is under attack.',
    vendor: 'The administrator keeps the alarms of its gateways, and logs the peers that it refuses.',
    remark: 'Detection is in the gateways. The administrator has no rules of its own across gateways.',
    run: replayUntilAlarm,
  }),
  procedure('24.1/21', {
    ...WIRELESS,
    title: 'The management system logs failed authentication and encryption',
    requirement: "The upgrade management system's log shows failed authentication and failed encrypted communication.",
    vendor: RECEPTION,
    async run(lab, steps) {
      const neighbour = enrolNeighbour(lab);
      const reply = await report(lab, { ...neighbour, sig: lab.directory.credential('emt/sig') }, []);
      const found = all(answered(reply, 422), refusalLogged(lab, 'service.refused'));
      steps.forbidden("Sign a gateway's report with another party's key", 'a logged refusal', found);
      await lab.dropWan();
      const mend = lab.wire.disturb({ link: 'management', operator: 'alter', direction: 'out', offset: -1 });
      const broken = refused(await lab.attempt(readStatus, {}).finally(mend), 'admin.no-channel');
      steps.forbidden(
        "Flip bits in a gateway's handshake",
        'a logged failure',
        all(broken, refusalLogged(lab, 'connection.refused')),
      );
    },
  }),
];

function gatewayCredentials(lab: Rig): Triple {
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  return issueTriple(subCa, { name: NEIGHBOUR, role: 'SMGW', now: lab.clock.now() });
}

export function enrolNeighbour(lab: Rig): Triple {
  const credentials = gatewayCredentials(lab);
  const { tls, sig, enc } = credentials;
  const certificates = { tls: tls.certificate, sig: sig.certificate, enc: enc.certificate };
  lab.admin.gateways.enrol({ id: NEIGHBOUR, wakeup: lab.address('wakeup'), certificates });
  return credentials;
}

/** What a gateway sends to say how its upgrades stand. */
async function report(lab: Rig, { tls, sig }: Triple, updates: readonly object[]): Promise<Reply> {
  const content = encodeBody({ updates }, 'json', { part: 'request', verb: 'POST', path: UPDATES_PATH });
  const signer = localSigner(sig.certificate, sig.privateKey);
  const body = await seal(content, { signer, recipient: readParty(lab.directory.read('admin/enc.crt')) });
  return post(lab, 'adminService', tls, { target: UPDATES_PATH, type: MEDIA_TYPE.json, body });
}

function refusalLogged(lab: Rig, kind: string): Finding {
  const record = lab.upgrades.archive.events().findLast(({ code }) => code === kind);
  return { met: record !== undefined, got: record ? `the record "${record.message}"` : `no record of ${kind}` };
}
