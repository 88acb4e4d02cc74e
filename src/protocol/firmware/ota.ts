import { z } from 'zod';
import { Rejection } from '../../base/rejection.ts';
import { MAX_IMAGE_BYTES } from './image.ts';
import { product, sha256, version } from './manifest.ts';

// Between the gateway and a HAN device, inside TLS. The steps are those of the ZigBee OTA cluster; the bytes are our own:
// JSON length u16 | data length u16 | JSON | data, where only a block has data.
const PREFIX_BYTES = 4;
const MAX_JSON_BYTES = 2048;

export const OTA_BLOCK_BYTES = 16_384;

const offset = z.int().min(0).max(MAX_IMAGE_BYTES);
const instant = z.int().min(0).max(8.64e15);

export const refusal = z.object({ code: z.string().regex(/^[a-z0-9.-]{1,60}$/), message: z.string().max(500) });
export type Refusal = z.output<typeof refusal>;

const fromDevice = z.discriminatedUnion('type', [
  z.object({ type: z.literal('query-next-image'), product, version }),
  z.object({ type: z.literal('block-request'), hash: sha256, offset }),
  z.object({ type: z.literal('upgrade-end'), hash: sha256, refusal: refusal.optional() }),
  z.object({ type: z.literal('version'), product, version, failure: refusal.optional() }),
]);

const fromGateway = z.discriminatedUnion('type', [
  z.object({ type: z.literal('image-notify') }),
  /** A device needs no clock: `now` is the gateway's time, against which it judges the signer's certificate. */
  z.object({ type: z.literal('next-image'), hash: sha256, size: offset, now: instant }),
  z.object({ type: z.literal('no-image') }),
  z.object({ type: z.literal('block'), hash: sha256, offset }),
  /** A meter's image goes first. The gateway notifies again when it is through. */
  z.object({ type: z.literal('wait') }),
  z.object({ type: z.literal('abort'), hash: sha256 }),
  z.object({ type: z.literal('upgrade-end-response'), hash: sha256, now: instant, activateAt: instant }),
  z.object({ type: z.literal('read-version') }),
  /** The last values of a meter that the device is joined to, as exact decimal text. None once the join has ended. */
  z.object({
    type: z.literal('meter-values'),
    meter: z.string().max(14),
    at: instant,
    values: z.array(z.object({ obis: z.string().max(30), value: z.string().max(40), unit: z.string().max(10) })),
  }),
]);

export type DeviceMessage = z.output<typeof fromDevice>;
export type GatewayMessage = z.output<typeof fromGateway>;

export interface OtaFrame<M> {
  readonly message: M;
  readonly data: Buffer;
}

/** Takes a stream in any pieces and gives the frames that each piece completes. */
export type OtaReader<M> = (chunk: Buffer) => OtaFrame<M>[];

export function encodeOta(message: DeviceMessage | GatewayMessage, data: Buffer = Buffer.alloc(0)): Buffer {
  const json = Buffer.from(JSON.stringify(message));
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt16BE(json.length, 0);
  prefix.writeUInt16BE(data.length, 2);
  return Buffer.concat([prefix, json, data]);
}

export function deviceMessageReader(): OtaReader<DeviceMessage> {
  return reader(fromDevice, 0);
}

export function gatewayMessageReader(): OtaReader<GatewayMessage> {
  return reader(fromGateway, OTA_BLOCK_BYTES);
}

export function toRefusal({ code, message }: Refusal): Refusal {
  return { code, message: message.slice(0, 500) };
}

function reader<M>(schema: z.ZodType<M>, maxData: number): OtaReader<M> {
  let pending: Buffer = Buffer.alloc(0);
  return (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    const frames: OtaFrame<M>[] = [];
    while (pending.length >= PREFIX_BYTES) {
      const [jsonLength, dataLength] = [pending.readUInt16BE(0), pending.readUInt16BE(2)];
      if (jsonLength > MAX_JSON_BYTES || dataLength > maxData) {
        const limits = `${MAX_JSON_BYTES} bytes of JSON and ${maxData} of data`;
        throw new Rejection('ota.too-large', `the message is over the limit of ${limits}`);
      }
      const dataStart = PREFIX_BYTES + jsonLength;
      if (pending.length < dataStart + dataLength) break;
      const message = parseMessage(schema, pending.subarray(PREFIX_BYTES, dataStart), 'ota.malformed');
      frames.push({ message, data: pending.subarray(dataStart, dataStart + dataLength) });
      pending = pending.subarray(dataStart + dataLength);
    }
    return frames;
  };
}

export function parseMessage<M>(schema: z.ZodType<M>, json: Buffer, code: string): M {
  let value: unknown;
  try {
    value = JSON.parse(json.toString('utf8'));
  } catch {
    throw new Rejection(code, 'the message is not JSON');
  }
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new Rejection(code, `the message is not understood: ${issue?.path.join('.')}: ${issue?.message}`);
}
