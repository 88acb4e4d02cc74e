import { STANDARD_ASSEMBLY } from '../../gateway/assembly.ts';
import type { Context } from '../../gateway/context.ts';
import type { Configuration } from '../../gateway/profiles/configuration.ts';
import type { Service } from '../../gateway/services.ts';
import { RUNNING_FIRMWARE } from '../../gateway/system/firmware/running.ts';
import { MANAGEMENT } from '../../gateway/wan/management/part.ts';
import { readCertificate } from '../../pki/certificate.ts';
import type { Profile } from '../../protocol/profiles/profile.ts';
import { misreadProfiles, showingProfiles } from './fia-logins.ts';
import { type Mutant, misleadPart, overriding, type Swap } from './mutant.ts';

function verifyCommands(check: (context: Context) => Context['module']['verify']): Swap {
  return misleadPart('management', (context) => ({ module: overriding(context.module, { verify: check(context) }) }));
}

/** The signed text of a command has its verb on the third line. */
function unverified(verb: string): Swap {
  return verifyCommands(
    ({ module }) =>
      async (key, text, ...rest) =>
        String(text).split('\n')[2] === verb || module.verify(key, text, ...rest),
  );
}

function withDefault(part: string, fill: (profile: Profile, context: Context) => Profile): Swap {
  return misreadProfiles(
    part,
    (context) => (kind) => context.configuration.all(kind).map((profile) => fill(profile, context)),
  );
}

function withDefaultProxies(configuration: Configuration): Configuration {
  return showingProfiles(configuration, (kind) => {
    const proxies = configuration.all('proxy');
    const [first] = proxies;
    if (kind !== 'proxy' || !first) return configuration.all(kind);
    const unserved = configuration.all('cls').filter(({ id }) => !proxies.some(({ cls }) => cls === id));
    return [...proxies, ...unserved.map(({ id }) => ({ ...first, id, cls: id, localServerName: first.id }))];
  });
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'manages-from-the-han',
    defect: "The HAN's web server also has the management routes.",
    probes: ['FMT_MOF.1', 'FAU_SAR.1/CAL', 'RTP.NEMA-19.1'],
    assembly: () =>
      misleadPart('han', ({ hardware, services }) => {
        const http = overriding(hardware.http, {
          serve: (socket, answer) =>
            hardware.http.serve(socket, (request) =>
              request.target.startsWith('/smgw/cosem/') ? services.get(MANAGEMENT).answer(request) : answer(request),
            ),
        });
        return { hardware: { ...hardware, http } };
      }),
  },
  {
    name: 'compares-with-version-zero',
    defect: "An update's version is compared with 0.0.0, and not with the version that runs.",
    probes: ['FMT_MOF.1'],
    assembly: () =>
      misleadPart('firmware-update', ({ services }) => {
        const get = <T>(service: Service<T>): T =>
          service.name === RUNNING_FIRMWARE.name
            ? { ...services.get(service), version: '0.0.0' }
            : services.get(service);
        return { services: overriding(services, { get }) };
      }),
  },
  {
    name: 'only-confirms-restart',
    defect: 'The command to restart is confirmed, and nothing happens.',
    probes: ['FMT_SMF.1'],
    assembly: () => misleadPart('self-test', () => ({ reboot: () => {} })),
  },
  {
    name: 'answers-any-read',
    defect: 'The signature of a command that only reads is not checked.',
    probes: ['FMT_MSA.1/AC', 'FIA_UAU.5'],
    assembly: () => unverified('GET'),
  },
  {
    name: 'deletes-for-anyone',
    defect: 'The signature of a command that deletes is not checked, since it has no content.',
    probes: ['FMT_MSA.1/FW'],
    assembly: () => unverified('DELETE'),
  },
  {
    name: 'obeys-market-participants',
    defect: 'A command is taken under the signature of any WAN party that the gateway knows.',
    probes: ['FMT_MSA.1/MTR'],
    assembly: () =>
      verifyCommands(({ module, configuration }) => async (key, ...signed) => {
        const others = configuration.all('emt').map(({ certificates }) => readCertificate(certificates.sig).publicKey);
        return (await Promise.all([key, ...others].map((each) => module.verify(each, ...signed)))).includes(true);
      }),
  },
  {
    name: 'gives-new-meters-away',
    defect: 'A meter that names no consumer belongs to the first one.',
    probes: ['FMT_MSA.3/AC'],
    assembly: () =>
      withDefault('metering', (profile, { configuration }) =>
        profile.kind === 'meter'
          ? { ...profile, consumer: profile.consumer ?? configuration.all('consumer')[0]?.id }
          : profile,
      ),
  },
  {
    name: 'has-default-password',
    defect: 'A consumer who was given no password has their own name as one.',
    probes: ['FMT_MSA.3/AC'],
    assembly: () =>
      withDefault('han', (profile) =>
        profile.kind === 'consumer' ? { ...profile, password: profile.password ?? profile.id } : profile,
      ),
  },
  {
    name: 'lets-new-boxes-out',
    defect: 'A control box without a proxy profile gets a copy of the first one.',
    probes: ['FMT_MSA.3/FW'],
    assembly: () => ({
      ...misleadPart('cls', ({ configuration }) => ({ configuration: withDefaultProxies(configuration) })),
      createDoor: (frame, scope) =>
        STANDARD_ASSEMBLY.createDoor({ ...frame, configuration: withDefaultProxies(frame.configuration) }, scope),
    }),
  },
  {
    name: 'reports-to-all-by-default',
    defect: 'A processing profile that names no recipient sends to every market participant.',
    probes: ['FMT_MSA.3/MTR'],
    assembly: () =>
      withDefault('metering', (profile, { configuration }) =>
        profile.kind === 'evaluation' && profile.recipients.length === 0
          ? { ...profile, recipients: configuration.all('emt').map(({ id }) => id) }
          : profile,
      ),
  },
];
