import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseHex } from '../../../src/base/bytes.ts';
import { encodeFrame, readFrame } from '../../../src/protocol/hdlc/frame.ts';
import { FrameReader } from '../../../src/protocol/hdlc/frame-reader.ts';
import { smgw } from '../../support/cli.ts';

// From the tests of pwitab/dlms-cosem and toreamun/amshan (both MIT).
const [SNRM, UA, AARQ, WITH_FLAG_INSIDE] = [
  '7E A008 0223 21 93 BD64 7E',
  '7E A01F 21 0223 73 E6C7 818012 05019A 06019A 070400000001 080400000001 CCA2 7E',
  '7E A02C 0223 21 10 AF9F E6E600 601DA109060760857405080101BE10040E01000000065F1F0400001E1DFFFF C5E4 7E',
  '7E A027 01 0201 10 5A87 E6E700 0F40000000090C07E4020F06011922FF8000000201060000157E EA5E 7E',
].map((text) => parseHex(text));
const FRAMES = [SNRM, UA, AARQ, WITH_FLAG_INSIDE];
const decodeFrame = (bytes: Buffer) => readFrame(bytes, 0).frame;

test('published frames decode, and encode to the same bytes', () => {
  expect(FRAMES.map(decodeFrame)).toMatchObject([
    { type: 'SNRM', destination: [1, 17], source: [16], pollFinal: true },
    { type: 'UA', destination: [16], source: [1, 17] },
    { type: 'I', sendSequence: 0, receiveSequence: 0 },
    { type: 'I', destination: [0], source: [1, 0] },
  ]);
  expect(FRAMES.map((bytes) => encodeFrame(decodeFrame(bytes)))).toEqual(FRAMES);
});

test('a checksum in the wrong byte order is named as such', () => {
  expect(readFrame(parseHex('7E A008 0223 21 93 64BD 7E'), 0)).toMatchObject({
    code: 'hdlc.hcs',
    offset: 7,
    message: expect.stringContaining('send the low byte first'),
  });
});

test('no flipped bit passes', () => {
  for (let bit = 0; bit < 8 * AARQ.length; bit++) {
    const damaged = Buffer.from(AARQ);
    damaged[bit >> 3] ^= 1 << (bit & 7);
    const found = readFrame(damaged, 0);
    // A longer length has it wait for the rest.
    if (found === undefined) expect(bit >> 3).toBeOneOf([1, 2]);
    else expect(found.code).toMatch(/^hdlc\./);
  }
});

test('frames are found again after noise, after a cut frame and with shared flags, in pieces of any size', () => {
  const found = fc.property(
    fc.uint8Array(),
    fc.nat(AARQ.length - 3),
    fc.integer({ min: 1, max: 30 }),
    (noise, cut, step) => {
      const line = Buffer.concat([noise, SNRM, AARQ.subarray(0, cut), UA, WITH_FLAG_INSIDE.subarray(1)]);
      const reader = new FrameReader();
      const heard = [];
      for (let at = 0; at < line.length; at += step) heard.push(...reader.push(line.subarray(at, at + step)));
      const frames = [...heard, ...reader.flush()].filter(({ frame }) => frame);
      expect(frames.map(({ bytes }) => bytes)).toEqual([SNRM, UA, WITH_FLAG_INSIDE]);
    },
  );
  fc.assert(found, { seed: 3, numRuns: 300 });
});

test('decode hdlc gives a line for each frame and each refused stretch', async () => {
  const stdin = Buffer.concat([SNRM, Buffer.of(1, 2), AARQ.subarray(0, 20)]);
  const { status, json } = await smgw(['decode', 'hdlc', '--json', '-'], { stdin });
  expect(status).toBe(1);
  expect(json()).toMatchObject([
    { ok: true, offset: 0, type: 'SNRM' },
    { ok: false, offset: 10, error: { code: 'hdlc.noise' } },
    { ok: false, offset: 12, error: { code: 'hdlc.truncated' } },
  ]);
  expect((await smgw(['decode', 'hdlc', SNRM.toString('hex')])).stdout).toBe(
    'byte 0: SNRM from 16 to 1/17, poll/final\n',
  );
});
