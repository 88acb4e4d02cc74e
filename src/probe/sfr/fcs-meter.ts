import { parseHex } from '../../base/bytes.ts';
import { aesCmac } from '../../base/cmac.ts';
import { MasterKey } from '../../protocol/wmbus/security.ts';
import { readTelegram } from '../../protocol/wmbus/telegram.ts';
import { asConsumer } from '../actors/han.ts';
import { dropped, flipped, taken, telegram, transmit } from '../actors/radio.ts';
import { equal, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import { ANNAS_METER, ANNAS_READINGS, SETTINGS } from '../site.ts';

/** OMS Vol. 2, Annex N.2.3. */
const EXAMPLE = {
  id: '7ELS3312345678',
  key: '000102030405060708090A0B0C0D0E0F',
  reading: 2_850_427,
  telegram:
    '434493157856341233038C2075900F002C25B30A000021924D4F2FB66E017A75002007109058475F4BC91DF878B80A1B0F98B629024AAC727942BFC549233C0140829B93',
} as const;

const REFUSAL = 'an unchanged reading, and a record of the refusal';

type Derivation = (master: Buffer, purpose: number, counter: number, id: string) => Buffer;

/** OMS key derivation A, written from its definition and not taken from the code under test. */
const derivationA: Derivation = (master, purpose, counter, id) => {
  const count = Buffer.alloc(4);
  count.writeUInt32LE(counter);
  return aesCmac(master, Buffer.concat([Buffer.of(purpose), count, parseHex(id).reverse(), Buffer.alloc(7, 7)]));
};

const WRONG_DERIVATIONS: Readonly<Record<string, Derivation>> = {
  'the master key itself': (master) => master,
  "the last message's keys": (master, purpose, _counter, id) => derivationA(master, purpose, 2, id),
  "keys derived for another meter's id": (master, purpose, counter) =>
    derivationA(master, purpose, counter, '00000002'),
  'the keys of the opposite direction': (master, purpose, counter, id) =>
    derivationA(master, purpose + 0x10, counter, id),
};

function keyBy(master: string, derivation: Derivation): MasterKey {
  const key = new MasterKey(master);
  key.derive = (...inputs) => derivation(key.bytes, ...inputs);
  return key;
}

export const PROBES: readonly Probe[] = [
  {
    id: 'FCS_CKM.1/MTR',
    title: 'Keys for meter messages',
    requirement: "The 128-bit keys of each meter message are derived from the meter's master key with AES-CMAC.",
    method: 'socket',
    async run(lab, steps) {
      const under = (derivation: Derivation, counter: number): Buffer =>
        telegram(lab, { counter, wattHours: counter * 1000, key: keyBy(lab.meterKey(ANNAS_METER), derivation) });
      steps.element('FCS_CKM.1.1/MTR');
      for (const counter of [1, 2]) {
        const finding = await taken(lab, under(derivationA, counter), counter * 1000);
        steps.permitted(`Derive the keys for message ${counter} with AES-CMAC`, 'its reading', finding);
      }
      for (const [what, derivation] of Object.entries(WRONG_DERIVATIONS)) {
        steps.forbidden(
          `Protect message 3 with ${what}`,
          REFUSAL,
          await dropped(lab, under(derivation, 3), 2000, /wmbus\.mac/),
        );
      }
    },
  },
  {
    id: 'FCS_COP.1/MTR',
    title: 'Encryption of meter messages',
    requirement: 'Meter messages are decrypted with AES-128-CBC, and their integrity is checked with AES-CMAC.',
    method: 'socket',
    site: {
      meters: [
        { id: ANNAS_METER, link: 'wmbus' },
        { id: EXAMPLE.id, link: 'wmbus', key: EXAMPLE.key },
      ],
      consumers: [{ id: 'anna', meters: [ANNAS_METER, EXAMPLE.id] }],
      profiles: [ANNAS_READINGS, { kind: 'evaluation', id: 'gas', taf: 7, meters: [EXAMPLE.id] }, SETTINGS],
    },
    async run(lab, steps) {
      steps.element('FCS_COP.1.1/MTR');
      const example = parseHex(EXAMPLE.telegram);
      await transmit(lab, example);
      const volume = equal('the raw reading', await asConsumer(lab).latestReading(EXAMPLE.id), EXAMPLE.reading);
      steps.permitted(
        'Send the example of OMS Vol. 2, Annex N.2.3',
        '28504.27 m³, as printed there',
        showing(volume, { telegram: example }),
      );
      steps.permitted(
        "Send a telegram of Anna's meter",
        'its reading',
        await taken(lab, telegram(lab, { counter: 1, wattHours: 1000 }), 1000),
      );

      const order = { counter: 2, wattHours: 2000 };
      const good = telegram(lab, order);
      const forgeries = [
        ['Change one bit of the MAC', flipped(good, readTelegram(good).afl?.macOffset ?? 0), /wmbus\.mac/],
        ['Change one bit of the ciphertext', flipped(good, -1), /wmbus\.mac/],
        ['Use another master key', telegram(lab, { ...order, key: EXAMPLE.key }), /wmbus\.mac/],
        ['Use security mode 5, which has no MAC', telegram(lab, { ...order, mode: 5 }), /wmbus\.mode/],
      ] as const;
      for (const [tried, sent, cause] of forgeries)
        steps.forbidden(tried, REFUSAL, await dropped(lab, sent, 1000, cause));
    },
  },
];
