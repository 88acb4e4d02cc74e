import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { parseAddress } from '../../src/base/address.ts';
import { LabDirectory } from '../../src/lab/directory.ts';
import { openLab } from '../../src/lab/open-lab.ts';
import { chooseAddresses, PortClaim } from '../../src/lab/ports.ts';
import { readSite } from '../../src/lab/site.ts';
import { readStatus } from '../../src/protocol/management/device.ts';
import { testLab } from '../support/lab.ts';
import { scratchDirectory } from '../support/scratch.ts';

async function take(port = 0) {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

test('labs that choose at the same time, and have opened nothing yet, get different ports', async () => {
  // Without the claim, two of 150 would share one of the 1,000 blocks in all but one run of 100,000.
  const claims = Array.from({ length: 150 }, () => new PortClaim());
  onTestFinished(() => claims.forEach((claim) => void claim.release()));
  const site = readSite({}).value;
  const chosen = (await Promise.all(claims.map((claim) => claim.choose(site, 'auto')))).flatMap(Object.values);
  expect(new Set(chosen).size).toBe(chosen.length);
});

test('a resumed lab moves off a taken port if asked to, and says so if the gateway dials that port', async () => {
  const first = await testLab({ site: {} });
  const { path: dir, manifest } = first.directory;
  await expect(openLab({ dir, ports: 'auto' })).rejects.toMatchObject({ code: 'lab.running' });
  await first.stop();

  await take(first.directory.address('wmbus').port);
  await expect(testLab({ dir, ports: undefined })).rejects.toMatchObject({ code: 'network.listen' });
  const second = await testLab({ dir });
  const { addresses } = LabDirectory.open(dir).manifest;
  expect(addresses).toEqual({ ...manifest.addresses, wmbus: second.info.endpoints.wmbus });
  expect(addresses.wmbus).not.toBe(manifest.addresses.wmbus);
  expect((await second.call(readStatus, {})).state).toBe('operational');
  await second.stop();

  await take(first.directory.address('infoReport').port);
  await expect(testLab({ dir })).rejects.toThrow(/infoReport.*profiles hold this port.*another --dir/);
  await testLab({ dir, without: ['emt'] });
});

test('no lab is made on a port that it could not leave, so the next try is free to choose', async () => {
  const dir = scratchDirectory();
  const site = { gateway: { dials: { management: `127.0.0.1:${await take()}` } } };
  await expect(testLab({ dir, site })).rejects.toThrow(/management.*in use/);
  expect(LabDirectory.holdsLab(dir)).toBe(false);
});

/** The last port of a block that is free, which is the one that a claim on that block would open. */
async function lastPortOfFreeBlock() {
  const { wakeup } = await chooseAddresses(readSite({}).value, 'auto');
  return parseAddress(wakeup).port + 19;
}

test('a lab resumes although its site names the last port of a block', async () => {
  const wmbus = `127.0.0.1:${await lastPortOfFreeBlock()}`;
  const first = await testLab({ site: { gateway: { endpoints: { wmbus } } } });
  await first.stop();
  expect((await testLab({ dir: first.directory.path })).info.endpoints.wmbus).toBe(wmbus);
});

test("a resumed lab claims no block for a port that its site names, and so leaves the user's servers theirs", async () => {
  const port = await lastPortOfFreeBlock();
  const site = { gateway: { dials: { infoReport: `127.0.0.1:${port - 1}` } } };
  const first = await testLab({ site, without: ['emt'] });
  await first.stop();
  await testLab({ dir: first.directory.path, without: ['emt'] });
  expect(await take(port)).toBe(port);
});
