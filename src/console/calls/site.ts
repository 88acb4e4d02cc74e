import { relative } from 'node:path';
import { z } from 'zod';
import { systemClock, within } from '../../base/clock.ts';
import { formatDecimal } from '../../base/decimal.ts';
import { causeOf, InputError } from '../../base/rejection.ts';
import { parseDuration, SECOND } from '../../base/time.ts';
import { unitSymbol } from '../../base/units.ts';
import { type Lab, PARTIES } from '../../lab/lab.ts';
import type { Meter } from '../../peers/meters/meter.ts';
import { duration } from '../../protocol/profiles/fields.ts';
import type { BenchView, MeterView } from '../browser/contract/bench.ts';
import type { Inspection } from '../browser/contract/messages.ts';
import type { SiteCalls, Snapshot } from '../browser/contract/site.ts';
import { openLayers } from '../inspector/layers.ts';
import { summarise } from '../inspector/summary.ts';
import { MESSAGES_PER_LINK } from '../tap/tap.ts';
import type { Workplace } from '../workplace.ts';
import { byNumber, type Routes, route } from './route.ts';

const METERS_IN_PICTURE = 6;
const MESSAGES_IN_SNAPSHOT = 24;
const MESSAGES_IN_LIST = 100;
/** Real time for which an answer waits for the log. A snapshot goes out without, and the next one has it. */
const PATIENCE = { snapshot: SECOND / 5, inspection: 3 * SECOND };

const speed = z.object({ speed: z.union([z.enum(['real', 'max', 'paused']), z.number().gt(0).max(1e6)]) });
const filter = z.object({
  /** A link or a network. */
  on: z.string().optional(),
  refused: z.boolean().optional(),
  search: z.string().max(200).default(''),
});

export const SITE_ROUTES: Routes<SiteCalls> = {
  'site.snapshot': snapshot,
  'site.inspect': route(byNumber, inspect),

  'site.speed': route(speed, (at, input) => {
    if (input.speed === 'paused') at.endJump();
    at.lab.clock.speed = input.speed;
  }),

  'site.advance': route(z.object({ duration: duration('1s', '10y') }), (at, input) =>
    at.jump(parseDuration(input.duration)),
  ),

  'site.follow-log': route(z.object({ on: z.boolean() }), (at, { on }) => {
    at.followingLog = on;
    if (!on) at.log.close();
  }),

  'site.messages': route(filter, ({ tap }, { on, refused, search }) => {
    const wanted = search.trim().toLowerCase();
    const messages = tap.messages.filter(({ link }) => !on || link.net === on || link.name === on);
    return (refused || wanted ? messages : messages.slice(0, MESSAGES_IN_LIST))
      .map(summarise)
      .filter((summary) => !refused || summary.refused)
      .filter(({ link, peer, gist }) => `${link} ${peer} ${gist}`.toLowerCase().includes(wanted))
      .slice(0, MESSAGES_IN_LIST);
  }),

  'site.logins': ({ lab: { info } }) => ({
    portal: info.endpoints.consumer,
    technician: info.parties.technician && info.endpoints.technician,
    consumers: info.parties.consumers.map(({ id, username, password }) => ({ id, username, password })),
  }),
};

export function meterView(meter: Meter): MeterView {
  const [main] = meter.read().values;
  const kilo = main && unitSymbol(main.unit) === 'Wh';
  const number = main && formatDecimal({ raw: main.raw, scaler: main.scaler - (kilo ? 3 : 0) });
  const display = main
    ? `${number?.replace(/(\.\d\d)\d+/, '$1')} ${kilo ? 'k' : ''}${unitSymbol(main.unit).replace('m3', 'm³')}`
    : '';
  const { link, interval } = meter.settings;
  return { id: meter.id, link, medium: meter.medium.name, interval, display };
}

/** What a gateway has detected and stopped takes a credential to learn, and is an exercise's hidden cause. */
function benchView(lab: Lab): BenchView {
  const { causes: _causes, explanations: _explanations, parts, ...visible } = lab.bench.status();
  return { ...visible, parts: parts.map(({ name }) => name) };
}

async function snapshot(at: Workplace): Promise<Snapshot> {
  await within(systemClock, PATIENCE.snapshot, 'log', at.followLog()).catch(() => {});
  const { lab, key, tap, notices, jumpingTo, followingLog, alarms } = at;
  const { site, path, gatewayId } = lab.directory;
  const nearby = relative(process.cwd(), path);
  const han = {
    consumer: site.consumers.length > 0,
    technician: site.technician,
    cls: site.controlBox !== undefined,
    devices: site.devices.length > 0,
  };
  const { messages } = tap;
  const meters = lab.meters.all.slice(0, METERS_IN_PICTURE).map(meterView);
  const judged = meters.flatMap(({ id }) => messages.find(({ peer, records }) => peer === id && records) ?? []);
  return {
    key,
    site: site.name ?? '',
    gatewayId,
    // An exercise's commands are typed in its own directory as well as in this one.
    directory: at.handouts || nearby.startsWith('..') ? path : nearby || '.',
    without: PARTIES.filter((party) => !lab.has(party)),
    now: lab.clock.now(),
    speed: lab.clock.speed,
    jumpingTo,
    bench: benchView(lab),
    meters,
    meterCount: lab.meters.all.length,
    han: (['consumer', 'technician', 'cls', 'devices'] as const).filter((member) => han[member]),
    open: tap.openLinks,
    messages: messages.slice(0, MESSAGES_IN_SNAPSHOT).map(summarise),
    judged: judged.map(summarise),
    notices,
    followingLog,
    reports: lab.has('emt') ? lab.emt.verified : 0,
    alarms,
  };
}

async function inspect(at: Workplace, { id }: { id: number }): Promise<Inspection> {
  const message = at.tap.messages.find((candidate) => candidate.id === id);
  if (!message) {
    const limit = `the tap keeps the latest ${MESSAGES_PER_LINK} of each link. Pause the clock to look at a busy one`;
    throw new InputError('console.message-gone', `message ${id} is no longer kept: ${limit}`);
  }
  // A reading that is under way may have begun before the message came.
  const reading = at.readLog().then(() => (message.records ? undefined : at.readLog()));
  const late = await within(systemClock, PATIENCE.inspection, 'answer', reading).catch(causeOf);
  return {
    summary: summarise(message),
    records: message.records ?? [],
    admission: message.handshake?.records ?? [],
    logTrouble: message.records ? undefined : (at.log.trouble ?? late ?? 'it is still being read'),
    ...(await openLayers(at.lab, message)),
  };
}
