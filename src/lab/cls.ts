import type { Address } from '../base/address.ts';
import { InputError } from '../base/rejection.ts';
import type { Route } from '../peers/cls/channel.ts';
import { type ControlBox, type ControlBoxOptions, startControlBox } from '../peers/cls/control-box.ts';
import type { Relay } from '../peers/cls/supply-switch.ts';
import type { Supply } from '../peers/meters/load/supply.ts';
import type { Meters } from '../peers/meters/meters.ts';
import type { LabDirectory } from './directory.ts';
import { LAB_PARTY, type Site } from './site.ts';
import type { World } from './world.ts';

/** The way from the lab's control box to the lab's market participant. */
export function labRoute(gateway: Address): Route {
  return { gateway, target: { by: 'name', host: LAB_PARTY.emt, port: 0 }, protocol: 'socks' };
}

export function controlBoxOf({ site, path }: LabDirectory): NonNullable<Site['controlBox']> {
  if (site.controlBox) return site.controlBox;
  throw new InputError('cls.no-box', `the site of the lab in ${path} has no controlBox`);
}

/** The site's control box. Its relay is in front of the site's meter, whenever that is among `meters`. */
export function startLabControlBox(
  { directory, clock, network, announce }: World,
  meters?: Meters,
  reach: Pick<ControlBoxOptions, 'route' | 'address'> = { route: labRoute(directory.address('socks')) },
): Promise<ControlBox> {
  const { id, meter } = controlBoxOf(directory);
  return startControlBox({
    ...reach,
    clock,
    network,
    announce,
    id,
    credential: directory.credential('han/cls'),
    gatewayCertificate: () => directory.gatewayCertificates.han,
    commanders: [directory.read('emt/sig.crt')],
    stateFile: directory.file(`cls/${id}.json`),
    relay: relayTo(() => meters?.all.find((candidate) => candidate.id === meter)),
  });
}

function relayTo(meter: () => Relay | undefined): Relay {
  let unwired: Supply = { connected: true };
  return {
    get supply() {
      return meter()?.supply ?? unwired;
    },
    setSupply(change) {
      unwired = { ...unwired, ...change };
      meter()?.setSupply(change);
    },
  };
}
