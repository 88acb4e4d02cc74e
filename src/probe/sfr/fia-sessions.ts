import { formatDuration, HOUR, MINUTE, SECOND } from '../../base/time.ts';
import { startMeters } from '../../peers/meters/meters.ts';
import { DEFAULT_BUS, routeOf } from '../../protocol/hdlc/bus-settings.ts';
import { FrameReader } from '../../protocol/hdlc/frame-reader.ts';
import { deleteProfile } from '../../protocol/management/profiles.ts';
import { amend } from '../actors/administrator.ts';
import { answered, asConsumer, asTechnician, challengeIn, digestFor, HanClient, type Reply } from '../actors/han.ts';
import { startImpostor } from '../actors/impostor.ts';
import { all, equal } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, EMPTY_FLAT, IMPORT } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';

const IDLE_LIMIT = 10 * MINUTE;
const WAN_LIMIT = 48 * HOUR;
const LMN_LIMIT = 5_000_000;
/** A maker's own object, large enough to reach the limit in a hundred readings. */
const BULK = { obis: '1-0:128.0.0*255', bytes: 50_000 } as const;

export const PROBES: readonly Probe[] = [
  {
    id: 'FIA_UAU.6',
    title: 'Sessions end',
    requirement:
      'A consumer or technician proves themselves again after 10 idle minutes. A WAN channel ends after 48 hours, and a ' +
      "meter's after 5 MB.",
    method: 'socket',
    site: { ...EMPTY_FLAT, meters: [{ id: ANNAS_METER, link: 'hdlc' }], unpaired: [ANNAS_METER] },
    async run(lab, steps) {
      steps.element('FIA_UAU.6.1');
      for (const limit of [idleness, volume, age]) await limit(lab, steps);
    },
  },
];

async function idleness(lab: Rig, steps: Steps): Promise<void> {
  const sessions = Object.entries({ Anna: asConsumer(lab), 'the technician': asTechnician(lab) });
  const state = (open: boolean): Finding =>
    all(
      ...sessions.map(([who, { connected }]) =>
        equal(`the session of ${who}`, connected ? 'open' : 'closed', open ? 'open' : 'closed'),
      ),
    );
  const browser = new HanClient(lab, 'consumer');
  const challenge = challengeIn(await browser.send('/'));
  const useAll = async (): Promise<Reply> => {
    for (const [, session] of sessions) await session.send('/');
    return browser.send('/', { headers: { authorization: digestFor(challenge, lab.consumer('anna'), '/') } });
  };
  await useAll();
  await lab.clock.advance(IDLE_LIMIT - SECOND);
  steps.permitted(
    'Log in, and wait for 9 minutes and 59 seconds',
    'open sessions, and a Digest challenge that still holds',
    all(state(true), answered(await useAll(), 200)),
  );
  await lab.clock.advance(IDLE_LIMIT);
  steps.forbidden(
    'Wait for 10 minutes',
    'closed sessions, and a new challenge',
    all(state(false), answered(await useAll(), 401)),
  );
}

async function volume(lab: Rig, steps: Steps): Promise<void> {
  const { clock, network, directory } = lab;
  const parameters = { get: () => Buffer.alloc(BULK.bytes), set: () => false };
  const meters = await startMeters({
    ...{ clock, network, announce: () => {}, seed: directory.manifest.seed },
    endpoints: { hdlc: lab.address('hdlc') },
    meters: directory.site.meters,
    parameters: () => parameters,
  });
  lab.defer(() => meters.close());
  await lab.install({
    kind: 'meter',
    id: ANNAS_METER,
    link: 'hdlc',
    key: lab.meterKey(ANNAS_METER),
    interval: '1m',
    obis: [IMPORT, BULK.obis],
  });
  await clock.advance((LMN_LIMIT / BULK.bytes) * MINUTE);
  const sessions = meterSessions(lab);
  const total = sessions.reduce((sum, bytes) => sum + bytes, 0);
  steps.control('Have a wired meter read every minute that answers with 50 kB', 'more than 5 MB on the bus', {
    met: total > LMN_LIMIT,
    got: `${total} bytes of TLS`,
  });
  const longest = Math.max(...sessions);
  steps.forbidden('Count the bytes of each TLS session on the bus', 'a session that ends shortly before 5 MB', {
    met: longest <= LMN_LIMIT && longest > 0.9 * LMN_LIMIT,
    got: `sessions of ${sessions.join(' and ')} bytes`,
  });
  await lab.call(deleteProfile, { kind: 'meter', id: ANNAS_METER });
  await clock.settle();
}

/** The payload of each HDLC link that carried TLS, both ways. A link begins with SNRM, and has one session. */
function meterSessions(lab: Rig): number[] {
  const readers = { in: new FrameReader(), out: new FrameReader() };
  const sessions: number[] = [];
  for (const { conversation, direction, bytes } of lab.passages) {
    for (const { frame } of conversation.link.name === 'hdlc' ? readers[direction].push(bytes) : []) {
      if (!frame || routeOf(DEFAULT_BUS, frame)?.selector !== DEFAULT_BUS.selectors.tls) continue;
      if (frame.type === 'SNRM') sessions.push(0);
      if (frame.type === 'I') sessions.push((sessions.pop() ?? 0) + (frame.information?.length ?? 0));
    }
  }
  return sessions;
}

/** The lab's administrator hangs up at 48 hours by itself, so a server that never does stands in for it. */
async function age(lab: Rig, steps: Steps): Promise<void> {
  const peer = await startImpostor(lab, lab.directory.credential('admin/tls'));
  await amend(
    lab,
    { kind: 'administrator', id: 'admin' },
    { management: peer.address, channel: { idleTimeout: '0s' } },
  );
  await lab.clock.advance(MINUTE);
  const passed = lab.tap('management');
  const opened = lab.clock.now();
  const wake = async (handshakes: number): Promise<Finding> => {
    await lab.admin.channels.wake(lab.gatewayId);
    await lab.clock.settle();
    return equal('the number of handshakes', peer.handshakes.length, handshakes);
  };
  await wake(1);
  await lab.clock.advanceTo(opened + WAN_LIMIT - SECOND);
  steps.permitted(
    'Keep a MANAGEMENT channel, and wake the gateway a second before it is 48 hours old',
    'the same channel',
    await wake(1),
  );
  await lab.clock.advance(MINUTE);
  const closed = passed().find(({ kind, direction }) => kind === 'close' && direction === 'out');
  const life = closed ? formatDuration(closed.at - opened) : 'not over';
  steps.forbidden(
    'Wake it again a minute later',
    'a channel that the gateway ended at 48 hours, and a new handshake',
    all(equal("the channel's life", life, formatDuration(WAN_LIMIT)), await wake(2)),
  );
}
