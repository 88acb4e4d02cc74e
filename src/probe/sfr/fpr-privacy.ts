import { DAY, formatDuration, HOUR, MINUTE } from '../../base/time.ts';
import type { WrittenSite } from '../../lab/site.ts';
import type { ReceivedReport } from '../../peers/emt/reports.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { amend } from '../actors/administrator.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, equal, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import { bytesOf, dialsIn, type Rig } from '../rig.ts';
import { ANNAS_METER, ANNAS_READINGS, LAB_START } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { having, lacking } from './fau-evidence.ts';
import { installUnchecked } from './fmt-orders.ts';

const ONE_FLAT: WrittenSite = {
  meters: [{ id: ANNAS_METER, link: 'wmbus' }],
  consumers: [{ id: 'anna', meters: [ANNAS_METER] }],
};

/** The register at each quarter of an hour. */
const HOURS = {
  empty: [7, 7, 7, 7],
  busy: [918_273, 5_463_728, 19_283_746, 746_352_819],
} as const;

const METERING_POINT = 'DE0001234567890000000000000000042';

export const PROBES: readonly Probe[] = [
  {
    id: 'FPR_CON.1',
    title: 'Traffic gives nothing away',
    requirement:
      'When reports leave, and how large they are, says nothing about consumption. The gateway calls each recipient at ' +
      'the times of its profile, and at least daily.',
    method: 'socket',
    site: ONE_FLAT,
    async run(lab, steps) {
      await shape(lab, steps);
      await rhythm(lab, steps);
    },
  },
  {
    id: 'FPR_PSE.1',
    title: 'Pseudonyms',
    requirement:
      'Under a pseudonym, a recipient cannot tell whose data it gets. The alias from the processing profile stands in for ' +
      'the meter and the gateway.',
    method: 'socket',
    remark:
      'This holds for a profile with route: administrator. A report that is sent directly shows the gateway by its TLS certificate and signature.',
    site: ONE_FLAT,
    run: pseudonyms,
  },
];

async function shape(lab: Rig, steps: Steps): Promise<void> {
  let quarter = 0;
  const watch = async (registers: readonly number[]): Promise<{ bytes: number; seconds: number[] }> => {
    const passed = lab.tap('infoReport');
    const start = LAB_START + quarter * 15 * MINUTE;
    for (const wattHours of registers) {
      await lab.clock.advanceTo(LAB_START + ++quarter * 15 * MINUTE);
      await transmit(lab, telegram(lab, { counter: quarter, wattHours }));
    }
    await lab.clock.advance(5 * MINUTE);
    const sent = passed().filter(({ kind, direction }) => kind === 'data' && direction === 'out');
    return { bytes: bytesOf(sent).length, seconds: [...new Set(sent.map(({ at }) => (at - start) / 1000))] };
  };
  const values = (index: number): unknown =>
    lab.reports.at(index)?.report.channels[0]?.entries.map(({ raw }) => Number(raw));
  steps.element('FPR_CON.1.1');
  await amend(lab, { kind: 'emt', id: 'emt' }, { compress: true });
  await lab.install(ANNAS_READINGS);
  // The first report brings the handshake with it.
  await watch(HOURS.empty);
  const empty = await watch(HOURS.empty);
  const wire = steps.watch('the bytes on the wire');
  wire.control('Tap the WAN for an hour in which nothing is consumed', 'a report', {
    met: empty.bytes > 0,
    got: `${empty.bytes} bytes`,
  });
  const busy = await watch(HOURS.busy);
  steps.control(
    'Let the next hour be busy, and open both reports',
    'values that differ',
    all(equal('the first', values(-2), HOURS.empty), equal('the second', values(-1), HOURS.busy)),
  );
  wire.silence(
    'Compare the two hours on the wire, with compression switched on',
    `${empty.bytes} bytes again, at the same second of the hour`,
    all(
      equal('the number of bytes', busy.bytes, empty.bytes),
      equal('the second', busy.seconds.join(), empty.seconds.join()),
    ),
  );
}

