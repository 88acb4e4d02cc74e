import { sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { parties, workbench } from '../../protocol/cms/parties.ts';
import { smgw } from '../../support/cli.ts';

const { files } = parties();
const signed = Buffer.from(`5755010e425349010012d6870000000050000000${'0b'.repeat(12)}`, 'hex');
const signature = sign('sha256', signed, { key: files['sig.key'], dsaEncoding: 'ieee-p1363' });
const packet = Buffer.concat([signed, Buffer.from('010a04007f00070101040103', 'hex'), signature]);

test('a packet is explained, and verified with the right certificate only', async (context) => {
  const { path } = workbench(context, files);
  const right = await smgw(['decode', 'wakeup', '-', '--json', '--cert', path('sig.crt')], { stdin: packet });
  expect(right.json()).toMatchObject([
    {
      ok: true,
      gatewayId: 'EBSI0101234567',
      time: '2012-07-13T11:01:20Z',
      timestampOrder: 'big-endian',
      signature: 'verified',
    },
  ]);
  const wrong = await smgw(['decode', 'wakeup', packet.toString('hex'), '--cert', path('enc.crt')]);
  expect([right.status, wrong.status]).toEqual([0, 1]);
  expect(wrong.stdout).toMatch(/though TR-03109 specifies little-endian.*NOT VALID/s);
});

test('a refused packet is shown with the offset of the mistake', async () => {
  const { status, stdout, stderr } = await smgw(['decode', 'wakeup', '-'], {
    stdin: Buffer.from(packet).fill(0, 20, 32),
  });
  expect([status, stderr]).toEqual([1, 'smgw: the padding must be twelve times 0B (wakeup.padding, byte 20)\n']);
  expect(stdout).toMatch(/20 {2}0{24} +padding/);
});
