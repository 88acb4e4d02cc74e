import type { Command } from 'commander';
import { type Address, formatAddress, parseAddress } from '../../base/address.ts';
import { InputError } from '../../base/rejection.ts';
import { labRoute, startLabControlBox } from '../../lab/cls.ts';
import { LabDirectory } from '../../lab/directory.ts';
import type { Route } from '../../peers/cls/channel.ts';
import { forwardChannels, forwardPort } from '../../peers/cls/forwarder.ts';
import { describeTarget, requireServerName, type Target, targetOf } from '../../protocol/socks/messages.ts';
import { type CredentialOptions, readCredentials, withCredentials } from '../cls/credentials.ts';
import { standAlone } from '../cls/stand-alone.ts';
import { defaultCommand } from '../default-command.ts';
import { DEFAULT_LAB_DIRECTORY, examples, parsedBy } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options extends CredentialOptions {
  readonly json?: boolean;
  readonly gateway?: Address;
  readonly target?: Target;
  readonly sni?: boolean;
}

interface Running {
  readonly address: Address | undefined;
  close(): Promise<void>;
}

const anAddress = parsedBy(parseAddress);

export function define(cls: Command, terminal: Terminal): void {
  cls
    .enablePositionalOptions(false)
    .configureHelp({ showGlobalOptions: true })
    .option('--dir <directory>', "the lab's directory", DEFAULT_LAB_DIRECTORY)
    .option('--json', 'print what happens as JSON Lines')
    .addHelpText('after', examples('smgw cls', 'smgw cls forward --listen 1883'));

  withRoute(defaultCommand(cls, 'run'))
    .description("run the lab's control box alone, in real time (the default)")
    .option('--listen <address>', 'wait for the gateway to call (HKS4, HKS5), and do not call it', anAddress)
    .addHelpText('after', examples('smgw lab --without cls & smgw cls run'))
    .action(async (_options, command: Command) => {
      const options = command.optsWithGlobals<Options & { listen?: Address }>();
      const world = { ...standAlone(terminal, options.json), directory: LabDirectory.open(options.dir) };
      const box = await startLabControlBox(
        world,
        undefined,
        options.listen ? { address: options.listen } : { route: routeOf(options) },
      );
      await untilInterrupted(terminal, options, box, 'The control box is running');
    });

  withCredentials(withRoute(cls.command('forward')))
    .description('open a channel through the gateway for each client of a local port (HKS3)')
    .requiredOption(
      '--listen <address>',
      'a port on loopback, or host:port; its clients are not authenticated',
      anAddress,
    )
    .addHelpText('after', examples('smgw cls forward --listen 1883 & mosquitto_pub -p 1883 -t test -m hello'))
    .action(async (_options, command: Command) => {
      const options = command.optsWithGlobals<Options & { listen: Address }>();
      const route = routeOf(options);
      const listener = await forwardPort(
        { ...standAlone(terminal, options.json), ...readCredentials(options) },
        options.listen,
        route,
      );
      await untilInterrupted(terminal, options, listener, `Forwarding to ${describeTarget(route.target)}`);
    });

  withCredentials(cls.command('accept'))
    .description('hand each channel that the gateway opens to a local TCP service (HKS4, HKS5)')
    .requiredOption('--listen <address>', 'the address in the cls profile', anAddress)
    .requiredOption('--to <address>', 'the service', anAddress)
    .addHelpText('after', examples('smgw cls accept --listen 7105 --to 8080'))
    .action(async (_options, command: Command) => {
      const options = command.optsWithGlobals<Options & { listen: Address; to: Address }>();
      const end = { ...standAlone(terminal, options.json), ...readCredentials(options) };
      const listener = await forwardChannels(end, options.listen, options.to);
      await untilInterrupted(terminal, options, listener, `Handing channels to ${formatAddress(options.to)}`);
    });
}

function withRoute(command: Command): Command {
  return command
    .option('--gateway <address>', "the gateway's socks endpoint, in place of the lab's", anAddress)
    .option(
      '--target <name>',
      "a proxy profile's server name, or its IP address and port (default: emt)",
      parsedBy(parseTarget),
    )
    .option('--sni', 'use plain mutual TLS with SNI in place of SOCKS');
}

function parseTarget(text: string): Target {
  const target = targetOf(text.includes(':') ? parseAddress(text) : { host: text.trim().toLowerCase(), port: 0 });
  if (target.by === 'name') requireServerName(target.host);
  return target;
}

function routeOf({ dir, gateway, target, sni }: Options): Route {
  const route = labRoute(gateway ?? LabDirectory.open(dir).address('socks'));
  if (sni && target?.by === 'address')
    throw new InputError('cls.target', 'SNI carries only names: give --target a server name');
  return { ...route, target: target ?? route.target, protocol: sni ? 'sni' : 'socks' };
}

async function untilInterrupted(terminal: Terminal, { json }: Options, running: Running, what: string): Promise<void> {
  const interrupted = terminal.streams.interrupted();
  const address = running.address && formatAddress(running.address);
  if (json) terminal.json({ party: 'cls', kind: 'ready', address });
  terminal.note(`${what}${address ? `, listening on ${address}` : ''}. Stop it with Ctrl-C.`);
  await interrupted;
  await running.close();
}
