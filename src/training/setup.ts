import { join } from 'node:path';
import { writeWhole } from '../base/files.ts';
import { parseDuration } from '../base/time.ts';
import { perform } from '../lab/bench/actions.ts';
import { loadDeveloper, testSigners } from '../lab/firmware/developer.ts';
import type { Lab } from '../lab/lab.ts';
import { checkAgainst } from '../lab/schema-errors.ts';
import { siteProfiles } from '../lab/site-profiles.ts';
import { installRenewed } from '../peers/admin/renewal.ts';
import { loadTestPki } from '../pki/test-pki.ts';
import { emulatedProduct } from '../protocol/firmware/manifest.ts';
import { testImages } from '../protocol/firmware/test-images.ts';
import { requestCertificates } from '../protocol/management/keys.ts';
import { applyProfiles, deleteProfile, readProfile } from '../protocol/management/profiles.ts';
import { profile } from '../protocol/profiles/profile.ts';
import { logIn } from './consumer.ts';
import type { SetupStep } from './setup-schema.ts';

type Step<Name> = Extract<SetupStep, { do: Name }>;

/** Files for the trainee go into `workplace`. */
export async function setUp(lab: Lab, step: SetupStep, workplace: string): Promise<unknown> {
  switch (step.do) {
    case 'wait':
      return lab.clock.advance(parseDuration(step.for));
    case 'bench':
      return perform(lab.bench, step.order);
    case 'apply':
      return apply(lab, step.profiles);
    case 'set':
      return setFields(lab, step);
    case 'remove':
      return lab.call(deleteProfile, { kind: step.kind, id: step.id });
    case 'log-in':
      for (let time = 0; time < step.times; time++) await logIn(lab, step);
      return;
    case 'certify':
      return certify(lab, step);
    case 'hand-out-firmware': {
      const images = testImages(emulatedProduct('gateway'), testSigners(loadDeveloper(lab.directory.path)));
      return writeWhole(join(workplace, step.file), images[step.image]);
    }
  }
}

function apply(lab: Lab, profiles: readonly unknown[]): Promise<unknown> {
  return lab.call(applyProfiles, { profiles: profiles.map((written) => checkAgainst(profile, written)) });
}

/** The gateway gives no key or password back, so those come from the site. */
async function setFields(lab: Lab, { kind, id, fields }: Step<'set'>): Promise<unknown> {
  const { profile: installed } = await lab.call(readProfile, { kind, id });
  const original = siteProfiles(lab.directory).find((other) => other.kind === kind && other.id === installed.id);
  let changed: unknown = { ...original, ...installed };
  for (const [path, value] of Object.entries(fields)) changed = withField(changed, path.split('.'), value ?? undefined);
  return apply(lab, [changed]);
}

function withField(object: unknown, [name, ...rest]: readonly string[], value: unknown): unknown {
  if (name === undefined) return value;
  const fields: Record<string, unknown> = typeof object === 'object' ? { ...object } : {};
  return { ...fields, [name]: withField(fields[name], rest, value) };
}

async function certify(lab: Lab, { keys, validFor }: Step<'certify'>): Promise<void> {
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  const { requests } = await lab.call(requestCertificates, { purposes: keys });
  const terms = { now: lab.clock.now(), role: 'SMGW', validFor: parseDuration(validFor) } as const;
  const issued = requests.map(({ purpose, csr }) => ({ purpose, certificate: subCa.signRequest(purpose, csr, terms) }));
  await lab.clock.run(installRenewed(lab.admin, lab.directory.gatewayId, issued));
}
