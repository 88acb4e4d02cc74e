import { onTestFinished } from 'vitest';
import { parseAddress } from '../../src/base/address.ts';
import type { Happening } from '../../src/base/happening.ts';
import { type LabOptions, openLab } from '../../src/lab/open-lab.ts';
import { scratchDirectory } from './scratch.ts';

/** A Monday, midnight in Berlin. */
export const START = Date.parse('2026-01-05T00:00:00+01:00');

/** OMS Vol. 2, Annex N.2.3, without link CRCs: meter 7ELS3312345678 reads 28504.27 m3. */
export const ANNEX_TELEGRAM =
  '434493157856341233038C2075900F002C25B30A000021924D4F2FB66E017A75002007109058475F4BC91DF878B80A1B0F98B629024AAC727942BFC549233C0140829B93';

/** A started lab with a paused clock, which stops when the running test ends. Pass `dir` to resume one. */
export async function testLab(options: Partial<LabOptions> = {}) {
  const dir = options.dir ?? scratchDirectory();
  const { lab } = await openLab({ start: START, ports: 'auto', ...options, dir });
  const seen: Happening[] = [];
  lab.happenings.on((happening) => seen.push(happening));
  onTestFinished(() => lab.stop());
  await lab.start();
  return Object.assign(lab, {
    /** Everything that happened, the gateway's system log included. */
    seen,
    textsOf: (kind: string) => seen.filter((happening) => happening.kind === kind).map(({ text }) => text),
    /** Resolves once something of this kind has happened, for what outside programs cause in their own time. */
    happened: (kind: string) =>
      new Promise<Happening>((resolve) => {
        const past = seen.find((happening) => happening.kind === kind);
        if (past) resolve(past);
        lab.happenings.on((happening) => happening.kind === kind && resolve(happening));
      }),
    /** Writes lines to the radio port and waits until they have been dealt with. */
    async radio(...lines: string[]) {
      const receiver = await lab.network.dial({ net: 'lmn', name: 'wmbus' }, parseAddress(lab.info.endpoints.wmbus));
      receiver.end(lines.join('\n')).resume();
      await lab.clock.settle();
    },
  });
}
