import type { Connection } from '../../base/network.ts';
import { Rejection } from '../../base/rejection.ts';
import { HOUR, MINUTE, SECOND } from '../../base/time.ts';
import type { Place } from '../../lab/ports.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { ptbStatus } from '../../protocol/status-word.ts';
import { answered, asConsumer } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, notLogged, performed, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_READINGS, LAB_START } from '../site.ts';
import type { Finding } from '../steps.ts';
import { billed, consumptionIs, listing, QUARTER } from './billing.ts';
import { order } from './control.ts';
import { supplied } from './orders.ts';

/** Just over what an endpoint of the gateway takes. */
const HAN_FLOOD = 260;
const WAN_FLOOD = 50;
const HANDSHAKE_TIME = 31 * SECOND;

export const PROBES: readonly Probe[] = [
  {
    id: 'MISUSE-3a',
    title: 'Delay',
    requirement:
      'A slow link delays readings and loses none. A late order has no effect, and a late time is not believed.',
    method: 'socket',
    without: ['meters'],
    async run(lab, steps) {
      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      let mend = lab.wire.disturb({ link: 'infoReport', operator: 'delay', delay: '2s' });
      steps.permitted('Read on demand, with each message 2 s late', 'the reading', await readOnDemand(lab));
      mend();
      mend = lab.wire.disturb({ link: 'infoReport', operator: 'delay', delay: '3m' });
      const [before, late] = [lab.reports.length, await lab.outcomeOf(lab.emt.read({ profile: ANNAS_READINGS.id }))];
      steps.forbidden('Read with each message 3 minutes late', 'an end to the waiting', refused(late, 'emt.no-report'));
      mend();
      await lab.clock.advance(10 * MINUTE);
      steps.permitted(
        'End the delay',
        'the report, once',
        equal('the number of new reports', lab.reports.length - before, 1),
      );

      steps.control(
        'Give the control box an order',
        'its answer',
        supplied(await order(lab, { action: 'reconnect' }), true),
      );
      mend = lab.wire.disturb({ link: 'clsWan', operator: 'delay', direction: 'in', delay: '3m' });
      const lapsed = refused(await order(lab, { action: 'disconnect' }), 'control.no-answer');
      mend();
      await lab.clock.advance(3 * MINUTE);
      const verdict =
        lab.heard.findLast(({ party, kind }) => party === 'cls' && kind.startsWith('command.'))?.text ?? '';
      const stale = { met: verdict.includes('control.stale'), got: `the box says "${verdict}"` };
      steps.forbidden('Hold a disconnect back for 3 minutes', 'that it has lapsed on arrival', all(lapsed, stale));

      lab.wire.disturb({ link: 'ntp', operator: 'delay', direction: 'in', delay: '70s' });
      await lab.bench.powerCycle();
      await lab.clock.advance(5 * MINUTE);
      const { state, time } = await lab.call(readStatus, {});
      const off = equal(
        "the clock's error in seconds",
        Math.round(Math.abs(Date.parse(time) - lab.clock.now()) / SECOND),
        0,
      );
      const unmoved = all(logged(await lab.news(), 'time.sync-failed'), off, equal('the state', state, 'operational'));
      steps.forbidden("Delay the time server's answers by 70 s", 'a failed synchronisation, and a true clock', unmoved);
    },
  },
  {
    id: 'MISUSE-3b',
    title: 'Connection floods',
    requirement: 'Connections that say nothing are limited and timed out, and keep nobody else from working.',
    method: 'socket',
    remark: 'The floods are small. They show limits and time-outs, not capacity.',
    async run(lab, steps) {
      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      const han = await flood(lab, 'han', 'consumer', HAN_FLOOD);
      const limited = all(equal('the number still open', han(), 256), logged(await lab.news(), 'flow.denied'));
      steps.forbidden(`Open ${HAN_FLOOD} silent connections to the consumer's port`, '256 open, and a record', limited);
      steps.permitted('Log in as Anna meanwhile', 'her page', answered(await asConsumer(lab).send('/'), 200));
      await lab.dropWan();
      const wan = [await flood(lab, 'wan', 'management', WAN_FLOOD), await flood(lab, 'wan', 'infoReport', WAN_FLOOD)];
      const tried = `Open ${WAN_FLOOD} each to the administrator and the market participant, and read on demand`;
      steps.permitted(tried, 'the reading', await readOnDemand(lab));
      await lab.clock.advance(HANDSHAKE_TIME);
      const left = equal(
        'the number still open at the three ports',
        [han, ...wan].map((open) => open()),
        [0, 0, 0],
      );
      steps.forbidden('Keep them silent for 31 s', 'none open', left);
      steps.permitted('Read the system log', 'no restarted part', notLogged(await lab.systemLog(), 'part.restarted'));
    },
  },
  {
    id: 'MISUSE-4',
    title: 'Packet loss',
    requirement:
      'What is lost in the WAN is sent again and counted once. A reading that is lost is marked, not made up.',
    method: 'socket',
    async run(lab, steps) {
      let mend = lab.wire.disturb({ link: 'wakeup', operator: 'drop', for: '4s' });
      await lab.dropWan();
      steps.permitted(
        'Lose the first two wake-ups',
        'an answer all the same',
        performed(await lab.attempt(readStatus, {})),
      );
      const hour = async (number: number, lost?: number): Promise<void> => {
        for (let quarter = 4 * number - 3; quarter <= 4 * number; quarter++) {
          await lab.clock.advanceTo(LAB_START + quarter * QUARTER);
          const end = quarter === lost ? lab.wire.disturb({ link: 'wmbus', operator: 'drop' }) : undefined;
          await transmit(lab, telegram(lab, { counter: quarter, wattHours: 100 * quarter }));
          end?.();
        }
        await lab.clock.advance(10 * MINUTE);
      };
      await hour(1);
      steps.control('Meter for an hour', '100 Wh a quarter', consumptionIs(lab, LAB_START + QUARTER, [100, 100, 100]));
      for (const [number, direction, what] of [
        [2, 'out', 'report'],
        [3, 'in', "market participant's answer"],
      ] as const) {
        mend = lab.wire.disturb({ link: 'infoReport', operator: 'drop', direction, after: '45m', for: '8m' });
        await hour(number);
        const series = consumptionIs(lab, LAB_START + (number - 1) * HOUR, [100, 100, 100, 100]);
        const once = equal(
          'the number of its reports',
          lab.reports.filter(
            ({ report }) => report.profileId === ANNAS_READINGS.id && report.period.to === LAB_START + number * HOUR,
          ).length,
          1,
        );
        steps.permitted(`Lose the next hour's ${what} for 3 minutes`, 'every value, once', all(series, once));
        mend();
      }
      await hour(4, 14);
      const entries = billed(lab).filter(({ targetTime }) => targetTime > LAB_START + 3 * HOUR);
      const valid = entries.filter(({ status }) => ptbStatus(status) === 0).map(({ wattHours }) => wattHours);
      const marked = {
        ...equal('the list of valid values', valid, [1300, 1500, 1600]),
        exhibits: { readings: listing(entries) },
      };
      steps.forbidden("Lose one of the meter's telegrams", 'no valid value in its place', marked);
    },
  },
];

async function readOnDemand(lab: Rig): Promise<Finding> {
  const started = lab.clock.now();
  const outcome = await lab.outcomeOf(lab.emt.read({ profile: ANNAS_READINGS.id }));
  if (outcome instanceof Rejection) return performed(outcome);
  const reading = outcome.report.channels[0]?.entries.at(-1)?.raw;
  return equal(`the reading, after ${(lab.clock.now() - started) / SECOND} s,`, reading, 1000n);
}

/** The function returned counts those that are still open. */
async function flood(lab: Rig, net: 'han' | 'wan', name: Place, count: number): Promise<() => number> {
  const connections: Connection[] = [];
  lab.defer(() => {
    for (const connection of connections) connection.destroy();
  });
  while (connections.length < count)
    connections.push((await lab.network.dial({ net, name }, lab.address(name))).resume());
  await lab.clock.settle();
  return () => connections.filter(({ readable }) => readable).length;
}
