import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { SECOND } from '../../src/base/time.ts';
import { hostBroker } from '../../src/fleet/broker.ts';
import { Exchange } from '../../src/fleet/exchange.ts';
import { addUp } from '../../src/fleet/figures.ts';
import { smgw } from '../support/cli.ts';

/** Longer than `status` takes to answer from what a broker has kept. */
const A_WHILE = 300;

test.each([
  ['the end of an earlier run', 'finished', '1m'],
  ['"fleet init"', 'prepared', '0s'],
])('"status --wait" does not take %s for the end of the run that follows', async (_what, kept, patience) => {
  const { url, close } = await hostBroker(0);
  onTestFinished(close);
  const shard = await Exchange.open({ url, name: 'default', patience: 10 * SECOND });
  onTestFinished(() => shard.close());
  const seat = { fleet: randomUUID(), founded: 1, shard: 1, shards: 1 };
  const report = (phase, verified: number) =>
    shard.send('status', 1, { ...seat, phase, figures: addUp([{ reports: { expected: verified, verified } }]) });
  await report(kept, 4);

  let result: Awaited<ReturnType<typeof smgw>> | undefined;
  await smgw(['fleet', 'status', '--broker', url]);
  void smgw(['fleet', 'status', '--broker', url, '--wait', '--patience', patience, '--json']).then((ended) => {
    result = ended;
  });
  await new Promise((resolve) => setTimeout(resolve, A_WHILE));
  while (!result) {
    await report('running', 6);
    await report('finished', 8);
    await new Promise((resolve) => setTimeout(resolve, A_WHILE));
  }
  expect(result.json()).toMatchObject([{ reports: { verified: 8 } }]);
});
