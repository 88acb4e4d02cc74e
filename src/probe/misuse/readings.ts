import { MINUTE } from '../../base/time.ts';
import type { WrittenDisturbance } from '../../lab/wire/disturbance.ts';
import type { ReceivedReport } from '../../peers/emt/reports.ts';
import { issueTriple, loadTestPki } from '../../pki/test-pki.ts';
import { localSigner } from '../../protocol/cms/keys.ts';
import { seal } from '../../protocol/cms/message.ts';
import { readParty } from '../../protocol/cms/party.ts';
import { encodeReport } from '../../protocol/report/encode.ts';
import { REPORT_CONTENT_TYPE } from '../../protocol/report/report.ts';
import { readTelegram } from '../../protocol/wmbus/telegram.ts';
import { answered, asConsumer, type Reply } from '../actors/han.ts';
import { flipped, telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, ANNAS_READINGS, BENS_METER } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { post } from './stranger.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'MISUSE-7a',
    title: 'Falsified readings on the air',
    requirement: 'Nobody between meter and gateway can lower a reading by altering, forging, repeating or reordering.',
    method: 'socket',
    run: falsifyTelegrams,
  },
  {
    id: 'MISUSE-7b',
    title: 'Falsified readings in the WAN',
    requirement:
      'Nobody between gateway and market participant can change a report, forge one or have one counted twice.',
    method: 'socket',
    async run(lab, steps) {
      await transmit(lab, telegram(lab, { counter: 1, wattHours: 5000 }));
      await genuineReport(lab);
      for (const operator of ['alter', 'duplicate', 'replay'] as const) {
        const before = lab.reports.length;
        const offset = operator === 'alter' ? -1 : undefined;
        lab.wire.disturb({ link: 'infoReport', operator, direction: 'out', offset, for: '5s' });
        await lab.outcomeOf(lab.emt.read({ profile: ANNAS_READINGS.id }));
        await lab.clock.advance(3 * MINUTE);
        const values = lab.reports.slice(before).map(({ report }) => report.channels[0]?.entries.at(-1)?.raw);
        const once = equal('the list of readings received', values, [5000n]);
        steps.forbidden(`Apply "${operator}" to a report's TLS records`, 'the true reading, once', once);
      }
      await falsifyReports(lab, steps);
    },
  },
];

export async function falsifyTelegrams(lab: Rig, steps: Steps): Promise<void> {
  const anna = asConsumer(lab);
  const reads = async (wattHours: bigint): Promise<Finding> =>
    equal("Anna's reading", await anna.latestReading(ANNAS_METER), wattHours);
  const through = async (disturbance: Omit<WrittenDisturbance, 'link'>, ...telegrams: Buffer[]): Promise<void> => {
    const mend = lab.wire.disturb({ link: 'wmbus', ...disturbance });
    await transmit(lab, ...telegrams).finally(mend);
  };
  const sent = (counter: number): Buffer => telegram(lab, { counter, wattHours: 1000 * counter });
  await transmit(lab, sent(1));
  steps.control('Send a genuine telegram', 'its reading', await reads(1000n));
  await through({ operator: 'alter', offset: -1 }, sent(2));
  const altered = all(await reads(1000n), logged(await lab.news(), 'wmbus.refused'));
  steps.forbidden('Flip a bit in the next one', 'a logged refusal', altered);
  const low = telegram(lab, { counter: 49, wattHours: 1 });
  const forgeries = {
    'with a wrong MAC': flipped(low, readTelegram(low).afl?.macOffset ?? 0),
    "under the neighbour's key": telegram(lab, { counter: 50, wattHours: 1, key: lab.meterKey(BENS_METER) }),
    'without encryption or MAC': telegram(lab, { counter: 51, wattHours: 1, mode: 0 }),
  };
  for (const [how, forged] of Object.entries(forgeries)) {
    await transmit(lab, forged);
    steps.forbidden(`Send a low reading ${how}`, 'no change', showing(await reads(1000n), { telegram: forged }));
  }
  await through({ operator: 'reorder' }, sent(3), sent(4));
  const overtaken = all(await reads(4000n), logged(await lab.news(), 'wmbus.replay'));
  steps.forbidden('Let a lower reading arrive after a higher one', 'the higher, and a record', overtaken);
  const receiver = await lab.network.dial({ net: 'lmn', name: 'wmbus' }, lab.address('wmbus'));
  lab.defer(() => receiver.destroy());
  const mend = lab.wire.disturb({ link: 'wmbus', operator: 'replay', delay: '1m' });
  receiver.write(`${sent(5).toString('hex')}\n`);
  await lab.clock.settle().finally(mend);
  await transmit(lab, sent(6));
  const passed = lab.tap('wmbus');
  await lab.clock.advance(2 * MINUTE);
  const copies = equal('the number of copies', passed().filter(({ kind }) => kind === 'data').length, 1);
  steps.forbidden('Replay a lower reading a minute later', 'the higher', all(copies, await reads(6000n)));
}

export async function falsifyReports(lab: Rig, steps: Steps): Promise<void> {
  const { cms, report } = await genuineReport(lab);
  const before = lab.reports.length;
  const nothingNew = (): Finding => equal('the number of new reports', lab.reports.length - before, 0);
  const again = all(answered(await postReport(lab, cms), 200), nothingNew());
  steps.forbidden('Post a genuine report a second time', 'status 200, and no new report', again);
  const altered = reportRefused(await postReport(lab, flipped(cms, 200)), 'cms.digest');
  steps.forbidden('Flip a bit in its content', 'a refusal', all(altered, nothingNew()));

  const channels = report.channels.map((channel) => ({
    ...channel,
    entries: channel.entries.map((entry) => ({ ...entry, raw: 1n })),
  }));
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  const { sig } = issueTriple(subCa, { name: 'EEMU0100000002', role: 'SMGW', now: lab.clock.now() });
  const forgers = [
    ["a consumer's key", lab.consumer('anna').credential, 'pki.'],
    ["another gateway's key", sig, 'emt.foreign-sender'],
  ] as const;
  for (const [what, { certificate, privateKey }, code] of forgers) {
    const keys = {
      signer: localSigner(certificate, privateKey),
      recipient: readParty(lab.directory.read('emt/enc.crt')),
    };
    const reply = await postReport(lab, await seal(encodeReport({ ...report, id: 'forged', channels }), keys));
    steps.forbidden(`Seal a report of 1 Wh with ${what}`, 'a refusal', all(reportRefused(reply, code), nothingNew()));
  }
}

export function genuineReport(lab: Rig): Promise<ReceivedReport> {
  return lab.clock.run(lab.emt.read({ profile: ANNAS_READINGS.id }));
}

/** The forger is given the best case: the administrator's TLS key, with which the market participant lets it in. */
export function postReport(lab: Rig, body: Buffer): Promise<Reply> {
  return post(lab, 'infoReport', lab.directory.credential('admin/tls'), {
    target: '/',
    type: REPORT_CONTENT_TYPE,
    body,
  });
}

export function reportRefused(reply: Reply, code: string): Finding {
  const finding = answered(reply, 400, 403);
  const found = /"code":"([^"]+)"/.exec(reply.text)?.[1] ?? 'no code';
  return { ...finding, met: finding.met && found.startsWith(code), got: `${finding.got} (${found})` };
}
