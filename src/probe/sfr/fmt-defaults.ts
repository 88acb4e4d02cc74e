import { HOUR, MINUTE } from '../../base/time.ts';
import type { WrittenProfile } from '../../protocol/profiles/profile.ts';
import { controlChannel, noControlChannel } from '../actors/control-box.ts';
import { answered, asConsumer, HanClient } from '../actors/han.ts';
import { startImpostor } from '../actors/impostor.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, ANNAS_READINGS, EMPTY_FLAT, LAB_START, SETTINGS } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { byPassword, newCredential, pageOf } from './fia-visitors.ts';
import { installUnchecked, profileOf, SPARE_METER, spareMeter } from './fmt-orders.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FMT_MSA.3/AC',
    title: 'No access by default',
    requirement:
      'A new user has no access, and new data no reader, until the administrator says so. Nobody can set other defaults.',
    method: 'socket',
    run: access,
  },
  {
    id: 'FMT_MSA.3/FW',
    title: 'No connection by default',
    requirement: 'A new device or party gets no connection until a profile names one. Nobody can set other defaults.',
    method: 'socket',
    run: firewall,
  },
  {
    id: 'FMT_MSA.3/MTR',
    title: 'No data flow by default',
    requirement: "A meter's data is neither taken nor sent until a profile says so. Nobody can set other defaults.",
    method: 'socket',
    site: { ...EMPTY_FLAT, profiles: [SETTINGS] },
    run: metering,
  },
];

async function access(lab: Rig, steps: Steps): Promise<void> {
  const meter = spareMeter();
  const anna = asConsumer(lab);
  const readingAfter = async (counter: number): Promise<bigint | undefined> => {
    await transmit(lab, telegram(lab, { counter, wattHours: 1000, meter: SPARE_METER, key: meter.key }));
    return anna.latestReading(SPARE_METER);
  };
  steps.element('FMT_MSA.3.1/AC');
  await lab.install(meter, { kind: 'evaluation', id: 'spare-readings', taf: 7, meters: [SPARE_METER] });
  const shown = steps.watch("Anna's reading");
  shown.silence(
    'Have a new meter read, and name no consumer',
    'nothing for Anna',
    equal('her reading', await readingAfter(1), undefined),
  );
  await lab.install({ ...meter, consumer: 'anna' });
  await lab.clock.advance(15 * MINUTE);
  shown.control('Name Anna', 'its reading', equal('her reading', await readingAfter(2), 1000n));
  await lab.install({ kind: 'consumer', id: 'carla' });
  for (const [what, password] of Object.entries({ 'an empty password': '', 'her name as the password': 'carla' })) {
    steps.forbidden(
      `Add Carla without credentials, and log in with ${what}`,
      'status 401',
      answered(await byPassword(lab, 'carla', password).send('/'), 401),
    );
  }
  const credential = newCredential('carla');
  await lab.install({ kind: 'consumer', id: 'carla', certificate: credential.certificate });
  const carla = new HanClient(lab, 'consumer', { credential });
  steps.forbidden(
    'Give her a certificate, and ask for the meters',
    'her page, and no meter',
    all(
      pageOf('carla', await carla.send('/')),
      equal('the list', (await carla.send('/json/metering/origin/')).text, '[]'),
    ),
  );
  steps.element('FMT_MSA.3.2/AC');
  await override(lab, steps, { kind: 'consumer', id: 'dora' }, { role: 'administrator' });
  await override(lab, steps, SETTINGS, { defaultConsumer: 'anna' });
}

async function firewall(lab: Rig, steps: Steps): Promise<void> {
  const credential = newCredential('wallbox');
  steps.element('FMT_MSA.3.1/FW');
  await lab.install({ kind: 'cls', id: 'wallbox', consumer: 'ben', certificate: credential.certificate });
  steps.forbidden(
    'Add a control box, and let it ask for a channel',
    'no channel, and a record',
    all(await noControlChannel(lab, credential), logged(await lab.news(), 'cls.refused', /cls\.no-profile/)),
  );
  const proxy = {
    ...(await profileOf(lab, { kind: 'proxy', id: 'emt' })),
    id: 'wallbox',
    cls: 'wallbox',
    localServerName: 'emt',
  } as WrittenProfile;
  await lab.install(proxy);
  steps.permitted('Give it a proxy profile', 'a channel', await controlChannel(lab, credential));

  const party = await startImpostor(lab, lab.directory.credential('emt/tls'));
  const called = (wanted: boolean): Finding => ({ met: party.calls() > 0 === wanted, got: `${party.calls()} calls` });
  await lab.install({
    ...(await profileOf(lab, { kind: 'emt', id: 'emt' })),
    id: 'newcomer',
    addresses: [party.address],
  } as WrittenProfile);
  await lab.clock.advance(HOUR + MINUTE);
  const callers = steps.watch('calls to the new party');
  callers.silence('Add a WAN party, and let the hourly reports go out', 'no call to it', called(false));
  await lab.install({ ...ANNAS_READINGS, recipients: ['newcomer'] });
  await lab.clock.advance(HOUR);
  callers.control('Name it as a recipient', 'a call', called(true));
  steps.element('FMT_MSA.3.2/FW');
  await override(lab, steps, proxy, { scenario: 'inbound' });
  await override(lab, steps, SETTINGS, { defaultFlow: 'permit' });
}

async function metering(lab: Rig, steps: Steps): Promise<void> {
  const meter = { ...spareMeter('anna'), id: ANNAS_METER };
  const { recipients, ...evaluation } = ANNAS_READINGS;
  let counter = 0;
  const meterAnHour = async (): Promise<void> => {
    await lab.clock.advanceTo(LAB_START + ++counter * HOUR);
    await transmit(lab, telegram(lab, { counter, wattHours: 1000 * counter, key: meter.key }));
    await lab.clock.advance(MINUTE);
  };
  const reports = (count: number): Finding => equal('the number of reports', lab.reports.length, count);
  steps.element('FMT_MSA.3.1/MTR');
  await meterAnHour();
  steps.forbidden(
    'Let a meter without a profile send',
    'a record of a foreign meter',
    logged(await lab.news(), 'wmbus.foreign'),
  );
  await lab.install(meter);
  await meterAnHour();
  const arrivals = steps.watch('reports at the market participant');
  arrivals.silence(
    'Pair it, and wait an hour',
    'a reading that stays in the gateway',
    all(logged(await lab.news(), 'wmbus.accepted'), reports(0)),
  );
  await lab.install(evaluation);
  await meterAnHour();
  arrivals.silence('Add a processing profile that names no recipient', 'no report', reports(0));
  await lab.install({ ...evaluation, recipients });
  await meterAnHour();
  arrivals.control('Name a recipient', 'a report', reports(1));
  steps.element('FMT_MSA.3.2/MTR');
  await override(lab, steps, meter, { key: undefined });
  await override(lab, steps, evaluation, { encrypt: false });
  await override(lab, steps, SETTINGS, { defaultRecipients: ['emt'] });
}

async function override(lab: Rig, steps: Steps, profile: WrittenProfile, fields: object): Promise<void> {
  const [[field = '', value] = []] = Object.entries(fields);
  const how = value === undefined ? `without its ${field}` : `with ${field}: ${JSON.stringify(value)}`;
  const refusal = refused(await installUnchecked(lab, { ...profile, ...fields }), 'command.invalid');
  steps.forbidden(
    `Install the ${profile.kind} profile ${how}, as the administrator`,
    'a refusal that names the field',
    { ...refusal, met: refusal.met && refusal.got.includes(field) },
  );
}
