import { parseHex } from '../../base/bytes.ts';
import { MINUTE } from '../../base/time.ts';
import { meterSchema } from '../../peers/meters/settings.ts';
import { readCertificate } from '../../pki/certificate.ts';
import type { Credential } from '../../pki/keys.ts';
import { selfSignedCredential } from '../../pki/self-signed.ts';
import { createTestPki, loadTestPki } from '../../pki/test-pki.ts';
import { TLS_SUITES } from '../../pki/tls.ts';
import { readMeterNow } from '../../protocol/management/wired.ts';
import { serverIdOf } from '../../protocol/sml/server-id.ts';
import { amend, demandReport } from '../actors/administrator.ts';
import { answered, HanClient } from '../actors/han.ts';
import { type Impostor, spurned, startImpostor, trusted } from '../actors/impostor.ts';
import { sendRaw, turnedAway } from '../actors/legacy.ts';
import { dropped, flipped, taken, telegram, transmit } from '../actors/radio.ts';
import { shakeHands } from '../actors/tls.ts';
import { all, equal, logged, performed, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import { bytesOf, dialsIn, type Rig } from '../rig.ts';
import { ANNAS_METER, ANNAS_READINGS, SETTINGS } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';

const WIRED_METER = '1EMU0100000003';
const SML_START = parseHex('1B1B1B1B01010101');
const TLS_HANDSHAKE = parseHex('1603');
const TLS_APPLICATION_DATA = parseHex('170303');

export const PROBES: readonly Probe[] = [
  {
    id: 'FTP_ITC.1/WAN',
    title: 'Trusted channel in the WAN',
    requirement:
      'The gateway itself opens every WAN connection, as TLS in which both ends are identified and nothing can be read or changed.',
    method: 'socket',
    async run(lab, steps) {
      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      await lab.clock.advance(MINUTE);
      steps.element('FTP_ITC.1.2/WAN, FTP_ITC.1.3/WAN');
      const arrivals = steps.watch('reports at the market participant');
      arrivals.control('Have a report sent', 'that it arrives', (await demandReport(lab)).finding);
      for (const link of ['management', 'ntp', 'infoReport']) {
        const passages = lab.passages.filter(({ conversation }) => conversation.link.name === link);
        const hello = bytesOf(passages).subarray(0, 256);
        const dialled = equal('whether the gateway dialled', dialsIn(passages).length > 0, true);
        const opening = equal('the first two bytes', hello.toString('hex', 0, 2), TLS_HANDSHAKE.toString('hex'));
        steps.permitted(
          `Tap the ${link} link`,
          'a call by the gateway that opens with a TLS handshake',
          showing(all(dialled, opening), { 'first bytes': hello }),
        );
      }
      const wan = bytesOf(lab.passages.filter(({ conversation }) => conversation.link.net === 'wan'));
      const traffic = steps.watch('the bytes in the WAN');
      traffic.control(
        "Search all WAN traffic for the gateway's id, which its certificate has in the clear",
        'a match',
        found(wan, 'the id', lab.gatewayId, true),
      );
      traffic.silence('Search it for HTTP in the clear', 'no match', found(wan, 'HTTP', 'HTTP/1.1', false));
      steps.element('FTP_ITC.1.1/WAN');
      const calm = lab.wire.disturb({ link: 'infoReport', operator: 'alter', direction: 'out', offset: -1 });
      const { finding } = await demandReport(lab);
      calm();
      arrivals.silence('Change one bit of each message on its link, and have another sent', 'that it does not arrive', {
        ...finding,
        met: !finding.met,
      });
      await impostors(lab, steps);
    },
  },
  {
    id: 'FTP_ITC.1/MTR',
    title: 'Trusted channel to meters',
    requirement:
      'Meter data travels only in TLS, or from a wireless meter in messages that are encrypted and authenticated.',
    method: 'socket',
    site: {
      meters: [
        { id: ANNAS_METER, link: 'wmbus', interval: '1d' },
        { id: WIRED_METER, link: 'hdlc' },
      ],
      consumers: [{ id: 'anna', meters: [ANNAS_METER, WIRED_METER] }],
      profiles: [
        { kind: 'meter', id: ANNAS_METER, link: 'wmbus', consumer: 'anna', key: '5A'.repeat(16) },
        ANNAS_READINGS,
        SETTINGS,
      ],
    },
    async run(lab, steps) {
      steps.element('FTP_ITC.1.1/MTR, FTP_ITC.1.2/MTR, FTP_ITC.1.3/MTR');
      const order = { counter: 1, wattHours: 1000, key: '5A'.repeat(16) };
      steps.permitted(
        'As a wireless meter, send a protected telegram',
        'its reading',
        await taken(lab, telegram(lab, order), 1000),
      );
      const clear = telegram(lab, { counter: 2, wattHours: 2000, mode: 0 });
      steps.forbidden(
        'Send one in the clear',
        'an unchanged reading',
        await dropped(lab, clear, 1000, /wmbus\.unencrypted/),
      );
      await wiredChannel(lab, steps);
    },
  },
  {
    id: 'FTP_ITC.1/USR',
    title: 'Trusted channel for users',
    requirement:
      'Consumers and technicians reach the gateway only through TLS, in which it identifies itself and nothing can be changed.',
    method: 'socket',
    portable: true,
    async run(target, steps) {
      const credentials = { consumer: target.consumers[0].credential, technician: target.technician };
      for (const endpoint of ['consumer', 'technician'] as const) {
        const credential = credentials[endpoint];
        let tampering = false;
        const client = new HanClient(target, endpoint, {
          credential,
          alter: (bytes) => (tampering ? flipped(bytes, -1) : bytes),
        });
        steps.element('FTP_ITC.1.2/USR');
        steps.permitted(
          `As the ${endpoint}, ask for the start page over TLS`,
          'the page',
          answered(await client.send('/'), 200),
        );
        steps.element('FTP_ITC.1.1/USR');
        tampering = true;
        steps.forbidden(
          'Change one bit of the next request on the wire',
          'the end of the connection',
          answered(await client.send('/'), 0),
        );
        const { certificate } = await shakeHands(target, endpoint, { credential });
        const shown = certificate && readCertificate(certificate).fingerprint;
        const known = readCertificate(target.hanCertificate).fingerprint;
        steps.permitted(
          "Compare the port's certificate with the gateway's HAN certificate",
          known,
          equal('its fingerprint', shown, known),
        );
        steps.element('FTP_ITC.1.3/USR');
        const exchange = await sendRaw(target, endpoint, Buffer.from('GET / HTTP/1.1\r\nHost: gateway\r\n\r\n'));
        steps.forbidden('Ask without TLS', 'no HTTP response', turnedAway(exchange));
      }
    },
  },
];

function found(bytes: Buffer, what: string, wanted: Buffer | string, expected: boolean): Finding {
  const at = bytes.indexOf(wanted);
  const got = `${at < 0 ? 'no' : 'a'} match for ${what} in ${bytes.length} bytes`;
  return { met: at >= 0 === expected, got, exhibits: at < 0 ? {} : { [what]: bytes.subarray(at, at + 96) } };
}

/** A report waits in the outbox, so the gateway calls each new address at once. */
async function impostors(lab: Rig, steps: Steps): Promise<void> {
  const now = lab.clock.now();
  const genuine = lab.directory.credential('emt/tls');
  const subject = { name: 'EMU-emt', role: 'EMT', now } as const;
  const moveTo = async (...server: [Credential, { ciphers: string }?]): Promise<Impostor> => {
    const impostor = await startImpostor(lab, ...server);
    await amend(lab, { kind: 'emt', id: 'emt' }, { addresses: [impostor.address] });
    return impostor;
  };
  const strangers = {
    'a self-signed certificate': selfSignedCredential('han', subject),
    'a certificate of the same name from another PKI': createTestPki(now).subCa.issueCredential('tls', subject),
    "another party's certificate from the right PKI": lab.directory.credential('admin/tls'),
  };
  for (const [what, credential] of Object.entries(strangers)) {
    steps.forbidden(`Answer as the market participant with ${what}`, 'no data', spurned(await moveTo(credential)));
  }
  const ciphers = ['ALL', ...TLS_SUITES.map((suite) => `!${suite}`)].join(':');
  steps.forbidden(
    'Answer with the right certificate, but none of the four suites',
    'no data',
    spurned(await moveTo(genuine, { ciphers })),
  );
  steps.permitted('Answer with the right certificate and suites', 'the report', trusted(await moveTo(genuine)));
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  subCa.revoke(genuine.certificate, now);
  const last = await startImpostor(lab, genuine);
  await amend(lab, { kind: 'emt', id: 'emt' }, { addresses: [last.address] });
  const before = last.received().length;
  await lab.install({ kind: 'crl', id: 'sub-ca', crl: subCa.crl(now) });
  await lab.clock.settle();
  const further = equal('the number of further bytes', last.received().length - before, 0);
  steps.forbidden(
    'Revoke that certificate',
    'no more data',
    all(further, logged(await lab.news(), 'channel.failed', /revoked/)),
  );
}

async function wiredChannel(lab: Rig, steps: Steps): Promise<void> {
  const attach = async (key: string): Promise<unknown> => {
    lab.meters.attach(meterSchema.parse({ id: WIRED_METER, link: 'hdlc', key }));
    await lab.clock.advance(MINUTE);
    return lab.attempt(readMeterNow, { meterId: WIRED_METER });
  };
  const bus = lab.tap('hdlc');
  steps.forbidden(
    "Attach a device with the wired meter's id and another key",
    'no reading',
    refused(await attach('FF'.repeat(16)), /^sym\./),
  );
  lab.meters.detach(WIRED_METER);
  // A poll that goes unanswered makes the gateway give up the device's address.
  await lab.attempt(readMeterNow, { meterId: WIRED_METER });
  steps.permitted('Attach the wired meter itself', 'a reading', performed(await attach(lab.meterKey(WIRED_METER))));
  const search = steps.watch('the bytes on the bus');
  search.control(
    "Search the bus for the meter's id, which addressing sends in the clear",
    'a match',
    found(bytesOf(bus()), 'the id', serverIdOf(WIRED_METER), true),
  );
  const poll = lab.tap('hdlc');
  await lab.call(readMeterNow, { meterId: WIRED_METER });
  const frames = bytesOf(poll());
  search.silence(
    'Tap a reading',
    'TLS records, and no SML in the clear',
    all(
      found(frames, 'the start of an SML file', SML_START, false),
      found(frames, 'a TLS record', TLS_APPLICATION_DATA, true),
    ),
  );
}
