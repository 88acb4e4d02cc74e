import { expect, test } from 'vitest';
import { LabClock } from '../../../../src/base/lab-clock.ts';
import { Meter } from '../../../../src/peers/meters/meter.ts';
import { meterSchema } from '../../../../src/peers/meters/settings.ts';
import { answerFile } from '../../../../src/peers/meters/wired/sml-server.ts';
import { meaningOf } from '../../../../src/protocol/sml/attention.ts';
import { valuesOf } from '../../../../src/protocol/sml/client.ts';
import { OBJECT, objectPath, objectTree } from '../../../../src/protocol/sml/objects.ts';
import { serverIdOf } from '../../../../src/protocol/sml/server-id.ts';

const id = '1EMU0100000001';
const meter = new Meter(meterSchema.parse({ id, link: 'hdlc', key: '00'.repeat(16) }), {
  clock: new LabClock(1.8e12),
  seed: 1,
});
const clientId = Buffer.of(1);

function ask(secure, ...bodies) {
  const requests = bodies.map((body) => ({ transactionId: clientId, body }));
  return answerFile(requests, { meter, serverId: serverIdOf(id), secure }).map(({ body }) => body);
}

test('a meter gives its registers, and takes a setting, only inside TLS', () => {
  const path = objectPath(OBJECT.clearMagneticTampering);
  const file = [
    { kind: 'open-request', clientId, fileId: clientId },
    { kind: 'get-list-request', clientId },
    { kind: 'get-parameter-request', path: objectPath('1-0:1.8.0*255') },
    { kind: 'set-parameter-request', path, tree: objectTree(path, { value: true }) },
    { kind: 'close-request' },
  ];
  const [, list, register, setting] = ask(false, ...file);
  expect([valuesOf(list.entries), meaningOf(register), meaningOf(setting)]).toEqual([
    [],
    'cannot read',
    'cannot write',
  ]);
  const secure = ask(true, ...file);
  expect([valuesOf(secure[1].entries), meaningOf(secure[3])]).toEqual([meter.read().values, 'ok']);
});

test('a request without Open and Close is refused', () => {
  expect(ask(true, { kind: 'get-list-request', clientId }).map(meaningOf)).toEqual(['unexpected message']);
});
