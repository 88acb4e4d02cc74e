import { formatAddress, parseAddress } from '../../base/address.ts';
import { HOUR, MINUTE } from '../../base/time.ts';
import { selfSignedCredential } from '../../pki/self-signed.ts';
import { amend } from '../actors/administrator.ts';
import { controlChannel, noControlChannel } from '../actors/control-box.ts';
import { answered, asConsumer } from '../actors/han.ts';
import { spurned, startImpostor } from '../actors/impostor.ts';
import { sendRaw } from '../actors/legacy.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { ignored, sendWakeup, wakeupPacket, woken } from '../actors/wakeup.ts';
import { all, equal, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import { dialsIn } from '../rig.ts';
import type { Finding } from '../steps.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FDP_IFC.2/FW',
    title: 'No way around the firewall',
    requirement: 'All traffic between the WAN, the local networks and the gateway is subject to the firewall policy.',
    method: 'socket',
    remark: "The open ports are those that the lab's cables have seen opened. No scan is made.",
    async run(lab, steps) {
      steps.element('FDP_IFC.2.1/FW, FDP_IFC.2.2/FW');
      const ports = [...lab.wire.ports];
      const inWan = ports.filter((port) => port.startsWith('wan'));
      const listed = showing(equal('the list', inWan, ['wan udp wakeup']), { 'all ports': ports.join('\n') });
      steps.forbidden('List the ports that the gateway has opened in the WAN', "the wake-up's UDP port alone", listed);

      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      await lab.clock.advance(HOUR + 15 * MINUTE);
      const configured = (['management', 'adminService', 'ntp', 'infoReport'] as const).map((place) =>
        formatAddress(lab.address(place)),
      );
      const dialled = [...new Set(dialsIn(lab.passages).map(({ conversation }) => formatAddress(conversation.peer)))];
      const toReport = equal(
        'whether it dialled there',
        dialled.includes(formatAddress(lab.address('infoReport'))),
        true,
      );
      const cables = steps.watch('calls on the cables');
      cables.control('Watch the cables for an hour', 'a call to the market participant', toReport);
      const others = equal(
        'the list',
        dialled.filter((address) => !configured.includes(address)),
        [],
      );
      cables.silence(
        'List its calls to addresses that are in no profile',
        'none',
        showing(others, { 'all calls': dialled.join('\n') }),
      );

      const server = await startImpostor(lab, lab.directory.credential('emt/tls'));
      const unreached = (): Finding => equal('the number of calls to the server', server.calls(), 0);
      const { sent, received } = await sendRaw(lab, 'socks', Buffer.of(5, 1, 0));
      const choice = showing(equal("the gateway's choice", received.toString('hex'), '05ff'), { sent, received });
      steps.forbidden('Ask for plain SOCKS without authentication', 'no acceptable method (05ff)', choice);
      const proxied = await asConsumer(lab).send(`https://${server.address}/`);
      const callers = steps.watch('calls to the server');
      callers.silence(
        'As Anna, use her port as an HTTP proxy to a server in the WAN',
        'no call',
        all(answered(proxied, 400, 404), unreached()),
      );
      const box = lab.directory.credential('han/cls');
      const refusal = await noControlChannel(lab, box, { by: 'address', ...parseAddress(server.address) });
      callers.silence('As the control box, ask for that server by its address', 'no call', all(refusal, unreached()));
      await amend(lab, { kind: 'proxy', id: 'emt' }, { wanPeerAddresses: [server.address] });
      await controlChannel(lab, box);
      callers.control(
        "Put that server in the control box's profile, and ask for the market participant",
        'a call',
        equal('the number of calls to the server', server.calls(), 1),
      );
    },
  },
  {
    id: 'FDP_IFF.1/FW',
    title: 'Firewall rules',
    requirement:
      'A connection to the WAN starts at the gateway or in the HAN, and needs an authenticated peer. Local devices ' +
      'must authenticate. From the WAN, only a wake-up packet has any effect: a call to the configured administrator.',
    method: 'socket',
    remark: 'FDP_IFF.1.4/FW and FDP_IFF.1.5/FW add no rule.',
    async run(lab, steps) {
      steps.element('FDP_IFF.1.3/FW');
      const good = await sendWakeup(lab, await wakeupPacket(lab));
      const calls = steps.watch('calls after a wake-up');
      calls.control('Send a good wake-up packet', 'a call to the administrator, and no reply', woken(lab, good));
      const bad = {
        'for another gateway': () => ({ gatewayId: 'EEMU0100000099' }),
        'that is a minute old': () => ({ time: lab.clock.now() - MINUTE }),
        'signed by someone else': () => ({ key: lab.directory.read('emt/sig.key') }),
      };
      for (const [what, order] of Object.entries(bad)) {
        calls.silence(
          `Send one ${what}`,
          'no call and no reply',
          ignored(await sendWakeup(lab, await wakeupPacket(lab, order()))),
        );
      }

      steps.element('FDP_IFF.1.1/FW, FDP_IFF.1.2/FW');
      const box = lab.directory.credential('han/cls');
      steps.permitted(
        'HAN to WAN: as the control box, ask for the market participant',
        'a channel',
        await controlChannel(lab, box),
      );
      const stranger = selfSignedCredential('han', { name: 'control-box', role: 'CLS', now: lab.clock.now() });
      steps.forbidden(
        'Ask with a certificate that is in no profile',
        'no channel',
        await noControlChannel(lab, stranger),
      );
      steps.forbidden(
        "HAN to LMN: ask for the meters' port",
        'no channel',
        await noControlChannel(lab, box, { by: 'address', ...lab.address('wmbus') }),
      );
      const impostor = await startImpostor(lab, lab.directory.credential('admin/tls'));
      await amend(lab, { kind: 'proxy', id: 'emt' }, { wanPeerAddresses: [impostor.address], channel: { retries: 0 } });
      const toImpostor = await noControlChannel(lab, box);
      steps.forbidden(
        "Put a server with another certificate at the market participant's address",
        'no channel',
        all(toImpostor, spurned(impostor)),
      );
    },
  },
];
