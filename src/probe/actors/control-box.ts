import type { Duplex } from 'node:stream';
import { Rejection } from '../../base/rejection.ts';
import { labRoute } from '../../lab/cls.ts';
import { openChannel, type Route } from '../../peers/cls/channel.ts';
import type { Credential } from '../../pki/keys.ts';
import { tlsContext } from '../../pki/tls.ts';
import type { Rig } from '../rig.ts';
import type { Finding } from '../steps.ts';

/** Asks IF_GW_CLS for a channel, as a control box does. Without `target` it names the market participant. */
export async function channelFor(lab: Rig, credential: Credential, target?: Route['target']): Promise<Duplex> {
  const { clock, network } = lab;
  const context = tlsContext(credential);
  const end = { clock, network, context, announce: () => {}, gatewayCertificate: () => lab.hanCertificate };
  const route = labRoute(lab.address('socks'));
  const channel = await openChannel(end, { ...route, target: target ?? route.target });
  lab.defer(() => channel.destroy());
  return channel;
}

/** Met if a channel is opened. It is closed again at once. */
export async function controlChannel(lab: Rig, credential: Credential, target?: Route['target']): Promise<Finding> {
  const channel = await lab.outcomeOf(channelFor(lab, credential, target));
  if (channel instanceof Rejection) return { met: false, got: `no channel: ${channel.describe()}` };
  channel.destroy();
  await lab.clock.settle();
  return { met: true, got: 'a channel' };
}

export async function noControlChannel(lab: Rig, credential: Credential, target?: Route['target']): Promise<Finding> {
  const finding = await controlChannel(lab, credential, target);
  return { ...finding, met: !finding.met };
}
