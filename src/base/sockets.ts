import { createSocket, type Socket as DatagramSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, isIPv6, type Socket } from 'node:net';
import { type Address, formatAddress } from './address.ts';
import type { LabClock } from './lab-clock.ts';
import type { Link, Network } from './network.ts';
import { causeOf, codeOf, InputError, Rejection } from './rejection.ts';

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'the name does not resolve',
  EADDRINUSE:
    'the port is in use. Stop the other program, or choose another port (smgw lab takes --ports auto, also to resume)',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'this user may not open that port',
};

/** The machine's TCP and UDP. Given a lab's clock, it keeps that clock from stepping while bytes are on their way. */
export function socketNetwork(clock?: LabClock): Network {
  const held = <T>(work: Promise<T>): Promise<T> => clock?.hold(work) ?? work;
  const adopt = (socket: Socket, dialled: boolean): void => {
    socket.on('error', () => {});
    clock?.traffic.watch(socket, dialled);
  };

  return {
    async dial(link, to) {
      const socket = connect({ host: to.host, port: to.port, noDelay: true, allowHalfOpen: link.halfOpen ?? false });
      adopt(socket, true);
      await once(socket, 'connect').catch((error: unknown) => {
        throw new Rejection('network.unreachable', `cannot reach ${formatAddress(to)}: ${explain(error)}`);
      });
      return socket;
    },

    async listen(link, on, accept) {
      const accepted = new Set<Socket>();
      const server = createServer({ noDelay: true, allowHalfOpen: link.halfOpen ?? false }, (socket) => {
        adopt(socket, false);
        accepted.add(socket.once('close', () => accepted.delete(socket)));
        accept(socket);
      });
      server.listen({ host: on.host, port: on.port, backlog: 4096 });
      await held(once(server, 'listening')).catch(refuseListening(link, on));
      // Failing to accept, as when descriptors run out, loses that connection only.
      server.on('error', () => {});
      const bound = server.address();
      return {
        address: { host: on.host, port: typeof bound === 'object' && bound ? bound.port : on.port },
        close: () => {
          for (const socket of accepted) socket.destroy();
          return held(new Promise((resolve) => server.close(() => resolve())));
        },
      };
    },

    send(_link, to, datagram) {
      const socket = datagramSocket(to);
      clock?.traffic.datagramSent(to.port);
      const sent = new Promise<void>((resolve, reject) => {
        const fail = (error: Error): void =>
          reject(new Rejection('network.unreachable', `cannot reach ${formatAddress(to)}: ${explain(error)}`));
        socket.once('error', fail).send(datagram, to.port, to.host, (error) => (error ? fail(error) : resolve()));
      });
      return held(sent.finally(() => socket.close()));
    },

    async receive(link, on, accept) {
      const socket = datagramSocket(on).bind(on.port, on.host);
      await held(once(socket, 'listening')).catch((error: unknown) => {
        socket.close();
        refuseListening(link, on)(error);
      });
      const address = { host: on.host, port: socket.address().port };
      const watch = clock?.traffic.watchDatagrams(address.port);
      socket.on('error', () => {});
      socket.on('message', (datagram, from) => {
        watch?.arrived();
        accept(datagram, { host: from.address, port: from.port });
      });
      let closing: Promise<void> | undefined;
      const close = (): Promise<void> => {
        if (!closing) watch?.close();
        closing ??= held(new Promise((resolve) => socket.close(resolve)));
        return closing;
      };
      return { address, close };
    },
  };
}

function datagramSocket({ host }: Address): DatagramSocket {
  return createSocket(isIPv6(host) ? 'udp6' : 'udp4');
}

function refuseListening(link: Link, on: Address): (error: unknown) => never {
  return (error) => {
    throw new InputError('network.listen', `cannot open ${link.name} on ${formatAddress(on)}: ${explain(error)}`);
  };
}

function explain(error: unknown): string {
  return CAUSES[codeOf(error) ?? ''] ?? causeOf(error);
}
