import { createCipheriv, createDecipheriv, createHash } from 'node:crypto';
import { parseHex } from '../../base/bytes.ts';
import { MINUTE } from '../../base/time.ts';
import { renewKeys } from '../../peers/admin/renewal.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { loadTestPki } from '../../pki/test-pki.ts';
import { FlashImage, type StoredRecord } from '../actors/flash-reader.ts';
import { taken, telegram } from '../actors/radio.ts';
import { all, equal, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import { ANNAS_METER } from '../site.ts';
import type { Finding } from '../steps.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FCS_CKM.4',
    title: 'Key destruction',
    requirement: 'A key that is no longer used is overwritten, so that opening the device does not give it back.',
    method: 'inspection',
    remark: "Copies of keys in the process's memory are not examined.",
    async run(lab, steps) {
      steps.element('FCS_CKM.4.1');
      const inModule = async (certificate: string, wanted: boolean): Promise<Finding> => {
        const keys = await new FlashImage(lab).withModule((module) => module.keys());
        const found = keys.find(({ publicKey }) => publicKey.equals(readCertificate(certificate).publicKey));
        return {
          met: Boolean(found) === wanted,
          got: `${found?.id ?? 'no such key'} among ${keys.map(({ id }) => id).join(', ')}`,
        };
      };
      const old = lab.directory.gatewayCertificates;
      const keyList = steps.watch("the security module's keys");
      keyList.control(
        'Look for the signature and TLS keys in the security module',
        'that they are there',
        all(await inModule(old.sig, true), await inModule(old.tls, true)),
      );
      const { subCa } = loadTestPki(lab.directory.file('pki'));
      await lab.clock.run(renewKeys(lab.admin, lab.gatewayId, ['sig', 'tls'], subCa));
      const renewed = await inModule(lab.directory.gatewayCertificates.sig, true);
      steps.permitted('Renew the signature and TLS keys', 'the new signature key in the module', renewed);
      keyList.silence('Look for the old signature key', 'that it is gone', await inModule(old.sig, false));
      keyList.silence('Look for the old TLS key', 'that it is gone', await inModule(old.tls, false));

      const before = new FlashImage(lab);
      const sealed = before.profile(`meter/${ANNAS_METER}`).body;
      const files = steps.watch("the gateway's files");
      files.control("Look for the sealed record with a meter's key", 'that it is there', before.holds(sealed));
      await lab.install({ kind: 'meter', id: ANNAS_METER, link: 'wmbus', consumer: 'anna', key: 'A5'.repeat(16) });
      files.silence('Give the meter a new key, and look again', 'that it is gone', new FlashImage(lab).lacks(sealed));
    },
  },
  {
    id: 'FCS_COP.1/MEM',
    title: 'Encryption at rest',
    requirement: 'What the gateway stores is encrypted with AES-128-CBC and ESSIV, under a key in the security module.',
    method: 'inspection',
    remark: 'The names of tables and the keys of records, such as meter ids, are authenticated but not encrypted.',
    async run(lab, steps) {
      steps.element('FCS_COP.1.1/MEM');
      const wattHours = 918_273_645;
      steps.control(
        'Send a reading',
        'that Anna sees it',
        await taken(lab, telegram(lab, { counter: 1, wattHours }), wattHours),
      );
      await lab.clock.advance(15 * MINUTE);
      const image = new FlashImage(lab);
      const key = lab.meterKey(ANNAS_METER);
      const storageKey = (await image.withModule((module) => module.secret('store', 64))).subarray(0, 16);
      const clear = Buffer.concat(image.records().map((record) => decrypted(record, storageKey)));
      const files = steps.watch("the gateway's files");
      files.control("Search the gateway's files for the name of a table", 'a match', image.holds('log/system'));
      const secrets = {
        "a meter's key": [key, key.toLowerCase(), parseHex(key)],
        "a consumer's password": [lab.consumer('anna').password],
        'the reading': [String(wattHours)],
        "a log record's text": ['the gateway has started'],
      };
      for (const [what, spellings] of Object.entries(secrets)) {
        files.silence(`Search them for ${what}`, 'no match', image.lacks(...spellings));
        const stored = spellings.some((spelling) => clear.includes(spelling));
        steps.control('Search the decrypted records for it', 'a match', equal('whether it is there', stored, true));
      }

      const record = image.profile(`meter/${ANNAS_METER}`);
      const opened = equal("whether it holds the meter's key", decrypted(record, storageKey).includes(key), true);
      steps.permitted(
        "Decrypt the meter's profile with OpenSSL and the security module's key",
        'the profile, by AES-128-CBC with ESSIV:SHA256',
        showing(opened, { 'stored record': record.body }),
      );
    },
  },
];

function decrypted({ serial, body }: StoredRecord, key: Buffer): Buffer {
  const sector = Buffer.alloc(16);
  sector.writeBigUInt64LE(BigInt(serial));
  const iv = createCipheriv('aes-256-ecb', createHash('sha256').update(key).digest(), null).update(sector);
  return createDecipheriv('aes-128-cbc', key, iv).setAutoPadding(false).update(body);
}
