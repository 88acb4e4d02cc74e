import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LOOPBACK } from '../../base/address.ts';
import { readUserFile } from '../../base/files.ts';
import { attempt, InputError } from '../../base/rejection.ts';
import { decodeText } from '../../base/text.ts';
import { MINUTE } from '../../base/time.ts';
import { parseBrokerUrl } from '../../fleet/broker.ts';
import { FleetDirectory } from '../../fleet/directory.ts';
import { summaryOf } from '../../fleet/figures.ts';
import { LIST_FILE } from '../../fleet/gateway-list.ts';
import { readPeers, trustIn } from '../../fleet/outside-peers.ts';
import { type Outcome, type RunOptions, Shard } from '../../fleet/shard.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { MAX_IMAGE_BYTES } from '../../protocol/firmware/image.ts';
import { readCertificateFile, readFileWith } from '../admin-files.ts';
import type { Terminal } from '../terminal.ts';
import type { RunFlags, ShardFlags } from './flags.ts';
import { Progress } from './progress.ts';
import { describeTotals } from './text.ts';

export const DEFAULT_FLEET_NAME = 'default';

/** Exits with 1 if a gateway without a fault has a report missing. */
export async function runFleet(flags: RunFlags, terminal: Terminal): Promise<void> {
  const run = runOptions(flags);
  const path = flags.dir ?? mkdtempSync(join(tmpdir(), 'smgw-fleet-'));
  try {
    const { seat, figures, totals } = await runShard(path, flags, terminal, run);
    const shard = seat.shards > 1 ? `${seat.shard}/${seat.shards}` : undefined;
    if (figures.missing > 0) terminal.refused();
    if (flags.json) return terminal.json({ ...summaryOf(figures), shard, fleet: totals && summaryOf(totals) });
    terminal.print(`${shard ? `Shard ${shard}` : 'The fleet'} has stopped.\n${describeTotals(figures)}`);
    if (totals) terminal.print(`All shards:\n${describeTotals(totals)}`);
  } finally {
    if (flags.dir === undefined) rmSync(path, { recursive: true, force: true });
  }
}

export async function initFleet(flags: ShardFlags, terminal: Terminal): Promise<void> {
  const { dir, json } = flags;
  if (dir === undefined) throw new InputError('fleet.directory', 'say where the fleet is to be made, with --dir');
  const { seat, figures } = await runShard(dir, flags, terminal);
  const files = { gatewayList: LIST_FILE, root: 'certs/root.crt', subCa: `certs/sub-ca-${seat.shard}.crt` };
  if (figures.manufactured < figures.gateways) terminal.refused();
  if (json) return terminal.json({ gateways: figures.manufactured, ...files });
  terminal.print(`${figures.manufactured} of ${figures.gateways} gateways have their keys.`);
  terminal.print(`  Enrol them from  ${join(dir, files.gatewayList)}`);
  terminal.print(`  Trust            ${join(dir, files.root)} and ${join(dir, files.subCa)}`);
  terminal.print(`  Run them with    smgw fleet --dir ${dir}`);
}

function runShard(path: string, flags: ShardFlags, terminal: Terminal, run?: RunOptions): Promise<Outcome> {
  const { gateways, shard, workers, brokerPort, name = DEFAULT_FLEET_NAME, patience = MINUTE } = flags;
  const broker = flags.broker === undefined ? undefined : parseBrokerUrl(flags.broker);
  const directory = new FleetDirectory(path);
  const progress = new Progress(terminal, path);
  const running = new Shard({ directory, gateways, shard, workers, name, broker, brokerPort, patience, run }, progress);
  void terminal.streams.interrupted().then(() => running.stop());
  return running.run().finally(() => progress.clear());
}

function runOptions(flags: RunFlags): RunOptions {
  const { interval, jitter, rampUp, faulty, faults, seed, reconnect, han, wakeup } = flags;
  const peers = flags.peers === undefined ? undefined : readPeers(flags.peers);
  const trust = flags.trust && trustIn(flags.trust.flatMap(readAuthorities));
  return {
    settings: { interval, jitter, rampUp, faulty, faults, seed, reconnect, han, wakeup, peers, trust },
    speed: flags.speed,
    duration: flags.for,
    metrics: flags.metrics ?? { host: LOOPBACK, port: 0 },
    firmware: flags.firmware === undefined ? undefined : readUserFile(flags.firmware, MAX_IMAGE_BYTES),
  };
}

/** One certificate in DER or PEM, or a chain of them in PEM. */
function readAuthorities(file: string): string[] {
  const chain = readFileWith(file, (bytes) => {
    const text = attempt(() => decodeText(bytes));
    const blocks = typeof text === 'string' ? text.split(/(?=-----BEGIN CERTIFICATE-----)/) : [];
    return blocks.filter((block) => block.startsWith('-----BEGIN CERT')).map((block) => readCertificate(block).pem);
  });
  return chain.length > 0 ? chain : [readCertificateFile(file)];
}
