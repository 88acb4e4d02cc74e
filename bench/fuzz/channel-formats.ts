import { readdirSync } from 'node:fs';
import { Duplex } from 'node:stream';
import { packageFile } from '../../src/base/package.ts';
import { decodeBody, encodeBody } from '../../src/protocol/cosem/body.ts';
import { readProof } from '../../src/protocol/cosem/command.ts';
import { answerType, MEDIA_TYPE, syntaxOf } from '../../src/protocol/cosem/media-type.ts';
import { devicePath, readInput } from '../../src/protocol/cosem/resource.ts';
import { route } from '../../src/protocol/cosem/route.ts';
import * as digest from '../../src/protocol/digest/digest.ts';
import { emulatedProduct } from '../../src/protocol/firmware/manifest.ts';
import { decodeBlock, decodeOffer, decodeStatus } from '../../src/protocol/firmware/meter-transfer.ts';
import { deviceMessageReader, encodeOta, gatewayMessageReader } from '../../src/protocol/firmware/ota.ts';
import type { Operation } from '../../src/protocol/management/operation.ts';
import { applyProfiles } from '../../src/protocol/management/profiles.ts';
import { ntpRequest, ntpResponse, readNtpResponse } from '../../src/protocol/ntp/exchange.ts';
import { FramedStream } from '../../src/protocol/socks/framing.ts';
import * as socks from '../../src/protocol/socks/messages.ts';
import { inTwo, type Targets } from './fuzz.ts';
import { mutateBytes, mutateText, mutateValue, pick } from './mutate.ts';
import { shippedProfiles } from './shipped.ts';

const gatewayId = 'EEMU0100000001';
const now = Date.UTC(2026, 0, 5);
const hash = 'a'.repeat(64);
const product = emulatedProduct('display');

async function allOperations(): Promise<Operation[]> {
  const files = readdirSync(packageFile('src/protocol/management'));
  const modules = await Promise.all(
    files.map((file) => import(`../../src/protocol/management/${file.slice(0, -3)}.ts`)),
  );
  return modules.flatMap((exports) => Object.values<Operation>(exports)).filter((value) => value.verb && value.input);
}

