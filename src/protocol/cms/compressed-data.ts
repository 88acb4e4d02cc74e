import { deflateSync, inflateSync } from 'node:zlib';
import { causeOf, codeOf, Rejection } from '../../base/rejection.ts';
import { TAG } from '../der/tags.ts';
import * as der from '../der/write.ts';
import { ID, readAlgorithm } from './algorithms.ts';
import {
  type Content,
  MAX_CMS_BYTES,
  readEncapsulated,
  requireVersion,
  structureOf,
  writeEncapsulated,
} from './content.ts';

const ZLIB_HEADER_BYTES = 2;

/**
 * Runs of 5, 6 and 7 bytes that inflate to nothing (RFC 1951, 3.2.4 and 3.2.6): an empty stored block after none, one
 * or two empty blocks with fixed codes. Together they fill any gap of 10 bytes or more.
 */
const EMPTY_5 = Buffer.from('000000ffff', 'hex');
const EMPTY_6 = Buffer.from('02000000ffff', 'hex');
const EMPTY_7 = Buffer.from('0208000000ffff', 'hex');

/** CompressedData (RFC 3274). */
export function compress(content: Content): Content {
  return compressedData(content.type, deflateSync(content.bytes));
}

/**
 * CompressedData whose size tells only how many blocks of `block` bytes the content needs. The blocks are counted
 * before any compression, since how well readings compress says something about them. The filling is part of the
 * zlib stream, so any receiver gets the exact content back without knowing of it.
 */
export function pad(content: Content, block: number): Content {
  const capacity = Math.max(1, Math.ceil(content.bytes.length / block)) * block;
  if (!Number.isInteger(block) || block < 1 || capacity > MAX_CMS_BYTES / 2) {
    throw new Rejection(
      'cms.padding-block',
      `padding needs a whole block size, and ends at ${MAX_CMS_BYTES / 2} bytes`,
    );
  }
  // Nothing is compressed, so the smallest window will do, and is the quickest to set up.
  const stream = deflateSync(content.bytes, { level: 0, windowBits: 9 });
  const roomForFraming = 32 + (capacity >> 10);
  const filling = emptyBlocks(capacity + roomForFraming - stream.length);
  const parts = [stream.subarray(0, ZLIB_HEADER_BYTES), filling, stream.subarray(ZLIB_HEADER_BYTES)];
  return compressedData(content.type, Buffer.concat(parts));
}

export function decompress(content: Content, maxBytes: number = MAX_CMS_BYTES): Content {
  const fields = structureOf(content, ID.compressedData, 'cms.not-compressed').fields('CompressedData');
  requireVersion(fields.take(TAG.integer, 'version'), 'CompressedData', 0);
  readAlgorithm([ID.zlib], fields.take(TAG.sequence, 'compressionAlgorithm'), 'compression');
  const { type, bytes } = readEncapsulated(fields.take(TAG.sequence, 'encapContentInfo'));
  fields.end();
  try {
    return { type, bytes: inflateSync(bytes, { maxOutputLength: maxBytes }) };
  } catch (cause) {
    throw codeOf(cause) === 'ERR_BUFFER_TOO_LARGE'
      ? new Rejection('cms.too-large', `the content inflates to over the limit of ${maxBytes} bytes`)
      : new Rejection('cms.compression', `the content is not a zlib stream (RFC 1950): ${causeOf(cause)}`, { cause });
  }
}

function compressedData(type: string, stream: Buffer): Content {
  const bytes = der.sequence(der.integer(0), der.sequence(ID.zlib.encoded), writeEncapsulated({ type, bytes: stream }));
  return { type: ID.compressedData.oid, bytes };
}

function emptyBlocks(size: number): Buffer {
  const odd = [[], [EMPTY_6], [EMPTY_7], [EMPTY_6, EMPTY_7], [EMPTY_7, EMPTY_7]][size % EMPTY_5.length] ?? [];
  const start = Buffer.concat(odd);
  return Buffer.concat([start, Buffer.alloc(size - start.length, EMPTY_5)]);
}
