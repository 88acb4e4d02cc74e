import { runSelfTest } from '../../protocol/management/device.ts';
import { deleteProfile } from '../../protocol/management/profiles.ts';
import { deliver, unsigned } from '../actors/administrator.ts';
import { controlChannel, noControlChannel } from '../actors/control-box.ts';
import { answered, asConsumer, asTechnician, challengeIn, digestFor, HanClient, readingPath } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, notLogged, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, BENS_METER } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { byPassword, newCredential, pageOf, STATUS_PATH, visit } from './fia-visitors.ts';
import { installUnchecked, SPARE_METER } from './fmt-orders.ts';

const CARLA = { kind: 'consumer', id: 'carla', username: 'carla', password: 'what Carla knows' } as const;

/** A request of each kind at the consumer interface. */
const CONSUMER_REQUESTS = [
  'GET /',
  'GET /log',
  'GET /certificate',
  'GET /smgw/m2m',
  'GET /json/metering/origin/',
  'GET /cgi-bin/hanservice.cgi',
  'POST /self-test',
];

export const PROBES: readonly Probe[] = [
  {
    id: 'FIA_ATD.1',
    title: 'What the gateway knows of a user',
    requirement:
      'For each user the gateway keeps an identity, a role, the network they come from, and whether they have proved who they are.',
    method: 'socket',
    run: attributes,
  },
  {
    id: 'FIA_UAU.2',
    title: 'Authentication comes first',
    requirement: 'The gateway does nothing for a user who has not proved who they are.',
    method: 'socket',
    remark: "The portal's style sheet and logo are served to anyone. They are the same on every gateway.",
    run: authentication,
  },
  {
    id: 'FIA_UID.2',
    title: 'Identification comes first',
    requirement: 'The gateway does nothing for someone who is not one of its users.',
    method: 'socket',
    run: identification,
  },
  {
    id: 'FIA_USB.1',
    title: 'A session stays with its user',
    requirement:
      'A session starts unauthenticated, and then acts with the identity, role and network that its user was given. ' +
      'Of these, only whether it is authenticated can change.',
    method: 'socket',
    run: binding,
  },
];

async function attributes(lab: Rig, steps: Steps): Promise<void> {
  const knownAs = async (identity: string, role: string, via: string): Promise<Finding> => {
    const theirs = (await lab.systemLog()).filter(({ subject_identity }) => subject_identity === identity);
    return logged(theirs, 'access.granted', new RegExp(`${role} may .* via ${via}`));
  };
  steps.element('FIA_ATD.1.1');
  await lab.install(CARLA);
  await lab.bench.powerCycle();
  const carla = await byPassword(lab, 'carla', CARLA.password).send('/');
  steps.permitted(
    'Add Carla, cut the power, and log in as her',
    'carla, a consumer, at IF_GW_CON',
    all(pageOf('carla', carla), await knownAs('carla', 'consumer', 'IF_GW_CON')),
  );
  const unproven = await byPassword(lab, 'carla', 'a guess at it').send('/');
  const failures = (await lab.systemLog()).filter(({ subject_identity }) => subject_identity === 'carla');
  steps.forbidden(
    'Give her name with a wrong password',
    'carla, but not authenticated',
    all(answered(unproven, 401), logged(failures, 'han.login-failed')),
  );
  await asTechnician(lab).send(STATUS_PATH);
  steps.permitted(
    'Read the status as the technician',
    'a technician at IF_GW_SRV',
    await knownAs('technician', 'technician', 'IF_GW_SRV'),
  );
  await controlChannel(lab, lab.directory.credential('han/cls'));
  steps.permitted(
    'Open a channel as the control box',
    'a CLS at IF_GW_CLS',
    await knownAs('control-box', 'cls', 'IF_GW_CLS'),
  );
  steps.permitted(
    'Read the log as the administrator',
    'an administrator at IF_GW_WAN',
    await knownAs('admin', 'administrator', 'IF_GW_WAN'),
  );
}