export const CHANNEL_FORMATS: Targets = {
  ntp: () => {
    const request = ntpRequest(Buffer.alloc(8, 7));
    const response = ntpResponse(request, now);
    return {
      make: (random) => mutateBytes(random, pick(random, [request, response, response])),
      read: (bytes: Buffer) =>
        ((bytes[0] ?? 0) & 7) === 3
          ? ntpResponse(bytes, now)
          : readNtpResponse(bytes, request, { sentAt: now, receivedAt: now + 5 }),
    };
  },

  socks: () => {
    const hosts = ['emt.test', '127.0.0.1', '::1'];
    const connects = hosts.map((host) => socks.encodeConnect(socks.targetOf({ host, port: 443 })));
    const seeds = [socks.encodeGreeting(), socks.encodeChoice(6), socks.encodeReply(0), ...connects];
    const decoders = [
      socks.decodeGreeting,
      socks.decodeChoice,
      socks.decodeReply,
      ...hosts.map(() => socks.decodeConnect),
    ];
    return {
      make(random) {
        const kind = random.integer(0, seeds.length - 1);
        return Buffer.concat([Buffer.of(kind), mutateBytes(random, seeds[kind] as Buffer)]);
      },
      read: (bytes: Buffer) => decoders[bytes.readUInt8(0)]?.(bytes.subarray(1)),
    };
  },

  'socks-framing': () => {
    const frames = Buffer.from('01010006160303000101010300071703030002010201040000', 'hex');
    return {
      make: (random) => mutateBytes(random, frames),
      async read(bytes: Buffer) {
        const transport = new Duplex({ read() {} });
        const framed = new FramedStream(transport);
        for (const chunk of inTwo(bytes)) transport.emit('data', chunk);
        const { errored } = framed;
        await new Promise((closed) => framed.destroy().once('close', closed));
        if (errored) throw errored;
      },
    };
  },

  digest: () => {
    const challenge = { realm: 'smgw', nonce: 'n0nce', opaque: 'o', algorithm: 'SHA-256', stale: true } as const;
    const request = { username: 'anna', password: 'secret', method: 'GET', uri: '/?a=1', count: 1, cnonce: 'c' };
    const answers = ['anna', 'Jäs"on'].map((username) => digest.answerChallenge(challenge, { ...request, username }));
    const seeds = [digest.writeChallenge(challenge), ...answers];
    return {
      make: (random) => mutateText(random, pick(random, seeds)),
      read: (header: string) =>
        header.includes('stale')
          ? digest.readChallenge(header)
          : digest.provesPassword(digest.readAuthorization(header), 'GET', 'secret'),
    };
  },

  'cosem-resource': async () => {
    const operations = await allOperations();
    const device = devicePath(gatewayId);
    const paths = operations.map(({ verb, path }) => `${verb} ${device}/${path.replace(/\{\w+}/g, 'meter')}`);
    const seeds = [...paths, ...paths.map((path) => `${path}?count=5&fromIndex=1`), `GET ${device}/objects?q.depth=2`];
    return {
      make: (random) => mutateText(random, pick(random, seeds)),
      read(line: string) {
        const [verb = '', target = ''] = line.split(' ');
        const found = route(gatewayId, operations, { verb, target });
        return 'tree' in found ? found : readInput(found.operation.input, found.texts);
      },
    };
  },

  'cosem-headers': () => {
    const id = 'uuid:123e4567-e89b-42d3-a456-426614174000';
    const seed = [id, '2026-03-29T01:00:00Z', 'AAAABBBBCCCC', MEDIA_TYPE.xml, `${MEDIA_TYPE.json};q=0.5, */*`].join(
      '\n',
    );
    return {
      make: (random) => mutateText(random, seed),
      read(lines: string) {
        const [cid, expires, signature, type, accept] = lines.split('\n');
        const headers = { 'x-cid': cid, 'x-command-expires': expires, 'x-command-signature': signature };
        readProof(gatewayId, { verb: 'PUT', target: '/', headers, body: Buffer.alloc(0) });
        return [syntaxOf(type), answerType(accept, type)];
      },
    };
  },

  'cosem-json': () => {
    const seeds = shippedProfiles();
    return {
      make(random) {
        const json = JSON.stringify({ profiles: [mutateValue(random, pick(random, seeds))] });
        return random.next() < 0.2 ? mutateBytes(random, Buffer.from(json)) : Buffer.from(json);
      },
      read: (bytes: Buffer) => readInput(applyProfiles.input, {}, decodeBody(bytes, 'json')),
    };
  },

  'cosem-xml': () => {
    const place = { part: 'request', verb: 'POST', path: '' } as const;
    const seeds = shippedProfiles().map((profile) => String(encodeBody({ profiles: [profile] }, 'xml', place)));
    return {
      make: (random) => mutateText(random, pick(random, seeds)),
      read: (text: string) => readInput(applyProfiles.input, {}, decodeBody(Buffer.from(text), 'xml')),
    };
  },

  'firmware-to-device': () => {
    const seeds = [
      encodeOta({ type: 'query-next-image', product, version: '1.0.0' }),
      encodeOta({ type: 'block-request', hash, offset: 5 }),
      encodeOta({ type: 'block', hash, offset: 0 }, Buffer.alloc(9)),
      encodeOta({ type: 'next-image', hash, size: 9, now }),
    ];
    return {
      make(random) {
        const seed = pick(random, seeds);
        if (random.next() < 0.6) return mutateBytes(random, seed);
        const message = JSON.parse(seed.toString('utf8', 4, 4 + seed.readUInt16BE(0)));
        const json = Buffer.from(JSON.stringify(mutateValue(random, message)));
        return Buffer.concat([Buffer.of(json.length >> 8, json.length, 0, 0), json]);
      },
      read: (bytes: Buffer) =>
        inTwo(bytes).map<unknown>(
          /query|request/.test(bytes.toString()) ? deviceMessageReader() : gatewayMessageReader(),
        ),
    };
  },

  'firmware-to-meter': () => {
    const seeds = [
      { hash, size: 9 },
      { product, version: '1.0.0', received: 9, ready: { hash, version: '1.1.0' } },
    ];
    return {
      make(random) {
        const json = Buffer.from(JSON.stringify(mutateValue(random, pick(random, seeds))));
        return random.next() < 0.3 ? mutateBytes(random, json) : json;
      },
      read: (bytes: Buffer) => [
        decodeBlock(bytes),
        bytes.includes('product') ? decodeStatus(bytes) : decodeOffer(bytes),
      ],
    };
  },
};
