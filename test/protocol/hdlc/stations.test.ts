import { expect, test } from 'vitest';
import { LabClock } from '../../../src/base/lab-clock.ts';
import { seededRandom } from '../../../src/base/random.ts';
import { DEFAULT_BUS, superimpose } from '../../../src/protocol/hdlc/bus-settings.ts';
import { encodeFrame } from '../../../src/protocol/hdlc/frame.ts';
import { scanFrames } from '../../../src/protocol/hdlc/frame-reader.ts';
import { BusMaster } from '../../../src/protocol/hdlc/master.ts';
import { SecondaryStation } from '../../../src/protocol/hdlc/secondary.ts';

/** A master and stations that echo each message, on a wire that `disturb` may spoil in both directions. */
function bus(count, { disturb = (bytes) => [bytes], settings = DEFAULT_BUS, theirs = settings, echo = true } = {}) {
  const clock = new LabClock(0);
  const delivered = [];
  const stations = Array.from({ length: count }, (_none, n) => {
    return new SecondaryStation(theirs, seededRandom(n), () => String(n + 1).padStart(20, '0'));
  });
  const onAir = new Map();
  const send = (frame, delay) => {
    const [bytes, at] = [encodeFrame(frame), clock.now() + delay + 1];
    const other = onAir.get(at);
    onAir.set(at, other ? superimpose(other, bytes) : bytes);
    if (!other) clock.at(at, () => disturb(onAir.get(at)).map((heard) => master.station.receive(heard)));
  };
  const hear = (station, frame) => {
    const reaction = station.receive(frame);
    if (reaction?.message) delivered.push(reaction.message);
    if (reaction?.message && echo) station.queue(reaction.message);
    if (reaction) send(reaction.reply ?? station.answer(), reaction.delay ?? 0);
  };
  const write = (bytes) => {
    for (const { frame } of scanFrames(Buffer.concat(disturb(bytes)))) {
      if (frame) for (const station of stations) hear(station, frame);
    }
  };
  const master = new BusMaster({ settings, clock, write });
  const link = async () => master.connect((await master.assign()).joined[0], 'plain');
  return { master, stations, delivered, link, run: (work) => clock.run(work) };
}

test('a full bus gets distinct addresses in spite of collisions, and one meter more is refused', async () => {
  const { master, stations, run } = bus(64);
  const { joined, refusals } = await run(master.assign());
  expect(master.station.counts.damaged).toBeGreaterThan(0);
  expect(new Set(joined.map(({ address }) => address)).size).toBe(63);
  expect(new Set(stations.map(({ address }) => address)).size).toBe(64);
  expect(refusals).toMatchObject([{ code: 'hdlc.bus-full' }]);
});

test('a roll call frees the address of a meter that is gone, and it gets one again when it is back', async () => {
  const { master, stations, run } = bus(3);
  await run(master.assign());
  const gone = stations.pop();
  expect(await run(master.rollCall())).toMatchObject([{ address: gone.address }]);
  stations.push(gone);
  expect((await run(master.assign())).joined).toHaveLength(1);
});

test('segmented messages arrive once and in order over a line that loses, damages and cuts frames', async () => {
  const random = seededRandom('line');
  let rate = 0;
  const spoil = [
    () => [],
    (bytes) => [bytes.subarray(0, 12)],
    (bytes) => [bytes.map((byte, at) => byte ^ Number(at === 6))],
  ];
  const disturb = (bytes) => (random.next() < rate ? spoil[random.integer(0, 2)](bytes) : [bytes]);
  const { master, delivered, link, run } = bus(1, { disturb });
  const open = await run(link());
  rate = 0.1;
  const messages = Array.from({ length: 40 }, (_none, n) => Buffer.alloc(1 + 170 * n, n).toString('hex'));
  for (const message of messages) {
    expect((await run(open.exchange(Buffer.from(message, 'hex'), 'echo'))).toString('hex')).toBe(message);
  }
  expect(delivered.map((message) => message.toString('hex'))).toEqual(messages);
  expect(master.station.counts.repeated).toBeGreaterThan(5);
});

test('a link fails with its cause: silence, a restart, or an answer that never comes', async () => {
  const causeAfter = async (mishap, options = {}) => {
    const { stations, link, run } = bus(1, options);
    const open = await run(link());
    mishap(stations);
    return run(open.exchange(Buffer.of(1), 'echo')).catch(({ code }) => code);
  };
  expect(await causeAfter((stations) => stations.pop())).toBe('hdlc.no-answer');
  expect(await causeAfter(([station]) => station.disconnect())).toBe('hdlc.disconnected');
  expect(await causeAfter(() => {}, { echo: false })).toBe('hdlc.no-data');
});

test('a message over the limit is rejected', async () => {
  const { link, run, delivered } = bus(1);
  const open = await run(link());
  await expect(run(open.exchange(Buffer.alloc(70_000), 'echo'))).rejects.toMatchObject({ code: 'hdlc.frame-rejected' });
  expect(delivered).toEqual([]);
});

test('the address order is a setting on which both ends must agree', async () => {
  const settings = { ...DEFAULT_BUS, addressOrder: 'selector-first' };
  const joined = async ({ master, run }) => (await run(master.assign())).joined.length;
  expect([await joined(bus(1, { settings })), await joined(bus(1, { theirs: settings }))]).toEqual([1, 0]);
});
