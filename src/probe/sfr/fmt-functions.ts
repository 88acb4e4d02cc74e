import { formatInstant, MINUTE } from '../../base/time.ts';
import { renewKeys } from '../../peers/admin/renewal.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { loadTestPki } from '../../pki/test-pki.ts';
import { requestFor } from '../../protocol/cosem/resource.ts';
import { readStatus, restart } from '../../protocol/management/device.ts';
import { readCalibrationLog } from '../../protocol/management/logs.ts';
import { deleteProfile } from '../../protocol/management/profiles.ts';
import { amend, deliver } from '../actors/administrator.ts';
import { noControlChannel } from '../actors/control-box.ts';
import { answered, asConsumer, asTechnician, HanClient, jsonOf } from '../actors/han.ts';
import { startImpostor, trusted } from '../actors/impostor.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { shakeHands } from '../actors/tls.ts';
import { all, equal, logged, notLogged, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_READINGS, LAB_START, SETTINGS } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { having } from './fau-evidence.ts';
import { byPassword, guessAnnasPassword, pageOf, STATUS_PATH } from './fia-visitors.ts';
import {
  deliverInHan,
  gatewayImages,
  order,
  profileOf,
  restartGateway,
  SPARE_METER,
  signedByEmt,
  spareMeter,
  update,
} from './fmt-orders.ts';

const BAD_IMAGES = {
  A: ['the version that is installed', 'firmware.not-newer'],
  downgrade: ['an older version', 'firmware.not-newer'],
  C: ['an image that was altered', 'firmware.corrupt'],
  forged: ["an image with the developer's certificate and a false signature", 'firmware.signature'],
  D1: ["an image under a stranger's signature", 'firmware.signer-untrusted'],
} as const;

export const PROBES: readonly Probe[] = [
  {
    id: 'FMT_MOF.1',
    title: 'Who may manage the gateway',
    requirement:
      'Consumers and technicians see the version and the time. All other management is for the administrator, over the ' +
      "WAN. Firmware must be the developer's and newer, and nobody changes the calibration log.",
    method: 'socket',
    async run(lab, steps) {
      steps.element('FMT_MOF.1.1');
      for (const row of [display, management, firmware]) await row(lab, steps);
      for (const verb of ['DELETE', 'PUT'] as const) {
        const outcome = await order(lab, { verb, resource: readCalibrationLog.path });
        steps.forbidden(
          `${verb} the calibration log as the administrator`,
          'a refusal',
          refused(outcome, 'cosem.verb'),
        );
      }
    },
  },
  {
    id: 'FMT_SMF.1',
    title: 'The management functions',
    requirement:
      'The administrator can manage users, meters, processing profiles, control boxes, WAN parties, the time source, keys, ' +
      'the lockout and the logs, update the firmware and restart the gateway. Version and time can be shown.',
    method: 'socket',
    remark: 'FAU_STG.2 shows the effect of the retention times.',
    async run(lab, steps) {
      steps.element('FMT_SMF.1.1');
      for (const area of [device, metering, users, endpoints]) await area(lab, steps);
    },
  },
];

async function display(lab: Rig, steps: Steps): Promise<void> {
  const wanted = ['1.0.0', formatInstant(lab.clock.now())];
  const info = { method: 'smgw-info' };
  steps.permitted(
    'Ask for version and time as Anna',
    'both',
    having('the answer', (await asConsumer(lab).conexa(info)).text, ...wanted),
  );
  steps.permitted(
    'Ask as the technician',
    'both',
    having('the answer', (await asTechnician(lab).send(STATUS_PATH)).text, ...wanted),
  );
  steps.forbidden(
    'Ask without logging in',
    'status 401',
    answered(await new HanClient(lab, 'consumer').conexa(info, 'anna'), 401),
  );
}

async function management(lab: Rig, steps: Steps): Promise<void> {
  const request = requestFor(restart, {});
  for (const [who, client] of Object.entries({ Anna: asConsumer(lab), 'the technician': asTechnician(lab) })) {
    const reply = await deliverInHan(client, await lab.admin.sign(lab.gatewayId, { ...request, value: undefined }));
    steps.forbidden(
      `Let ${who} bring the administrator's signed restart to the HAN`,
      'status 404',
      answered(reply, 404),
    );
  }
  const forged = await deliver(lab, await signedByEmt(lab, request));
  steps.forbidden(
    "Order a restart under the market participant's signature",
    'a refusal',
    refused(forged, 'command.signature'),
  );
  await lab.clock.advance(MINUTE);
  const restarts = steps.watch('records of restarts');
  restarts.silence('Look for a restart', 'none', notLogged(await lab.news(), 'gateway.stopped'));
  await restartGateway(lab);
  restarts.control(
    'Order one as the administrator, over the WAN',
    'a restart',
    logged(await lab.news(), 'gateway.stopped'),
  );
}

