import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.ts';
import { testLab } from '../../support/lab.ts';
import { program } from '../../support/outside.ts';

const SITE = { meters: [{ id: '7EMU0100000002', link: 'wmbus' }] };

async function afterFourTelegrams(disturbance) {
  const lab = await testLab({ site: { ...SITE, links: [{ link: 'wmbus', after: '1s', ...disturbance }] } });
  await lab.clock.advance(HOUR + MINUTE);
  const { readings, rejected } = lab.summary();
  return { accepted: readings - 1, rejected };
}

test.each([
  [{ operator: 'drop' }, { accepted: 0, rejected: 0 }],
  [
    { operator: 'drop', for: '20m' },
    { accepted: 3, rejected: 0 },
  ],
  [
    { operator: 'delay', delay: '2m' },
    { accepted: 3, rejected: 0 },
  ],
  [{ operator: 'duplicate' }, { accepted: 4, rejected: 4 }],
  [
    { operator: 'replay', delay: '20m' },
    { accepted: 4, rejected: 2 },
  ],
  [
    { operator: 'reorder', delay: '1h' },
    { accepted: 2, rejected: 2 },
  ],
  [
    { operator: 'alter', offset: -1 },
    { accepted: 0, rejected: 4 },
  ],
])('a radio link with %o gives %o', async (disturbance, expected) => {
  expect(await afterFourTelegrams(disturbance)).toEqual(expected);
});

test('tshark opens a capture of all links and decrypts the WAN with the key log', async (context) => {
  const tshark = program(context, 'tshark');
  const lab = await testLab({ capture: true });
  await lab.clock.advance(DAY + MINUTE);
  await lab.stop();
  const port = (name) => lab.directory.address(name).port;
  const fields = 'frame.interface_name udp.length http.request.uri http.response.code tcp.checksum.status'.split(' ');
  const argv = [
    '-n',
    '-r',
    lab.directory.file('capture.pcapng'),
    '-T',
    'fields',
    ...fields.flatMap((field) => ['-e', field]),
  ];
  argv.push('-o', `tls.keylog_file:${lab.directory.file('capture.keylog')}`, '-o', 'tcp.check_checksum:TRUE');
  argv.push('-d', `tcp.port==${port('infoReport')},tls`, '-d', `tls.port==${port('infoReport')},http`);
  const rows = execFileSync(tshark, argv, { encoding: 'utf8', stdio: 'pipe' })
    .trim()
    .split('\n')
    .map((row) => row.split('\t'));
  expect(new Set(rows.map(([net]) => net))).toContain('LMN');
  expect(rows.filter((row) => row[1] === '116')).toHaveLength(1);
  expect(rows.filter((row) => row[2] === '/reports')).toHaveLength(lab.emt.verified);
  expect(lab.emt.verified).toBeGreaterThan(0);
  expect(rows.filter((row) => row[4] === '0')).toEqual([]);
});
