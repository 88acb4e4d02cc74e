import type { Rejection } from '../../base/rejection.ts';
import { HOUR, MINUTE, SECOND } from '../../base/time.ts';
import { embeddedBroker } from '../../peers/emt/broker.ts';
import { HeadEnd } from '../../peers/emt/head-end.ts';
import type { Acknowledgement, Order } from '../../protocol/control/messages.ts';
import { noControlChannel } from '../actors/control-box.ts';
import { equal, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Steps } from '../steps.ts';
import { intrude, leftOn, signedOrder, supplied } from './orders.ts';

const DISCONNECT: Order = { action: 'disconnect' };
const RECONNECT: Order = { action: 'reconnect' };
/** Written out here, so that a change to the guards shows. */
const MOST_SWINGS = 5;
const MOST_DISCONNECTIONS = 50;

export const PROBES: readonly Probe[] = [
  {
    id: 'MISUSE-1a',
    title: 'Blackout by forged orders',
    requirement: "Whoever reads and writes the head-end's traffic still cannot cut a supply.",
    method: 'socket',
    without: ['meters'],
    async run(lab, steps) {
      const stranger = await noControlChannel(lab, lab.consumer('ben').credential);
      steps.forbidden("Reach for the broker with a neighbour's certificate", 'no channel', stranger);
      await forgeOrders(lab, steps);
    },
  },
  {
    id: 'MISUSE-1b',
    title: 'Blackout by mass disconnect',
    requirement: 'An operator of the head-end cannot cut off more than 50 supplies in an hour.',
    method: 'inspection',
    remark:
      'A lab has one box, so this calls a second head-end directly, with boxes that do not answer. ' +
      "Whoever has the head-end's signature key needs no head-end, and is not stopped.",
    async run(lab, steps) {
      const broker = embeddedBroker();
      lab.defer(() => broker.close());
      const street = Array.from({ length: MOST_DISCONNECTIONS + 10 }, (_, index) => `box-${index + 1}`);
      const boxes = new Map(street.map((box) => [box, lab.directory.read('han/cls.crt')]));
      const credential = lab.directory.credential('emt/sig');
      const headEnd = new HeadEnd({ clock: lab.clock, announce: () => {}, broker, credential, boxes });
      const sentOut = async (order: Order, to: readonly string[]): Promise<number> => {
        const outcomes = await lab.clock.run(
          Promise.allSettled(to.map((box) => headEnd.send(order, { box, validFor: SECOND }))),
        );
        return outcomes.filter(
          (outcome) => outcome.status === 'rejected' && outcome.reason.code === 'control.no-answer',
        ).length;
      };
      const count = 'the number of orders that left the head-end';
      const first = equal(count, await sentOut(DISCONNECT, street), MOST_DISCONNECTIONS);
      steps.forbidden(`Disconnect ${street.length} boxes at once`, `${MOST_DISCONNECTIONS} orders`, first);
      const last = street.slice(-1);
      const disguised = lab.outcomeOf(
        headEnd.send({ action: 'limit', direction: 'import', watts: 0 }, { box: last[0] }),
      );
      steps.forbidden('Limit one more to 0 W', 'a refusal', refused(await disguised, 'control.too-many'));
      steps.permitted('Reconnect one', 'an order', equal(count, await sentOut(RECONNECT, last), 1));
      await lab.clock.advance(HOUR);
      steps.permitted('Disconnect one an hour later', 'an order', equal(count, await sentOut(DISCONNECT, last), 1));
    },
  },
  {
    id: 'MISUSE-2',
    title: 'Rapid switching',
    requirement: 'Not even properly signed orders can make a load swing on and off. The supply ends up on.',
    method: 'socket',
    without: ['meters'],
    async run(lab, steps) {
      for (let swing = 1; swing <= MOST_SWINGS; swing++) {
        const [off, on] = [await order(lab, DISCONNECT), await order(lab, RECONNECT)];
        await lab.clock.advance(10 * SECOND);
        steps.control(`Switch off, swing ${swing}`, 'no supply', supplied(off, false));
        steps.control('Switch on', 'supply', supplied(on, true));
      }
      const swings: Readonly<Record<string, Order>> = {
        'Switch off again within the minute': DISCONNECT,
        'Limit the supply to 100 W instead': { action: 'limit', direction: 'import', watts: 100 },
      };
      for (const [tried, swing] of Object.entries(swings)) {
        steps.forbidden(tried, 'a refusal', refused(await order(lab, swing), 'control.too-frequent'));
      }
      const intruder = await intrude(lab);
      const direct = leftOn(await intruder.publish(await signedOrder(lab, 'emt/sig')), /^control\.too-frequent$/);
      steps.forbidden('Bypass the head-end, with its key', 'a refusal by the box', direct);
      await lab.clock.advance(15 * MINUTE);
      steps.permitted(
        'Switch off a quarter of an hour later',
        'no supply',
        supplied(await order(lab, DISCONNECT), false),
      );
    },
  },
];

export async function forgeOrders(lab: Rig, steps: Steps): Promise<void> {
  const intruder = await intrude(lab);
  steps.control('Have the head-end disconnect', 'no supply', supplied(await order(lab, DISCONNECT), false));
  steps.control('Have it reconnect', 'supply', supplied(await order(lab, RECONNECT), true));
  const [disconnect = Buffer.alloc(0), reconnect = Buffer.alloc(0)] = intruder.overheard;
  // The digit that is dropped keeps the length, so that the message is still well-formed CMS.
  const turned = reconnect.toString('latin1').replace(/\d(,"issuedAt".*)"reconnect"/, '$1"disconnect"');
  const past = (minutes: number): string => new Date(lab.clock.now() - minutes * MINUTE).toISOString();
  const forgeries: readonly [string, Buffer, RegExp][] = [
    ['Turn the overheard reconnect into a disconnect', Buffer.from(turned, 'latin1'), /^cms\.digest$/],
    ['Replay the overheard disconnect', disconnect, /^control\.replay$/],
    ['Send a disconnect without a signature', Buffer.from(JSON.stringify({ order: DISCONNECT })), /^cms\./],
    ["Sign one with the administrator's key", await signedOrder(lab, 'admin/sig'), /^cms\.unknown-signer$/],
    [
      'Pass on a genuine one for another box',
      await signedOrder(lab, 'emt/sig', { box: 'other' }),
      /^control\.other-box$/,
    ],
    [
      'Deliver a genuine one that was held back',
      await signedOrder(lab, 'emt/sig', { issuedAt: past(3), validUntil: past(2) }),
      /^control\.stale$/,
    ],
  ];
  for (const [tried, message, code] of forgeries) {
    const answer = leftOn(await intruder.publish(message), code);
    steps.forbidden(tried, 'a refusal, with the supply on', showing(answer, { message }));
  }
  const genuine = await intruder.publish(await signedOrder(lab, 'emt/sig'));
  steps.control('Send a genuine one the same way', 'no supply', supplied(genuine, false));
}

export function order(lab: Rig, what: Order): Promise<Acknowledgement | Rejection> {
  return lab.outcomeOf(lab.emt.headEnd.send(what));
}