async function firmware(lab: Rig, steps: Steps): Promise<void> {
  const images = gatewayImages(lab);
  for (const [name, [what, code]] of Object.entries(BAD_IMAGES)) {
    const end = await update(lab, images[name as keyof typeof BAD_IMAGES]);
    steps.forbidden(
      `Send ${what}`,
      `the refusal ${code}, before any activation`,
      all(
        equal('the result', end, code),
        notLogged(await lab.news(), 'firmware.activation'),
        await running(lab, '1.0.0'),
      ),
    );
  }
  await update(lab, images.B);
  steps.permitted("Send the developer's next version", 'version 1.1.0', await running(lab, '1.1.0'));
}

async function running(lab: Rig, version: string): Promise<Finding> {
  return equal('the version', (await lab.call(readStatus, {})).firmware, version);
}

async function device(lab: Rig, steps: Steps): Promise<void> {
  await restartGateway(lab);
  steps.permitted('Restart the gateway', 'a restart', logged(await lab.news(), 'gateway.stopped', /restart by admin/));
  await update(lab, gatewayImages(lab).B);
  const shown = jsonOf<{ firmware: { version: string }; time: string }>(await asTechnician(lab).send(STATUS_PATH));
  steps.permitted(
    'Update the firmware, and have version and time shown',
    'the new version and the true time',
    all(
      equal('the version', shown.firmware.version, '1.1.0'),
      equal('the time', shown.time, formatInstant(lab.clock.now())),
    ),
  );
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  const [issued] = await lab.clock.run(renewKeys(lab.admin, lab.gatewayId, ['han', 'tls', 'sig', 'enc'], subCa));
  const { certificate } = await shakeHands(lab, 'consumer');
  const renewed = issued !== undefined && certificate?.equals(readCertificate(issued.certificate).der);
  steps.permitted(
    "Renew the gateway's four keys",
    'the new HAN certificate, and commands under the new WAN keys',
    all(equal('the HAN certificate', renewed ? 'new' : 'old', 'new'), await running(lab, '1.1.0')),
  );
}

async function metering(lab: Rig, steps: Steps): Promise<void> {
  const meter = spareMeter('anna');
  await lab.install(meter, { ...ANNAS_READINGS, id: 'spare-readings', meters: [SPARE_METER], send: '15m' });
  for (const counter of [1, 2]) {
    await lab.clock.advanceTo(LAB_START + counter * 15 * MINUTE);
    await transmit(lab, telegram(lab, { counter, wattHours: 1000, meter: SPARE_METER, key: meter.key }));
  }
  steps.permitted(
    'Pair a meter',
    'its reading',
    equal('the reading', await asConsumer(lab).latestReading(SPARE_METER), 1000n),
  );
  await lab.clock.advance(MINUTE);
  const reports = lab.reports.filter(({ report }) => report.profileId === 'spare-readings');
  steps.permitted(
    'Give it a processing profile that sends every 15 minutes, and wait half an hour',
    'two reports',
    equal('the number of reports', reports.length, 2),
  );
}

async function users(lab: Rig, steps: Steps): Promise<void> {
  const carla = { kind: 'consumer', id: 'carla', username: 'carla' } as const;
  await lab.install({ ...carla, password: 'the first password' });
  await lab.install({ ...carla, password: 'the second password' });
  steps.permitted(
    'Add a consumer, and change her password',
    'her page',
    pageOf('carla', await byPassword(lab, 'carla', 'the second password').send('/')),
  );
  steps.forbidden(
    'Log in with the old one',
    'status 401',
    answered(await byPassword(lab, 'carla', 'the first password').send('/'), 401),
  );
  await lab.install({ ...SETTINGS, lockoutThreshold: 3, systemLogDays: 100, consumerLogDays: 1000 });
  const { systemLogDays, consumerLogDays } = await profileOf(lab, { kind: 'settings', id: 'gateway' });
  steps.permitted(
    'Set how long the logs are kept',
    'the new times',
    equal('the setting', [systemLogDays, consumerLogDays], [100, 1000]),
  );
  steps.permitted(
    'Set the lockout threshold to 3, and fail twice more',
    'a block',
    equal('the status', (await guessAnnasPassword(lab, 3)).at(-1), 403),
  );
  await lab.call(deleteProfile, { kind: 'proxy', id: 'emt' });
  steps.permitted(
    "Remove a control box's proxy profile",
    'no channel',
    await noControlChannel(lab, lab.directory.credential('han/cls')),
  );
}

async function endpoints(lab: Rig, steps: Steps): Promise<void> {
  const { tls } = lab.directory.triple('admin');
  const [source, line] = [await startImpostor(lab, tls), await startImpostor(lab, tls)];
  await amend(lab, { kind: 'administrator', id: 'admin' }, { ntp: source.address, management: line.address });
  await lab.clock.advance(MINUTE);
  steps.permitted('Name another time source', 'a request there', trusted(source));
  await lab.admin.channels.wake(lab.gatewayId);
  await lab.clock.settle();
  steps.permitted(
    'Name another endpoint for wake-ups, and send one',
    'a call there',
    equal('the number of calls', line.calls(), 1),
  );
}
