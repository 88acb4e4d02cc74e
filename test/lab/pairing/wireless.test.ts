import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../../../src/base/bytes.ts';
import { aesCmac } from '../../../src/base/cmac.ts';
import { LabClock } from '../../../src/base/lab-clock.ts';
import { socketNetwork } from '../../../src/base/sockets.ts';
import { HOUR } from '../../../src/base/time.ts';
import { WirelessBench } from '../../../src/lab/pairing/wireless.ts';
import { startMeters } from '../../../src/peers/meters/meters.ts';
import { FAULT_KINDS, meterSchema } from '../../../src/peers/meters/settings.ts';

const KEY = '000102030405060708090A0B0C0D0E0F';
const key = Buffer.from(KEY, 'hex');
/** OMS volume 2, annex N.2.3, and the MAC key that it prints. */
const ANNEX =
  '434493157856341233038C2075900F002C25B30A000021924D4F2FB66E017A75002007109058475F4BC91DF878B80A1B0F98B629024AAC727942BFC549233C0140829B93';
const ANNEX_MAC_KEY = Buffer.from('C9CD19FF5A9AAD5A6BBDA13BD2C4C7AD', 'hex');

const codes = (report) => report.checks.flatMap(({ code }) => code ?? []);

async function listenTo(id: string, faults: unknown[], seed = 1) {
  const clock = new LabClock(Date.UTC(2026, 0, 1));
  const bench = new WirelessBench({ id, key });
  const wmbus = { send: (bytes) => bench.hear(toHex(bytes), clock.now()), close: async () => {} };
  const neighbour = { id: '8EMU0100000077', link: 'wmbus', key: KEY, faults: ['bad-crc'] };
  const settings = [{ id, link: 'wmbus', key: KEY, faults }, neighbour].map((meter) => meterSchema.parse(meter));
  const meters = await startMeters({
    clock,
    network: socketNetwork(clock),
    announce: () => {},
    seed,
    endpoints: { wmbus },
    meters: settings,
  });
  await clock.advance(5 * HOUR);
  await meters.close();
  return bench.report();
}

function judge(lines: string[], trial = {}) {
  const bench = new WirelessBench({ id: '7ELS3312345678', key, ...trial });
  for (const line of lines) bench.hear(line);
  return bench.report();
}

test.each(['1', '6', '7', '8', '9'])(
  'a sound wireless meter of sector %s passes beside a broken neighbour',
  async (sector) => {
    const { ok, checks } = await listenTo(`${sector}EMU0112345678`, []);
    expect(checks.filter(({ verdict }) => verdict !== 'pass').map(({ layer }) => layer)).toEqual(['tls']);
    expect(ok).toBe(true);
  },
);

test.each(FAULT_KINDS)('the fault %s of a wireless meter is named, and nothing else', async (fault) => {
  for (const sector of [1, 7, 8])
    expect(codes(await listenTo(`${sector}EMU0112345678`, [fault], sector))).toEqual([`pair.${fault}`]);
});

test('faults are told apart when they come together, only at times, or out of order', async () => {
  const named = async (...faults) => codes(await listenTo('7EMU0112345678', faults));
  expect(await named('crcs-left-in', 'reversed-key', 'wrong-mac-range')).toEqual([
    'pair.crcs-left-in',
    'pair.reversed-key',
    'pair.wrong-mac-range',
  ]);
  expect(await named({ kind: 'bad-crc', rate: 0.2 })).toEqual(['pair.bad-crc']);
  expect(await named({ kind: 'late', rate: 1, delay: '20m', from: '1h', until: '61m' })).toEqual(['pair.late']);
});

test('the example of the OMS annex passes, and fails under another key or id', () => {
  expect(judge([ANNEX]).checks[6]).toEqual({
    layer: 'registers',
    verdict: 'pass',
    message: '7-0:3.1.0*255 = 28504.27 m3',
  });
  expect(judge([ANNEX], { key: Buffer.alloc(16) }).checks[2]).toMatchObject({
    code: 'pair.wrong-key',
    bytes: ANNEX,
    offset: 22,
  });
  expect(judge([ANNEX], { id: '7ELS0012345678' }).checks[1].message).toContain('heard were 7ELS3312345678');
  expect(codes(judge([]))).toEqual(['pair.silent']);
  expect(codes(judge(['hello']))).toEqual(['pair.malformed']);
});

test('a MAC over other bytes is named by what it covers', () => {
  const withMacOver = (hex: string) =>
    ANNEX.replace('21924D4F2FB66E01', toHex(aesCmac(ANNEX_MAC_KEY, Buffer.from(hex, 'hex')).subarray(0, 8)));
  const finding = (hex: string) => judge([withMacOver(hex)]).checks[3];
  expect(finding(ANNEX.slice(72)).message).toBe('the MAC covers the encrypted blocks alone');
  expect(finding(`002C25B30A0000${ANNEX.slice(60)}`).message).toBe('the MAC covers the FCL too');
  expect(finding('00')).toMatchObject({
    code: 'pair.wrong-mac',
    message: expect.stringContaining('not 21924D4F2FB66E01'),
  });
});

test('a telegram with any byte changed gives a report', () => {
  const change = fc.tuple(fc.nat(ANNEX.length / 2 - 1), fc.nat(255));
  const reports = ([offset, byte]) =>
    judge([toHex(Buffer.from(ANNEX, 'hex').fill(byte, offset, offset + 1))]).checks.length >= 8;
  fc.assert(fc.property(change, reports), { seed: 1, numRuns: 200 });
});
