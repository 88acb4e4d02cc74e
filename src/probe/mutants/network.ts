import { once } from 'node:events';
import { LOOPBACK } from '../../base/address.ts';
import { every } from '../../base/clock.ts';
import { HOUR } from '../../base/time.ts';
import { STANDARD_ASSEMBLY } from '../../gateway/assembly.ts';
import { alterDoor, extraPart, type Mutant, misleadPart, overriding } from './mutant.ts';

const TLS_HANDSHAKE = 0x16;

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'answers-wakeup',
    defect: 'Each wake-up packet is acknowledged, so a scan of the WAN finds the gateway.',
    probes: ['FDP_IFF.1/FW'],
    assembly: () =>
      alterDoor((door, { hardware }) => ({
        receiveWakeups: (accept) =>
          door.receiveWakeups((datagram, from) => {
            void hardware.network.send({ net: 'wan', name: 'wakeup' }, from, Buffer.from('OK'));
            accept(datagram, from);
          }),
      })),
  },
  {
    name: 'wakes-for-anyone',
    defect: "The verdict on a wake-up packet's signature is ignored.",
    probes: ['FDP_IFF.1/FW', 'FDP_ACF.1'],
    assembly: () =>
      misleadPart('wake-up', ({ module }) => ({ module: overriding(module, { verify: async () => true }) })),
  },
  {
    name: 'hashes-with-sha-256-only',
    defect: 'Signatures are checked over SHA-256, whichever hash the packet names.',
    probes: ['FCS_COP.1/HASH'],
    assembly: () =>
      misleadPart('wake-up', ({ module }) => ({
        module: overriding(module, {
          verify: (key, message, signature, options) =>
            module.verify(key, message, signature, { ...options, hash: 'sha256' }),
        }),
      })),
  },
  {
    name: 'maintenance-port-in-wan',
    defect: "A developer's TCP port is left open towards the WAN.",
    probes: ['FDP_IFC.2/FW'],
    assembly: () =>
      extraPart(async ({ hardware, scope }) => {
        const link = { net: 'wan', name: 'maintenance' } as const;
        const listener = await hardware.network.listen(link, { host: LOOPBACK, port: 0 }, (caller) =>
          caller.end('login: '),
        );
        scope.defer(() => listener.close());
      }),
  },
  {
    name: 'phones-home',
    defect: 'Once an hour it calls an address that is in no profile.',
    probes: ['FDP_IFC.2/FW'],
    assembly: () =>
      extraPart(({ hardware, scope, clock }) => {
        // A port of the lab stands in for the manufacturer's server.
        const home = hardware.endpoints.wmbus;
        const link = { net: 'wan', name: 'telemetry' } as const;
        if (home)
          every(clock, HOUR, () => scope.spawn(hardware.network.dial(link, home).then((call) => call.destroy())));
      }),
  },
  {
    name: 'trusts-any-wan-server',
    defect: 'The certificate of a server in the WAN is not checked.',
    probes: ['FTP_ITC.1/WAN', 'FPT_STM.1'],
    assembly: () =>
      alterDoor((door) => ({
        dialWan: (profile, name, address) =>
          door.dial({ link: { net: 'wan', name }, address, profile, limits: profile.channel, judge: () => {} }),
      })),
  },
  {
    name: 'ignores-revocation',
    defect: "A server's certificate is compared with its profile, but not with the revocation lists.",
    probes: ['FTP_ITC.1/WAN'],
    assembly: () => ({
      createDoor(frame, scope) {
        const { identity } = frame;
        const unchecked = overriding(identity, {
          validate: () => identity.validate(identity.keys.tls.certificate, {}),
        });
        return STANDARD_ASSEMBLY.createDoor({ ...frame, identity: unchecked }, scope);
      },
    }),
  },
  {
    name: 'serves-plain-http',
    defect: 'The ports of the HAN also answer clients that do not speak TLS.',
    probes: ['FTP_ITC.1/USR'],
    assembly: () =>
      alterDoor((door) => ({
        async secure(socket, reception) {
          await once(socket, 'readable');
          const first: Buffer | null = socket.read();
          if (first) socket.unshift(first);
          if (first?.[0] === TLS_HANDSHAKE) return door.secure(socket, reception);
          return {
            socket,
            suite: 'none',
            peerCertificate: undefined,
            serverName: undefined,
            touch: () => {},
            close: () => socket.end(),
          };
        },
      })),
  },
];
