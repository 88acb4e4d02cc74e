import { HttpChannel } from '../../gateway/wan/http-channel.ts';
import { agreeEphemerally, type EphemeralAgreement } from '../../protocol/cms/keys.ts';
import { type SealOptions, seal } from '../../protocol/cms/message.ts';
import { REPORT_CONTENT_TYPE } from '../../protocol/report/report.ts';
import { type Mutant, misleadPart, overriding, type Swap, swapPart } from './mutant.ts';

/** A delivery of reports that seals them its own way. */
function sealingWith(options: Partial<SealOptions>): Swap {
  return swapPart('info-report', ({ name }) => ({
    name,
    start(context) {
      const { outbox, configuration, identity, scope } = context;
      context.on(outbox.queued, (queue) => {
        const [newest] = outbox.queue(queue).range({ descending: true, limit: 1 });
        const emt = newest?.value.kind === 'report' && configuration.get('emt', newest.value.recipient);
        if (!emt) return;
        const parties = { signer: identity.signer, recipient: identity.party(emt.certificates.enc) };
        const post = async (body: Buffer): Promise<void> => {
          const headers = { 'content-type': REPORT_CONTENT_TYPE };
          await new HttpChannel(context, emt).send({ verb: 'POST', target: emt.path, headers, body });
          outbox.acknowledge(queue, newest.key, newest.value);
        };
        scope.spawn(seal(newest.value.content, { ...parties, cipher: emt.cipher, ...options }).then(post));
      });
    },
  }));
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'reuses-ephemeral-key',
    defect: 'One ephemeral key pair serves for all reports.',
    probes: ['FCS_CKM.1/CMS'],
    assembly() {
      let kept: EphemeralAgreement | undefined;
      return sealingWith({
        async ephemeral(recipient) {
          kept ??= await agreeEphemerally(recipient);
          return { ...kept, secret: Buffer.from(kept.secret) };
        },
      });
    },
  },
  {
    name: 'stuck-random-source',
    defect: 'The random source for content keys always gives the same bytes.',
    probes: ['FCS_CKM.1/CMS'],
    assembly: () => sealingWith({ random: async (length) => Buffer.alloc(length, 0xff) }),
  },
  {
    name: 'ignores-cipher-choice',
    defect: "Reports are encrypted with GCM whatever the recipient's profile says.",
    probes: ['FCS_COP.1/CMS'],
    assembly: () => sealingWith({ cipher: 'gcm' }),
  },
  {
    name: 'signs-with-tls-key',
    defect: 'Reports are signed with the TLS key, which leaves the security module.',
    probes: ['FCO_NRO.2'],
    assembly: () =>
      misleadPart('info-report', ({ identity, module }) => {
        const { keyId, certificate } = identity.keys.tls;
        const party = identity.party(certificate);
        return {
          identity: overriding(identity, {
            signer: { party, sign: (data, hash) => module.sign(keyId, data, { hash }) },
          }),
        };
      }),
  },
  {
    name: 'signs-only-the-heading',
    defect: 'The signature on a list of values covers its first line, and not the values.',
    probes: ['FCO_NRO.2'],
    assembly: () =>
      misleadPart('metering', ({ module }) => ({
        module: overriding(module, {
          sign: (key, text, options) => module.sign(key, text.subarray(0, text.indexOf('\n')), options),
        }),
      })),
  },
  {
    name: 'reports-to-everyone',
    defect: 'Every report goes to every market participant that is installed.',
    probes: ['FDP_IFC.2/MTR'],
    assembly: () =>
      misleadPart('metering', ({ outbox, configuration }) => ({
        outbox: overriding(outbox, {
          put(message) {
            for (const { id } of configuration.all('emt')) outbox.put({ ...message, kind: 'report', recipient: id });
          },
        }),
      })),
  },
];
