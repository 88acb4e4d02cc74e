import { randomBytes } from 'node:crypto';
import { toHex } from '../../base/bytes.ts';
import { MINUTE, SECOND } from '../../base/time.ts';
import { writeCommand } from '../../peers/admin/commands.ts';
import { localDecrypter, localSigner } from '../../protocol/cms/keys.ts';
import type { Command } from '../../protocol/cosem/command.ts';
import type { ResourceRequest } from '../../protocol/cosem/resource.ts';
import { restart } from '../../protocol/management/device.ts';
import { applyProfiles, readProfile } from '../../protocol/management/profiles.ts';
import type { ProfileName, WrittenProfile } from '../../protocol/profiles/profile.ts';
import { type ImageName, imagesFor } from '../actors/firmware.ts';
import type { HanClient, Reply } from '../actors/han.ts';
import type { Rig } from '../rig.ts';

// What an administrator, or someone who poses as one, asks of the gateway.

export const SPARE_METER = '1EMU0100000003';

export function spareMeter(consumer?: string): Extract<WrittenProfile, { kind: 'meter' }> & { key: string } {
  return { kind: 'meter', id: SPARE_METER, link: 'wmbus', key: toHex(randomBytes(16)), consumer };
}

/** Sends any request under the administrator's signature, without checking it first. A refusal is a value. */
export function order(lab: Rig, request: Omit<ResourceRequest, 'repeatable'>): Promise<unknown> {
  return lab.outcomeOf(lab.admin.request(lab.gatewayId, { ...request, repeatable: false }));
}

export function installUnchecked(lab: Rig, profile: object): Promise<unknown> {
  return order(lab, { verb: 'PUT', resource: applyProfiles.path, value: { profiles: [profile] } });
}

export async function profileOf(lab: Rig, name: ProfileName): Promise<Record<string, unknown>> {
  return (await lab.call(readProfile, { kind: name.kind, id: name.id })).profile;
}

/** A flawless command, but under the market participant's signature. */
export function signedByEmt(lab: Rig, request: ResourceRequest): Promise<Command> {
  const { sig, enc } = lab.directory.triple('emt');
  const signer = localSigner(sig.certificate, sig.privateKey);
  const decrypter = localDecrypter(enc.certificate, enc.privateKey);
  return writeCommand(
    { clock: lab.clock, gateways: lab.admin.gateways, signer, decrypter },
    lab.gatewayId,
    request,
    {},
  );
}

/** For a command without a body. */
export function deliverInHan(client: HanClient, { verb, target, headers }: Command): Promise<Reply> {
  return client.send(target, { verb, headers });
}

export async function restartGateway(lab: Rig): Promise<void> {
  await lab.call(restart, {});
  await lab.clock.advance(5 * SECOND);
}

export function gatewayImages(lab: Rig): Record<ImageName, Buffer> {
  return imagesFor(lab, 'gateway', 2000);
}

/** Has the administrator send an image without judging it, and gives how the update ended: a state or a refusal's code. */
export async function update(lab: Rig, image: Buffer, device: string = lab.gatewayId): Promise<string> {
  const { campaign } = lab.upgrades.submit({ images: [image], devices: [device], unchecked: true }, 'now');
  await lab.clock.advance(MINUTE);
  const [progress] = campaign?.devices ?? [];
  return progress?.failure?.code ?? progress?.state ?? 'not sent';
}