async function rhythm(lab: Rig, steps: Steps): Promise<void> {
  const contacts = (): number[] => {
    const sent = lab.passages.filter(
      ({ conversation, kind, direction }) =>
        conversation.link.name === 'infoReport' && kind === 'data' && direction === 'out',
    );
    return [...new Set(sent.map(({ at }) => at))];
  };
  const gaps = (instants: readonly number[]): number[] =>
    instants.slice(1).map((at, index) => at - (instants[index] ?? at));
  steps.element('FPR_CON.1.2');
  steps.permitted(
    'Time the reports of a profile that sends hourly',
    'an hour between them',
    equal('the interval', gaps(contacts()).map(formatDuration).join(', '), '1h, 1h'),
  );
  await lab.install({ ...ANNAS_READINGS, send: 'on-demand' });
  await lab.clock.settle();
  const [since, reports] = [contacts().length - 1, lab.reports.length];
  await lab.clock.advance(2 * DAY);
  const longest = Math.max(...gaps([...contacts().slice(since), lab.clock.now()]));
  steps.permitted(
    'Let the profile send only on demand, and ask for nothing for two days',
    'a call at least daily, with no values in it',
    all(
      { met: longest <= DAY, got: `a longest silence of ${formatDuration(longest)}` },
      equal('the number of reports with values', lab.reports.length - reports, 0),
    ),
  );
}

async function pseudonyms(lab: Rig, steps: Steps): Promise<void> {
  const profile = { ...ANNAS_READINGS, meteringPoint: METERING_POINT };
  const route = 'administrator' as const;
  const names = [lab.gatewayId, ANNAS_METER, METERING_POINT, 'anna'];
  const signature = readCertificate(lab.directory.gatewayCertificates.sig).der;
  let hour = 0;
  const nextReport = async (): Promise<ReceivedReport> => {
    await lab.clock.advanceTo(LAB_START + ++hour * HOUR);
    await transmit(lab, telegram(lab, { counter: hour, wattHours: 1000 * hour }));
    await lab.clock.advance(5 * MINUTE);
    const received = lab.reports.at(-1);
    if (!received) throw new Error('no report has arrived');
    return received;
  };
  const origin = ({ cms, gatewayId }: ReceivedReport, shown: boolean): Finding => {
    const traced = gatewayId !== undefined || cms.includes(signature);
    return {
      met: traced === shown,
      got: traced ? "the gateway's signature" : "no trace of the gateway's signature",
      exhibits: { cms },
    };
  };
  const alias = ({ report }: ReceivedReport, wanted: string): Finding =>
    all(equal('the sender', report.sender, wanted), equal('the meter', report.channels[0]?.owner, wanted));
  const calls = (wanted: number): Finding =>
    equal("the number of the gateway's calls to the recipient", dialsIn(direct()).length, wanted);

  const direct = lab.tap('infoReport');
  await lab.install({ ...profile, pseudonym: 'subject-7', route });
  const masked = await nextReport();
  steps.element('FPR_PSE.1.1');
  const traces = steps.watch('names, calls and signatures at the recipient');
  traces.silence(
    'Open a report under a pseudonym as its recipient',
    'no name of gateway, meter, metering point or consumer',
    lacking('the report', masked.xml.toString(), ...names),
  );
  traces.silence(
    'Look at how it came',
    "no call from the gateway, and not the gateway's signature",
    all(calls(0), origin(masked, false)),
  );
  steps.element('FPR_PSE.1.2');
  steps.permitted('Read who it is from', 'subject-7 for gateway and meter', alias(masked, 'subject-7'));
  steps.element('FPR_PSE.1.3');
  await lab.install({ ...profile, pseudonym: 'subject-8', route });
  steps.permitted(
    'Give the profile another pseudonym',
    'subject-8 in the next report',
    alias(await nextReport(), 'subject-8'),
  );
  const nameless = await installUnchecked(lab, { ...profile, route });
  steps.forbidden('Keep the route, and take the pseudonym away', 'a refusal', refused(nameless, 'command.invalid'));
  steps.element('FPR_PSE.1.1');
  await lab.install(profile);
  const named = await nextReport();
  traces.control(
    'Have the same readings sent for billing',
    'all four names, a call and the signature',
    all(having('the report', named.xml.toString(), ...names), calls(1), origin(named, true)),
  );
}