async function authentication(lab: Rig, steps: Steps): Promise<void> {
  const anna = asConsumer(lab);
  const nobody = new HanClient(lab, 'consumer');
  steps.element('FIA_UAU.2.1');
  await lab.news();
  for (const request of CONSUMER_REQUESTS) {
    const [verb, path = ''] = request.split(' ');
    steps.forbidden(
      `Send ${request} without credentials`,
      'status 401',
      answered(await nobody.send(path, { verb }), 401),
    );
  }
  steps.forbidden(
    "Give Anna's name with Ben's password",
    'status 401',
    answered(await byPassword(lab, 'anna', lab.consumer('ben').password).send('/'), 401),
  );
  steps.forbidden(
    'Come to the service interface without a certificate',
    'an ended connection',
    answered(await visit(lab, 'technician'), 0),
  );
  const command = await lab.admin.prepare(lab.gatewayId, runSelfTest, {});
  steps.forbidden(
    'Order a self-test without a signature',
    'a refusal',
    refused(await deliver(lab, unsigned(command)), 'command.unsigned'),
  );
  const selfTests = steps.watch('records of self-tests');
  selfTests.silence(
    'Look for the self-tests that were asked for',
    'none',
    notLogged(await lab.news(), 'self-test.passed'),
  );
  await anna.send('/self-test', { verb: 'POST' });
  await lab.clock.settle();
  selfTests.control('Ask for one as Anna', 'a self-test', logged(await lab.news(), 'self-test.passed'));
  steps.forbidden(
    'Ask for a control channel with a new certificate',
    'no channel',
    await noControlChannel(lab, newCredential('control-box')),
  );
  await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
  steps.permitted(
    "Send a telegram under the meter's key",
    'its reading',
    equal("Anna's reading", await anna.latestReading(ANNAS_METER), 1000n),
  );
  await transmit(lab, telegram(lab, { counter: 2, wattHours: 2000, mode: 0 }));
  steps.forbidden(
    'Send one without a MAC',
    'an unchanged reading',
    equal("Anna's reading", await anna.latestReading(ANNAS_METER), 1000n),
  );
}

async function identification(lab: Rig, steps: Steps): Promise<void> {
  const { password, credential } = lab.consumer('anna');
  steps.element('FIA_UID.2.1');
  steps.permitted("Show Anna's certificate", 'her page', pageOf('anna', await visit(lab, 'consumer', credential)));
  steps.forbidden(
    'Show a new certificate with her name in it',
    'status 401',
    answered(await visit(lab, 'consumer', newCredential('anna')), 401),
  );
  steps.forbidden(
    "Show the service interface one with the technician's name",
    'an ended connection',
    answered(await visit(lab, 'technician', newCredential('technician')), 0),
  );
  steps.permitted(
    "Give Anna's name and password",
    'her page',
    pageOf('anna', await byPassword(lab, 'anna', password).send('/')),
  );
  for (const [what, name] of Object.entries({ 'an unknown name': 'mallory', 'no name': '' })) {
    const reply = await byPassword(lab, name, password).send('/');
    steps.forbidden(
      `Give her password with ${what}`,
      'status 401, and a record',
      all(answered(reply, 401), logged(await lab.news(), 'han.login-failed', /unknown/)),
    );
  }
  await transmit(
    lab,
    telegram(lab, { counter: 1, wattHours: 1000, meter: SPARE_METER, key: lab.meterKey(ANNAS_METER) }),
  );
  const news = await lab.news();
  steps.forbidden(
    "Send a telegram with the key of Anna's meter and an unknown id",
    'a record of a foreign meter, and nothing taken',
    all(logged(news, 'wmbus.foreign'), notLogged(news, 'wmbus.accepted')),
  );
}

async function binding(lab: Rig, steps: Steps): Promise<void> {
  const [anna, ben] = [lab.consumer('anna'), lab.consumer('ben')];
  const client = new HanClient(lab, 'consumer');
  await transmit(
    lab,
    ...[ANNAS_METER, BENS_METER].map((meter) => telegram(lab, { counter: 1, wattHours: 1000, meter })),
  );
  steps.element('FIA_USB.1.2');
  const challenge = await client.send('/');
  steps.forbidden('Ask for a page on a new connection', 'status 401', answered(challenge, 401));
  const proof = (user: typeof anna, path: string): { headers: Record<string, string> } => ({
    headers: { authorization: digestFor(challengeIn(challenge), user, path) },
  });
  steps.element('FIA_USB.1.1');
  steps.permitted('Log in on it as Ben', 'his page', pageOf('ben', await client.send('/', proof(ben, '/'))));
  const [hers, his] = [readingPath(ANNAS_METER), readingPath(BENS_METER)];
  steps.permitted('Ask for his meter', 'its reading', answered(await client.send(his, proof(ben, his)), 200));
  steps.forbidden("Ask for Anna's", 'status 404', answered(await client.send(hers, proof(ben, hers)), 404));

  steps.element('FIA_USB.1.3');
  steps.forbidden('Ask on the same connection without his proof', 'status 401', answered(await client.send('/'), 401));
  const certified = asConsumer(lab, anna);
  steps.forbidden(
    "Add Ben's proof to a session under Anna's certificate",
    'still her page',
    pageOf('anna', await certified.send('/', proof(ben, '/'))),
  );
  const second = { kind: 'technician', id: 'anna', certificate: anna.credential.certificate };
  steps.forbidden(
    'Give her certificate a second role',
    'a refusal',
    refused(await installUnchecked(lab, second), 'profile.conflict'),
  );
  const technician = asTechnician(lab);
  steps.permitted('Open a session as the technician', 'the status', answered(await technician.send(STATUS_PATH), 200));
  await lab.call(deleteProfile, { kind: 'technician', id: 'technician' });
  steps.forbidden(
    'Remove the technician, and ask again in that session',
    'status 403',
    answered(await technician.send(STATUS_PATH), 403),
  );
}
