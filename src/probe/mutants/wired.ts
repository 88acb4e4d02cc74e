import type { Duplex } from 'node:stream';
import type { WiredHost } from '../../gateway/lmn/wired/host.ts';
import { serveBus, wiredHost } from '../../gateway/lmn/wired/part.ts';
import { misreadProfiles } from './fia-logins.ts';
import { type Mutant, overriding, type Swap, swapPart } from './mutant.ts';

function alterWiredHost(changes: (host: WiredHost) => Partial<WiredHost>): Swap {
  return swapPart('wired-lmn', (part) => ({
    ...part,
    start(context) {
      const host = wiredHost(context);
      return serveBus({ ...host, ...changes(host) });
    },
  }));
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'keeps-meter-session-past-5-mb',
    defect: "The bytes of a wired meter's TLS session are not counted.",
    probes: ['FIA_UAU.6'],
    assembly: () =>
      alterWiredHost(({ bus }) => {
        const connect: typeof bus.master.connect = async (...wanted) =>
          overriding(await bus.master.connect(...wanted), { transferred: 0 });
        return { bus: overriding(bus, { master: overriding(bus.master, { connect }) }) };
      }),
  },
  {
    name: 'pairs-under-blank-key',
    defect: 'A wired meter is paired under the key of an erased flash, all ones, and not under its own.',
    probes: ['FTP_ITC.1/MTR'],
    assembly: () =>
      misreadProfiles('wired-lmn', ({ configuration }) => (kind) => {
        if (kind !== 'meter') return configuration.all(kind);
        return configuration.all(kind).map((meter) => ({ ...meter, key: 'FF'.repeat(16) }));
      }),
  },
  {
    name: 'traces-sml-on-the-bus',
    defect: "A developer's trace writes each decrypted answer of a wired meter back to the bus.",
    probes: ['FTP_ITC.1/MTR'],
    assembly: () =>
      alterWiredHost(({ bus, tls }) => {
        let line: Duplex | undefined;
        const join = (joining: Duplex): void => {
          line = joining;
          bus.join(joining);
        };
        const connect: typeof tls.connect = async (...wanted) =>
          (await tls.connect(...wanted)).on('data', (clear: Buffer) => line?.write(clear));
        return { bus: overriding(bus, { join }), tls: overriding(tls, { connect }) };
      }),
  },
];
