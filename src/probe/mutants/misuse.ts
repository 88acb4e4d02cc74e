import { verify } from 'node:crypto';
import { publicKeyObject } from '../../pki/keys.ts';
import { alterDoor, alterTable, extraPart, type Mutant, misleadPart, overriding } from './mutant.ts';

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'waits-for-silent-clients',
    defect: "The time limit of a handshake begins only with the client's first byte.",
    probes: ['MISUSE-3b'],
    assembly: () =>
      alterDoor((door) => ({
        async secure(transport, reception) {
          await new Promise((resolve) => transport.once('readable', resolve));
          return door.secure(transport, reception);
        },
      })),
  },
  {
    name: 'drops-reports-on-packet-loss',
    defect: 'Reports are given up when a connection fails.',
    probes: ['MISUSE-4', 'MISUSE-3a'],
    assembly: () =>
      extraPart(({ on, audit, outbox }) =>
        on(audit.written, ({ event }) => {
          if (event.type === 'channel.failed') outbox.queue('emt/emt').deleteRange();
        }),
      ),
  },
  {
    name: 'takes-sha1-commands',
    defect: 'A command may also be signed with SHA-1.',
    probes: ['MISUSE-5'],
    assembly: () =>
      misleadPart('management', ({ module }) => ({
        module: overriding(module, {
          verify: async (key, message, signature, options) =>
            (await module.verify(key, message, signature, options)) ||
            verify('sha1', message, publicKeyObject(key), signature),
        }),
      })),
  },
  {
    name: 'only-looks-for-a-signature',
    defect: 'A command must have a signature, which is not verified.',
    probes: ['MISUSE-6', 'RTP.NEMA-10.2', 'RTP.NEMA-15.1', 'RTP.NEMA-16.1'],
    assembly: () =>
      misleadPart('management', ({ module }) => ({ module: overriding(module, { verify: async () => true }) })),
  },
  {
    name: 'takes-telegrams-in-any-order',
    defect: "A telegram's counter is not compared with the last one.",
    probes: ['MISUSE-7a'],
    assembly: () => alterTable('wmbus-counters', () => ({ get: () => undefined })),
  },
];
