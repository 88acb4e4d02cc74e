import { toHex } from '../../base/bytes.ts';
import { Rejection } from '../../base/rejection.ts';
import { STATION } from './bus-settings.ts';

// Address assignment (own design). The master broadcasts the meters that it knows. Each other meter picks a free address
// and claims it in a random slot. A claim that the next broadcast does not list has failed, and the meter tries again.

/** Slots count from 1. As many records fill one frame, so this is also the most meters on a bus. */
export const SLOTS = 63;

/** Address, slot, participant id (14), sensor id (14), status (2). Ids are padded with zeros. */
const RECORD = 32;
const PARTICIPANT_ID = 2;
const SENSOR_ID = 16;
const SERVER_ID_LENGTH = 10;

export interface Participant {
  readonly address: number;
  /** When it answers a roll call. */
  readonly slot: number;
  /** The meter's server id, in hex. */
  readonly serverId: string;
}

export function encodeParticipants(participants: readonly Participant[]): Buffer {
  const bytes = Buffer.alloc(RECORD * participants.length);
  for (const [index, { address, slot, serverId }] of participants.entries()) {
    bytes.set([address, slot], RECORD * index);
    for (const field of [PARTICIPANT_ID, SENSOR_ID]) bytes.write(serverId, RECORD * index + field, 'hex');
  }
  return bytes;
}

export function decodeParticipants(bytes: Buffer = Buffer.alloc(0)): Participant[] {
  if (bytes.length % RECORD !== 0) {
    throw new Rejection('hdlc.record', `an address record has ${RECORD} bytes, and this field has ${bytes.length}`);
  }
  return Array.from({ length: bytes.length / RECORD }, (_record, index) => {
    const at = RECORD * index;
    const serverId = toHex(bytes.subarray(at + SENSOR_ID, at + SENSOR_ID + SERVER_ID_LENGTH));
    return { address: bytes.readUInt8(at), slot: bytes.readUInt8(at + 1), serverId };
  });
}

export function freeAddresses(taken: readonly Participant[]): number[] {
  const used = new Set(taken.map(({ address }) => address));
  const count = STATION.lastAssigned - STATION.firstAssigned + 1;
  return Array.from({ length: count }, (_address, index) => STATION.firstAssigned + index).filter((a) => !used.has(a));
}

/** The master's list of who has which address. It is never stored. */
export class AddressBook {
  readonly #participants = new Map<string, Participant>();

  get participants(): Participant[] {
    return [...this.#participants.values()];
  }

  find(serverId: string): Participant | undefined {
    return this.#participants.get(serverId);
  }

  /** The first claim to an address wins. Gives nothing for a meter that is listed already. */
  admit({ address, serverId }: Participant): Participant | undefined {
    if (this.#participants.has(serverId)) return undefined;
    const { participants } = this;
    if (participants.length === SLOTS) throw new Rejection('hdlc.bus-full', `the bus is full with ${SLOTS} meters`);
    if (!freeAddresses(participants).includes(address)) {
      const rule = `a meter picks one from ${STATION.firstAssigned} to ${STATION.lastAssigned} that the broadcast does not list`;
      throw new Rejection('hdlc.address-taken', `the address ${address} is not free: ${rule}`);
    }
    let slot = 1;
    while (participants.some((other) => other.slot === slot)) slot++;
    const participant = { address, slot, serverId };
    this.#participants.set(serverId, participant);
    return participant;
  }

  release(serverId: string): void {
    this.#participants.delete(serverId);
  }
}
