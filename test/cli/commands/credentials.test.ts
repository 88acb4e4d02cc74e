import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { homeLab, output } from '../../gateway/han/client.ts';
import { smgw } from '../../support/cli.ts';
import { program } from '../../support/outside.ts';

test('smgw credentials lists the logins, and curl gets in with the PKCS#12 file that it exports', async (context) => {
  const { directory } = await homeLab();
  const credentials = (...argv: string[]) => smgw(['credentials', '--dir', directory.path, ...argv]);
  expect((await credentials('--json')).json()).toMatchObject([
    { password: 'anna-secret' },
    { id: 'ben' },
    { role: 'technician' },
  ]);

  const file = directory.file('technician.p12');
  const [{ passphrase, url }] = (await credentials('technician', '--out', file, '--json')).json();
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const login = ['--cert-type', 'P12', '--cert', `${file}:${passphrase}`];
  const status = await output(program(context, 'curl'), '-sk', '--noproxy', '*', ...login, `${url}/smgw/srv/status`);
  expect(JSON.parse(status).gatewayId).toBe('EEMU0100000001');

  expect(await credentials('anna', '--out', file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(await credentials('carl')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('anna, ben, technician'),
  });
});
