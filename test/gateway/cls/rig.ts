import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { formatAddress } from '../../../src/base/address.ts';
import { labRoute } from '../../../src/lab/cls.ts';
import { openChannel } from '../../../src/peers/cls/channel.ts';
import { outsideBroker } from '../../../src/peers/emt/broker.ts';
import { startClsEndpoint } from '../../../src/peers/emt/cls-endpoint.ts';
import { tlsContext } from '../../../src/pki/tls.ts';
import { TrustStore } from '../../../src/pki/validation.ts';
import { applyProfiles } from '../../../src/protocol/management/profiles.ts';
import { testLab } from '../../support/lab.ts';

export const ANY_PORT = { host: '127.0.0.1', port: 0 };
const METER = '1EMU0100000001';

export const SITE = {
  meters: [{ id: METER, link: 'wmbus', interval: '1d' }],
  consumers: [{ id: 'consumer', meters: [METER] }],
  controlBox: { consumer: 'consumer', meter: METER },
};

export function closing(listener) {
  onTestFinished(() => listener.close());
  return listener;
}

/** A lab whose channels end at a plain TCP service of the test's, by default an echo. */
export async function proxyRig(serve = (socket) => socket.pipe(socket), service?) {
  const lab = await testLab({ site: SITE, without: ['cls', 'emt', 'meters'] });
  const { clock, network, announce, directory } = lab;
  const link = { net: 'wan', name: 'service', halfOpen: true };
  const broker = outsideBroker(network, service ?? closing(await network.listen(link, ANY_PORT, serve)).address);
  const trust = new TrustStore(directory.trust);
  const wan = { address: directory.address('clsWan'), credential: directory.credential('emt/tls'), trust: () => trust };
  const endpoint = closing(await startClsEndpoint({ clock, network, announce, broker, ...wan }));
  const credential = directory.credential('han/cls');
  const end = {
    clock,
    network,
    announce,
    context: tlsContext(credential),
    gatewayCertificate: () => directory.gatewayCertificates.han,
  };
  const route = labRoute(directory.address('socks'));
  const proxy = {
    kind: 'proxy',
    id: 'emt',
    cls: 'control-box',
    emt: 'emt',
    wanPeerAddresses: [formatAddress(wan.address)],
  };
  const box = { kind: 'cls', id: 'control-box', consumer: 'consumer', certificate: credential.certificate };
  const apply = (...profiles) => lab.call(applyProfiles, { profiles });
  const open = (changes = {}, from = end) => openChannel(from, { ...route, ...changes });
  return { lab, end, route, endpoint, proxy, box, apply, open };
}

export async function echoed(channel, text = 'hello') {
  channel.resume().write(text);
  return String((await once(channel, 'data'))[0]);
}
