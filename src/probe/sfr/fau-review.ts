import { HOUR, MINUTE } from '../../base/time.ts';
import { requestFor } from '../../protocol/cosem/resource.ts';
import { readCalibrationLog, readConsumerLog, readSystemLog } from '../../protocol/management/logs.ts';
import { deliver, unsigned } from '../actors/administrator.ts';
import { answered, asConsumer, asTechnician, HanClient } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, logged, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, BENS_METER } from '../site.ts';
import type { Steps } from '../steps.ts';
import { complete, entered, having, lacking, portalLog, preserved, technicianLog } from './fau-evidence.ts';
import { deliverInHan, signedByEmt } from './fmt-orders.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FAU_SAR.1/SYS',
    title: 'Reading the system log',
    requirement:
      'The administrator reads the whole system log over the WAN, and a technician at the service interface. ' +
      'Nobody else reads it.',
    method: 'socket',
    run: systemLog,
  },
  {
    id: 'FAU_SAR.1/CON',
    title: 'Reading a consumer log',
    requirement:
      'A consumer reads their own log at the consumer interface, and can check a bill by it. Nobody else reads it.',
    method: 'socket',
    run: consumerLog,
  },
  {
    id: 'FAU_SAR.1/CAL',
    title: 'Reading the calibration log',
    requirement: 'The administrator reads the whole calibration log over the WAN. Nobody else reads it.',
    method: 'socket',
    run: calibrationLog,
  },
];

async function systemLog(lab: Rig, steps: Steps): Promise<void> {
  const path = '/smgw/srv/log';
  const technician = asTechnician(lab);
  const anna = asConsumer(lab);
  steps.element('FAU_SAR.1.1/SYS');
  const records = await lab.systemLog();
  steps.permitted('Read it as the administrator', 'every record from the first on', complete(lab, records));
  steps.permitted('Read it as the technician', 'the same records', preserved(records, await technicianLog(technician)));
  steps.forbidden('Ask for it as Anna', 'status 404', answered(await anna.send(path), 404));
  const strangers = { "with Anna's certificate": lab.consumer('anna').credential, 'without a certificate': undefined };
  for (const [how, credential] of Object.entries(strangers)) {
    const reply = await new HanClient(lab, 'technician', { credential }).send(path);
    steps.forbidden(`Ask the service interface ${how}`, 'an ended connection', answered(reply, 0));
  }
  const astray = await new HanClient(lab, 'consumer', { credential: lab.technician }).send(path);
  steps.forbidden("Ask the consumer interface with the technician's certificate", 'status 401', answered(astray, 401));
  const forged = await deliver(lab, await signedByEmt(lab, requestFor(readSystemLog, {})));
  steps.forbidden(
    "Ask for it under the market participant's signature",
    'a refusal',
    refused(forged, 'command.signature'),
  );
  steps.element('FAU_SAR.1.2/SYS');
  steps.permitted(
    "Open the technician's log page",
    'events in sentences',
    entered(await portalLog(technician), 'technician may read system-log'),
  );
}

async function consumerLog(lab: Rig, steps: Steps): Promise<void> {
  await lab.clock.advance(HOUR);
  await transmit(
    lab,
    telegram(lab, { counter: 1, wattHours: 1_111_111 }),
    telegram(lab, { counter: 1, wattHours: 2_222_222, meter: BENS_METER }),
  );
  await lab.clock.advance(5 * MINUTE);
  const anna = asConsumer(lab);
  const [hers, his] = [await portalLog(anna), await portalLog(asConsumer(lab, lab.consumer('ben')))];
  const bens = [BENS_METER, 'ben-readings', '2222222'];
  steps.element('FAU_SAR.1.1/CON');
  steps.permitted(
    "Read Anna's log as Anna",
    'her meter and her report',
    having('her log', hers.join('\n'), ANNAS_METER, 'anna-readings', '1111111'),
  );
  const search = steps.watch('the text of a consumer log');
  search.control("Read Ben's log as Ben", 'his meter and his report', having('his log', his.join('\n'), ...bens));
  search.silence("Look for them in Anna's log", 'none of them', lacking('her log', hers.join('\n'), ...bens));
  steps.forbidden(
    "Ask as Anna under Ben's path",
    'status 404',
    answered(await anna.conexa({ method: 'log' }, 'ben'), 404),
  );
  const anonymous = await new HanClient(lab, 'consumer').conexa({ method: 'log' }, 'anna');
  steps.forbidden('Ask without logging in', 'status 401', answered(anonymous, 401));
  const asked = await asTechnician(lab).conexa({ method: 'log' }, 'anna');
  steps.forbidden('Ask as the technician', 'status 404', answered(asked, 404));
  const ordered = await lab.attempt(readConsumerLog, { consumer: 'anna' });
  steps.forbidden('Ask as the administrator', 'a refusal', refused(ordered, 'access.denied'));
  steps.element('FAU_SAR.1.2/CON');
  steps.permitted(
    'Check a bill by the log',
    'recipient, tariff, meter, register, value and unit in one entry',
    entered(hers, 'went to emt', 'TAF 7', ANNAS_METER, '1-0:1.8.0', '1111111 Wh'),
  );
  const german = (await anna.consumerLog()).map(({ message }) => message);
  steps.permitted(
    'Read it with a client for German households',
    'the same in German',
    entered(german, 'Messwerte', 'an emt gesendet'),
  );
}

async function calibrationLog(lab: Rig, steps: Steps): Promise<void> {
  const { admin, gatewayId } = lab;
  await lab.clock.advance(MINUTE);
  steps.element('FAU_SAR.1.1/CAL');
  const records = await lab.calibrationLog();
  steps.permitted('Read it as the administrator', 'every record from the first on', complete(lab, records));
  const head = await lab.call(readCalibrationLog, { count: 2 });
  const rest = await lab.call(readCalibrationLog, { fromIndex: head.next });
  steps.permitted('Read it in two pages', 'the same records', preserved(records, [...head.records, ...rest.records]));
  const request = requestFor(readCalibrationLog, {});
  const bare = await deliver(lab, unsigned(await admin.sign(gatewayId, request)));
  steps.forbidden('Ask for it without a signature', 'a refusal', refused(bare, 'command.unsigned'));
  const forged = await deliver(lab, await signedByEmt(lab, request));
  steps.forbidden(
    "Ask for it under the market participant's signature",
    'a refusal',
    refused(forged, 'command.signature'),
  );
  for (const [who, client] of Object.entries({ Anna: asConsumer(lab), 'the technician': asTechnician(lab) })) {
    const reply = await deliverInHan(client, await admin.sign(gatewayId, request));
    steps.forbidden(
      `Let ${who} bring the administrator's signed request to the HAN`,
      'status 404',
      answered(reply, 404),
    );
  }
  steps.element('FAU_SAR.1.2/CAL');
  steps.permitted(
    'Read the messages',
    'sentences that say what happened',
    all(
      logged(records, 'gateway.started', /has started/),
      logged(records, 'time.synchronised', /offset .* round trip/),
    ),
  );
}
