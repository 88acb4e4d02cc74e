import { readdirSync, readFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { z } from 'zod';
import { packageFile } from '../../base/package.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { LARGEST_DATA_FILE, readDataText } from '../../lab/data-file.ts';
import { placedIn, profileFile } from '../../lab/profile-file.ts';
import { meterWithSeries, readProfiles, seriesFor } from '../../peers/admin/meter-profiles.ts';
import { renewKeys } from '../../peers/admin/renewal.ts';
import { loadTestPki } from '../../pki/test-pki.ts';
import { readStatus, restart, runSelfTest } from '../../protocol/management/device.ts';
import { requestCertificates } from '../../protocol/management/keys.ts';
import { applyProfiles, deleteProfile, listProfiles, readProfile } from '../../protocol/management/profiles.ts';
import { connectChannel, disconnectChannels, listChannels } from '../../protocol/management/proxy.ts';
import { clearTampering, readBusStatus, readMeterNow, renewPairing } from '../../protocol/management/wired.ts';
import { deviceId } from '../../protocol/profiles/fields.ts';
import { meterProfile } from '../../protocol/profiles/meter.ts';
import { PROFILE_KINDS, profile } from '../../protocol/profiles/profile.ts';
import type { AdminCalls } from '../browser/contract/admin.ts';
import { certificatesOf } from './certificates.ts';
import { logFilter, searchLog } from './log-search.ts';
import { asking, type Routes, route } from './route.ts';

const ALARMS_SHOWN = 200;

const draft = z.object({ text: z.string().max(LARGEST_DATA_FILE) });

export const ADMIN_ROUTES: Routes<AdminCalls> = {
  'admin.status': asking(readStatus),
  'admin.self-test': asking(runSelfTest),
  'admin.restart': asking(restart),
  'admin.channels': asking(listChannels),
  'admin.open-channel': asking(connectChannel),
  'admin.close-channel': asking(disconnectChannels),
  'admin.profiles': asking(listProfiles),
  'admin.delete': asking(deleteProfile),
  'admin.bus': asking(readBusStatus),
  'admin.read-meter': asking(readMeterNow),
  'admin.clear-tampering': asking(clearTampering),
  'admin.renew-pairing': asking(renewPairing),
  'admin.certificates': ({ lab }) => certificatesOf(lab),
  'admin.log': route(logFilter, ({ lab }, filter) => searchLog(lab, filter)),
  'admin.alarms': ({ lab, alarms }) => lab.admin.alarms.list({ after: alarms - ALARMS_SHOWN }).reverse(),
  'admin.templates': templates,

  async 'admin.wake'(at) {
    const { admin, directory } = at.lab;
    const wasOpen = admin.channels.isOpen(directory.gatewayId);
    await at.run(admin.channels.to(directory.gatewayId));
    return { wasOpen };
  },

  'admin.profiles-of': route(z.object({ kind: z.enum(PROFILE_KINDS) }), ({ lab }, { kind }) => readProfiles(lab, kind)),

  'admin.profile-text': route(readProfile.input, async ({ lab }, name) =>
    stringify({ profiles: [(await lab.call(readProfile, name)).profile] }, { lineWidth: 0 }),
  ),

  'admin.validate': route(draft, (_at, { text }) => {
    const file = attempt(() => readDataText(text, profileFile));
    if (file instanceof Rejection) return { profiles: [], refusal: file.toJSON() };
    return { profiles: file.value.profiles.map(({ kind, id }) => ({ kind, id })) };
  }),

  'admin.apply': route(draft, ({ lab }, { text }) => {
    const file = readDataText(text, profileFile);
    return lab.call(applyProfiles, { profiles: file.value.profiles }).catch((error: unknown) => {
      throw placedIn(file, error);
    });
  }),

  'admin.install': route(profile, ({ lab }, one) => lab.call(applyProfiles, { profiles: [one] })),

  'admin.pair': route(meterProfile, async ({ lab }, meter) =>
    lab.call(applyProfiles, { profiles: [meter, ...(await seriesFor(lab, meter))] }),
  ),

  'admin.unpair': route(z.object({ id: deviceId }), async ({ lab }, { id }) =>
    lab.call(applyProfiles, { remove: await meterWithSeries(lab, id) }),
  ),

  'admin.renew': route(requestCertificates.input, async (at, { purposes }) => {
    const { admin, directory } = at.lab;
    await at.run(renewKeys(admin, directory.gatewayId, purposes, loadTestPki(directory.file('pki')).subCa));
  }),
};

/** The example of each tariff use case. */
function templates(): { name: string; text: string }[] {
  return readdirSync(packageFile('profiles'))
    .filter((name) => /^taf.*\.yaml$/.test(name))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .map((name) => ({ name, text: readFileSync(packageFile(`profiles/${name}`), 'utf8') }));
}
