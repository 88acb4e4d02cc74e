import { type FilePosition, InputError } from '../../base/rejection.ts';
import { MasterKey } from './security.ts';
import type { Telegram } from './telegram.ts';

export const MAX_KEY_LIST_BYTES = 16 << 20;
const MAX_KEY_LINE = 4096;

/** 32 hex digits in one piece, or in even groups of two or four. */
const KEY_SPELLINGS = [
  /(?<!\w)(?:0x)?[0-9a-f]{32}(?!\w)/gi,
  /(?<!\w)(?:0x)?[0-9a-f]{2}(?:(?:[ :-]|,? ?0x)[0-9a-f]{2}(?![0-9a-f])){15,}/gi,
  /(?<!\w)[0-9a-f]{4}(?:[ :-][0-9a-f]{4}(?!\w)){7,}/gi,
];
const PRINTED_ID = /(?<!\w)[0-9a-f][ -]?[a-z]{3}[ -]?[0-9a-f]{2}[ -]?\d{4}[ -]?\d{4}(?!\w)/gi;
const SERIAL = /(?<![\w.])\d{8}(?!\w)/g;
/** A spreadsheet drops an id's leading zeros. It is taken only where nothing else stands beside the key. */
const SHORTENED_SERIAL = /^[\s"';,|=:]*(\d{1,7})[\s"';,|=:]*$/;

/** Meters' keys, by printed id (`7ELS3312345678`) or by its last eight digits. */
export class KeyList {
  readonly #keys = new Map<string, MasterKey>();

  /**
   * Reads one meter a line, its id and key in either order among any other columns, or the `id=` and `key=` lines of
   * wmbusmeters' meter files. A title, a header row and comments are skipped. No message repeats a key.
   */
  constructor(text: string, file?: string) {
    for (const [index, line] of joinMeterFiles(text.normalize('NFKC')).split('\n').entries()) {
      const position = { file, line: index + 1 };
      if (line.length > MAX_KEY_LINE) throw invalid(`the line is over ${MAX_KEY_LINE} characters long`, position);
      if (/^[\s"]*(?:#|\/\/)|^(?:name|driver|type)=/.test(line) || !/\d/.test(line)) continue;
      this.#readLine(line, position);
    }
    if (this.#keys.size === 0) throw invalid('the file holds no key', { file });
  }

  keyFor({ deviceId, address }: Pick<Telegram, 'deviceId' | 'address'>): MasterKey | undefined {
    return this.#keys.get(deviceId) ?? this.#keys.get(address.id);
  }

  #readLine(line: string, position: FilePosition): void {
    const [spelled, second] = KEY_SPELLINGS.flatMap((spelling) => line.match(spelling) ?? []);
    const ids = idsIn(spelled ? line.replace(spelled, ' ') : line);
    const isHeading = !spelled && ids.length === 0 && !/[0-9a-f]{16}/i.test(line);
    if (isHeading && this.#keys.size === 0) return;
    const digits = spelled?.replace(/0x|[^0-9a-f]/gi, '');
    if (digits?.length !== 32) throw invalid('the line has no key of 32 hex digits', position);
    if (second) throw invalid('the line has more than one key', position);
    const [id, another] = ids;
    if (!id) throw invalid('the line has a key but no meter id', position);
    if (another) throw invalid(`both ${id} and ${another} could be the meter's id`, position);
    const key = new MasterKey(digits);
    if (this.#keys.get(id)?.bytes.equals(key.bytes) === false) {
      throw new InputError('wmbus.key-conflict', `meter ${id} has a different key on an earlier line`, { position });
    }
    this.#keys.set(id, key);
  }
}

/** Moves each `key=` up to its `id=`, and keeps the line numbers. */
function joinMeterFiles(text: string): string {
  return text.replace(/^id=(\w{8})\S*\n((?:(?:driver|type)=.*\n)?)key=(.*)$/gm, '$1 $3\n$2');
}

function idsIn(text: string): string[] {
  const ids = text.match(PRINTED_ID) ?? text.match(SERIAL) ?? SHORTENED_SERIAL.exec(text)?.slice(1) ?? [];
  return [...new Set(ids.map((id) => id.replace(/[ -]/g, '').toUpperCase().padStart(8, '0')))];
}

function invalid(cause: string, position: FilePosition): InputError {
  const shape = 'Write one meter a line: its id and its key, like 12345678;KEY';
  return new InputError('wmbus.key-list', `${cause}. ${shape}`, { position });
}
