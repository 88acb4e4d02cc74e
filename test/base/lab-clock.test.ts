import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { after, every, sleep, within } from '../../src/base/clock.ts';
import { LabClock, parseSpeed } from '../../src/base/lab-clock.ts';
import { Scope } from '../../src/base/scope.ts';
import { socketNetwork } from '../../src/base/sockets.ts';
import { DAY, HOUR, MINUTE } from '../../src/base/time.ts';

const LINK = { net: 'wan', name: 'echo' } as const;
const ANY_PORT = { host: '127.0.0.1', port: 0 };

test('timers run in order of time, then of setting, and cancelled ones never', async () => {
  const clock = new LabClock(0);
  const ran: string[] = [];
  clock.at(20, () => ran.push('late'));
  clock.at(10, () => ran.push('first'));
  clock.at(15, () => ran.push('cancelled')).cancel();
  clock.at(10, () => ran.push('second'));
  clock.at(21, () => ran.push('beyond'));
  await clock.advance(20);
  expect(ran).toEqual(['first', 'second', 'late']);
  expect(clock.now()).toBe(20);
});

test.each(['max', 1e9] as const)('at speed %s time stands still while bytes are on their way', async (speed) => {
  const clock = new LabClock(0);
  const network = socketNetwork(clock);
  const echo = await network.listen(LINK, ANY_PORT, (connection) => connection.pipe(connection));
  onTestFinished(() => echo.close());
  const delays: number[] = [];
  const ticker = every(clock, MINUTE, async (due) => {
    const connection = await network.dial(LINK, echo.address);
    connection.end(Buffer.alloc(300_000)).resume();
    await once(connection, 'close');
    delays.push(clock.now() - due);
  });
  clock.speed = speed;
  await sleep(clock, HOUR + 1);
  ticker.cancel();
  clock.halt();
  expect(delays).toEqual(Array(60).fill(0));
});

test('a datagram arrives before time moves', async () => {
  const clock = new LabClock(0);
  const network = socketNetwork(clock);
  const arrivals: number[] = [];
  const receiver = await network.receive(LINK, ANY_PORT, () => arrivals.push(clock.now()));
  onTestFinished(() => receiver.close());
  after(clock, 5, () => network.send(LINK, receiver.address, Buffer.from('x')));
  await clock.advance(DAY);
  expect(arrivals).toEqual([5]);
});

test('run moves time only as far as the work needs', async () => {
  const clock = new LabClock(0);
  every(clock, MINUTE, () => {});
  const silence = within(clock, HOUR, 'answer', new Promise(() => {}));
  await expect(clock.run(silence)).rejects.toMatchObject({ code: 'timeout', message: 'no answer within 1h' });
  expect(clock.now()).toBe(HOUR);
});

test('in real time the clock keeps its distance from the machine and fires timers', async () => {
  const clock = new LabClock(0);
  clock.speed = 'real';
  await sleep(clock, 2);
  clock.halt();
  expect(clock.now()).toBeGreaterThanOrEqual(2);
  expect(clock.now()).toBeLessThan(DAY);
});

test('closing a scope cancels its timers and cleans up newest first', async () => {
  const clock = new LabClock(0);
  const scope = new Scope(clock);
  const ran: string[] = [];
  scope.defer(() => ran.push('old'));
  scope.child().defer(() => ran.push('child'));
  after(scope.clock, 1, () => ran.push('timer'));
  await scope.close();
  await clock.advance(10);
  expect(ran).toEqual(['child', 'old']);
});

test('a speed is real, max or a positive factor', () => {
  expect(['REAL', 'max', '60', '1'].map(parseSpeed)).toEqual(['real', 'max', 60, 'real']);
  expect(() => parseSpeed('0')).toThrow(/not a speed/);
});
