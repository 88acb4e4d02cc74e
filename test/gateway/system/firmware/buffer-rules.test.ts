import { expect, test } from 'vitest';
import { attempt } from '../../../../src/base/rejection.ts';
import { displacedBy } from '../../../../src/gateway/system/firmware/buffer-rules.ts';
import { emulatedProduct } from '../../../../src/protocol/firmware/manifest.ts';

test.for([
  ['meter', ['display'], undefined],
  ['meter', ['meter', 'display'], 'display'],
  ['meter', ['prepayment', 'display'], 'prepayment'],
  ['meter', ['meter', 'meter'], 'firmware.busy'],
  ['display', ['meter'], undefined],
  ['display', ['display'], 'display'],
  ['display', ['prepayment', 'display'], 'display'],
  ['display', ['meter', 'load-switch'], 'load-switch'],
  ['display', ['meter', 'meter'], 'firmware.busy'],
])('an image for a %s that meets %j in the buffer displaces %s', ([arriving, buffered, expected]) => {
  const image = (kind) => ({ model: emulatedProduct(kind) });
  const result = attempt(() => displacedBy(image(arriving), buffered.map(image)));
  expect(result?.code ?? result?.model.kind).toBe(expected);
});
