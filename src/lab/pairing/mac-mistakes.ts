import { toHex } from '../../base/bytes.ts';
import { aesCmac } from '../../base/cmac.ts';
import type { Afl } from '../../protocol/wmbus/afl.ts';
import { AES_BLOCK, decryptBlocks, derivationInput, KEY_PURPOSE, macInput } from '../../protocol/wmbus/security.ts';
import type { Telegram } from '../../protocol/wmbus/telegram.ts';
import type { CauseName } from './causes.ts';

export interface Mistake {
  readonly cause: CauseName;
  readonly message: string;
}

/** One way to come from the printed key to the key of a message. */
interface Derivation {
  readonly mistake?: Mistake;
  keyFor(use: 'encryption' | 'mac'): Buffer;
}

/** Why a mode 7 telegram does not verify: the usual mistakes are tried until one reproduces its MAC. */
export function explainMac(telegram: Telegram, afl: Afl, key: Buffer): Mistake[] {
  const { mac = Buffer.alloc(0), counter = telegram.transport?.counter ?? 0 } = afl;
  const body = telegram.bytes.subarray(telegram.transport?.bodyOffset);
  if (startsWithFillers(body)) return [{ cause: 'already-decrypted', message: 'the encrypted part starts with 2F 2F' }];
  const opens = (candidate: Buffer): boolean =>
    body.length >= AES_BLOCK && startsWithFillers(decryptBlocks(candidate, body.subarray(0, AES_BLOCK)));
  const derivations = derivationsOf(key, counter, telegram.address.id);

  for (const { mistake, keyFor } of derivations) {
    const macKey = keyFor('mac');
    const range = macRanges(telegram, afl, keyFor('encryption')).find(([, input]) =>
      aesCmac(macKey, input).subarray(0, mac.length).equals(mac),
    );
    if (!range) continue;
    const [covers] = range;
    const mistakes: Mistake[] = covers ? [{ cause: 'wrong-mac-range', message: `the MAC covers ${covers}` }] : [];
    if (mistake) return [mistake, ...mistakes];
    if (opens(keyFor('encryption'))) return mistakes;
    const encryption = derivations.find((other) => opens(other.keyFor('encryption')))?.mistake;
    return [
      encryption ?? {
        cause: 'wrong-derivation',
        message: 'the MAC is right, but the key derived with 00 does not decrypt the data',
      },
      ...mistakes,
    ];
  }

  const [sound, reversed] = derivations;
  if (sound && opens(sound.keyFor('encryption'))) {
    const expected = aesCmac(sound.keyFor('mac'), macInput(afl, telegram.bytes.subarray(telegram.payloadOffset)));
    return [
      {
        cause: 'wrong-mac',
        message: `the data decrypts, but the MAC is ${toHex(mac)}, not ${toHex(expected.subarray(0, mac.length))}`,
      },
    ];
  }
  if (reversed?.mistake && opens(reversed.keyFor('encryption'))) return [reversed.mistake];
  return [
    {
      cause: 'wrong-key',
      message: 'this key neither gives the MAC nor decrypts the data, and none of the usual mistakes explains it',
    },
  ];
}

/** The sound one comes first, and the reversed key second. */
function derivationsOf(key: Buffer, counter: number, id: string): Derivation[] {
  const derived =
    (change: (input: Buffer) => unknown, master = key): Derivation['keyFor'] =>
    (use) => {
      const input = derivationInput(KEY_PURPOSE['from-meter'][use], counter, id);
      change(input);
      return aesCmac(master, input);
    };
  const wrong = (message: string, keyFor: Derivation['keyFor'], cause: CauseName = 'wrong-derivation'): Derivation => ({
    mistake: { cause, message },
    keyFor,
  });
  const withConstant = (change: (constant: number) => number): Derivation['keyFor'] =>
    derived((input) => input.writeUInt8(change(input.readUInt8(0))));
  return [
    { keyFor: derived(() => {}) },
    wrong(
      'the telegram fits the key with its bytes in reverse order',
      derived(() => {}, Buffer.from(key).reverse()),
      'reversed-key',
    ),
    wrong(
      'the keys are derived from the serial number high byte first',
      derived((input) => input.subarray(5, 9).reverse()),
      'reversed-id',
    ),
    wrong(
      'the keys are derived with the constants 10 and 11',
      withConstant((constant) => constant | 0x10),
    ),
    wrong(
      'the constants 00 and 01 are swapped',
      withConstant((constant) => constant ^ 1),
    ),
    wrong(
      'both keys are derived with the constant 00',
      withConstant(() => 0),
    ),
    wrong(
      'the keys are derived with the constants 01 and 02',
      withConstant((constant) => constant + 1),
    ),
    wrong(
      'the keys are derived from the counter high byte first; it goes in as sent',
      derived((input) => input.subarray(1, 5).reverse()),
    ),
    wrong(
      'the derivation input is padded with 00; it takes seven bytes 07',
      derived((input) => input.fill(0, 9)),
    ),
    wrong('the master key is used as it is, without a derivation', () => key),
  ];
}

/** What a MAC may have been computed over. The range of OMS comes first, and has no description. */
function macRanges(
  { bytes, payloadOffset, transport }: Telegram,
  afl: Afl,
  encryptionKey: Buffer,
): [string | undefined, Buffer][] {
  const payload = bytes.subarray(payloadOffset);
  const sound = macInput(afl, payload);
  const body = bytes.subarray(transport?.bodyOffset);
  const upToMac = (from: number): Buffer => Buffer.concat([bytes.subarray(from, afl.macOffset), payload]);
  const clear = decryptBlocks(encryptionKey, body.subarray(0, body.length - (body.length % AES_BLOCK)));
  return [
    [undefined, sound],
    ['the transport layer alone, without MCL and counter', payload],
    ['the counter and the transport layer, without MCL', sound.subarray(1)],
    ['the encrypted blocks alone', body],
    ['MCL, the counter and the encrypted blocks, without the transport header', macInput(afl, body)],
    ['the clear text, not the encrypted one', Buffer.concat([sound.subarray(0, sound.length - body.length), clear])],
    ['the FCL too', upToMac(afl.offset + 2)],
    ['the whole AFL header too', upToMac(afl.offset)],
    ['the link header too, from the C field on', upToMac(1)],
    ['the link header too, from the L field on', upToMac(0)],
  ];
}

function startsWithFillers(bytes: Buffer): boolean {
  return bytes[0] === 0x2f && bytes[1] === 0x2f;
}
