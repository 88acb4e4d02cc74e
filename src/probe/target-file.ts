import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { formatAddress, parseAddress } from '../base/address.ts';
import { systemClock } from '../base/clock.ts';
import { readUserText } from '../base/files.ts';
import { attempt, InputError, Rejection } from '../base/rejection.ts';
import { socketNetwork } from '../base/sockets.ts';
import { readDataFile } from '../lab/data-file.ts';
import { fileHeader } from '../lab/profile-file.ts';
import { readCertificate } from '../pki/certificate.ts';
import type { Credential } from '../pki/keys.ts';
import { tlsContext } from '../pki/tls.ts';
import { normalisedText } from '../protocol/profiles/fields.ts';
import type { Consumer, Target } from './target.ts';

const LARGEST_PEM = 1 << 16;

const endpoint = normalisedText('an address such as https://192.168.1.200:443', (text) =>
  formatAddress(parseAddress(text.trim().replace(/^https:\/\/|\/$/gi, ''))),
);
const credential = z.object({ cert: z.string(), key: z.string() });
const consumer = credential.extend({ id: z.string().optional(), username: z.string(), password: z.string() });

/** The part of `lab.json` that someone in the HAN needs, so a running lab's own file will do. */
const targetSchema = z.object({
  version: fileHeader.version,
  endpoints: z.object({ consumer: endpoint, technician: endpoint }),
  parties: z.object({
    gateway: z.object({ hanCert: z.string() }),
    technician: credential,
    consumers: z.tuple([consumer], consumer),
  }),
});

export function readTarget(file: string): Omit<Target, 'defer'> {
  const { value, locate } = readDataFile(file, targetSchema);
  const { gateway, technician, consumers } = value.parties;
  const read = (name: string): string => readUserText(resolve(dirname(file), name), LARGEST_PEM);
  const require = (field: string, check: () => unknown): void => {
    const outcome = attempt(check);
    if (outcome instanceof Rejection) throw new InputError(outcome.code, outcome.message, { position: locate(field) });
  };
  const credentialOf = ({ cert, key }: z.output<typeof credential>, field: string): Credential => {
    const pair = { certificate: read(cert), privateKey: read(key) };
    require(field, () => tlsContext(pair));
    return pair;
  };
  const consumerOf = (user: z.output<typeof consumer>, index: number): Consumer => ({
    id: user.id ?? user.username,
    username: user.username,
    password: user.password,
    credential: credentialOf(user, `parties.consumers[${index}]`),
  });
  const hanCertificate = read(gateway.hanCert);
  require('parties.gateway.hanCert', () => readCertificate(hanCertificate));
  const [first, ...others] = consumers;
  return {
    clock: systemClock,
    network: socketNetwork(),
    hanCertificate,
    technician: credentialOf(technician, 'parties.technician'),
    consumers: [consumerOf(first, 0), ...others.map((user, index) => consumerOf(user, index + 1))],
    address: (name) => parseAddress(value.endpoints[name]),
  };
}
