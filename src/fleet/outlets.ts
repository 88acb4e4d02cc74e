import { rmSync } from 'node:fs';
import { type Address, formatAddress } from '../base/address.ts';
import type { Crew } from './crew.ts';
import type { FleetDirectory } from './directory.ts';
import type { Figures } from './figures.ts';
import { GatewayList, LIST_FILE } from './gateway-list.ts';
import { serveMetrics } from './metrics.ts';
import type { Run } from './worker/messages.ts';

/** There while the shard runs. */
export const INFO_FILE = 'fleet.json';

export interface FleetInfo {
  readonly name: string;
  readonly broker: string;
  readonly metrics: string;
  readonly gatewayList: string;
}

export interface Audience {
  note(text: string): void;
  ready(info: FleetInfo): void;
  /** `run` is absent while only keys are made. */
  progress(figures: Figures, run: Run | undefined): void;
}

interface Outlets extends Pick<FleetInfo, 'name' | 'broker'> {
  readonly directory: FleetDirectory;
  readonly metrics: Address | undefined;
  readonly workers: number;
}

/** Passes on what the workers say, to the shard's files, Prometheus and the user. Returns the function that ends it. */
export async function publish(crew: Crew, outlets: Outlets, audience: Audience): Promise<() => Promise<void>> {
  const { directory, name, broker, workers } = outlets;
  const list = new GatewayList(directory, crew.figures().gateways);
  const serving = outlets.metrics && serveMetrics(outlets.metrics, () => crew.figures());
  const troubles = new Set<string>();
  let ready = 0;

  const announce = (address: Address): void => {
    const info = { name, broker, metrics: `http://${formatAddress(address)}/metrics`, gatewayList: LIST_FILE };
    list.flush();
    directory.save(INFO_FILE, info);
    audience.ready(info);
  };
  crew.news.on((news) => {
    if (news.kind === 'listed') list.take(news.listings);
    if (news.kind === 'ready' && ++ready === workers) void serving?.then(({ address }) => announce(address));
    if (news.kind !== 'trouble' || troubles.has(news.code)) return;
    troubles.add(news.code);
    audience.note(`First ${news.code}: ${news.text}`);
  });

  const metrics = await serving;
  return async () => {
    list.flush();
    if (ready === workers) rmSync(directory.file(INFO_FILE), { force: true });
    await metrics?.close();
  };
}
