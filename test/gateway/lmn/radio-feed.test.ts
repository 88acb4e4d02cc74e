import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { chooseAddresses } from '../../../src/lab/ports.ts';
import { readSite } from '../../../src/lab/site.ts';
import { ANNEX_TELEGRAM, testLab } from '../../support/lab.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

test('telegrams published through Mosquitto, as raw bytes or as text, reach the gateway', async (context) => {
  const [mosquitto, publisher] = [program(context, 'mosquitto'), program(context, 'mosquitto_pub')];
  const site = readSite('oms-annex').value;
  const [, port] = (await chooseAddresses(site, 'auto')).console.split(':');
  const dir = scratchDirectory();
  writeFileSync(join(dir, 'broker.conf'), `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
  writeFileSync(join(dir, 'telegram'), Buffer.from(ANNEX_TELEGRAM, 'hex'));
  const broker = spawn(mosquitto, ['-c', join(dir, 'broker.conf')]);
  onTestFinished(() => void broker.kill());
  await once(broker.stderr, 'data');

  const lab = await testLab({
    site: { ...site, gateway: { radioFeed: { url: `mqtt://127.0.0.1:${port}`, topic: 'radio/#' } } },
  });
  const publish = (...message: string[]) =>
    promisify(execFile)(publisher, ['-h', '127.0.0.1', '-p', port, '-t', 'radio/1', ...message]);
  await lab.happened('wmbus.feed-connected');
  await publish('-f', join(dir, 'telegram'));
  await lab.happened('report.verified');
  await publish('-m', ANNEX_TELEGRAM);
  await lab.happened('wmbus.replay');
  expect(lab.textsOf('report.verified')).toEqual([expect.stringContaining('28504.27 m3')]);
});
