import { z } from 'zod';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { PROFILE_KINDS, profile } from '../profiles/profile.ts';
import type { OperationOf } from './operation.ts';

// Profiles are containers (TR-03109-1 Anlage II, 7.9): they are read and written whole.

const kind = z.enum(PROFILE_KINDS);

const profileName = z.strictObject({ kind, id: z.string().trim().min(1).max(100) }).transform((name) => {
  const id = name.kind === 'meter' ? attempt(() => normaliseDeviceId(name.id)) : name.id.toLowerCase();
  return { kind: name.kind, id: id instanceof Rejection ? name.id : id };
});

const changeRequest = z.strictObject({
  profiles: z.array(profile).max(2000).default([]),
  remove: z.array(profileName).max(2000).optional(),
});

const changes = z.object({
  /** A profile that is already installed as it was given is not among them. */
  changes: z.array(z.object({ kind, id: z.string(), change: z.enum(['installed', 'changed', 'removed']) })),
});

export type ProfileChanges = z.output<typeof changes>;

export const applyProfiles: OperationOf<typeof changeRequest, typeof changes> = {
  name: 'profiles.apply',
  summary: 'Installs, replaces and removes profiles, all or none',
  verb: 'PUT',
  path: 'containers/configuration',
  input: changeRequest,
  output: changes,
  object: 'configuration',
  inSecureState: true,
};

const filter = z.strictObject({ kind: kind.optional() });

const names = z.object({ profiles: z.array(z.object({ kind, id: z.string(), name: z.string().optional() })) });

export const listProfiles: OperationOf<typeof filter, typeof names> = {
  name: 'profiles.list',
  summary: 'The kind, id and name of each installed profile',
  verb: 'GET',
  path: 'containers/configuration',
  input: filter,
  output: names,
  object: 'configuration',
  inSecureState: true,
};

const shown = z.object({ profile: z.looseObject({ kind, id: z.string() }) });

export const readProfile: OperationOf<typeof profileName, typeof shown> = {
  name: 'profile.read',
  summary: 'One profile, without its key or password',
  verb: 'GET',
  path: 'containers/{kind}.{id}',
  input: profileName,
  output: shown,
  object: 'configuration',
  inSecureState: true,
};

const nothing = z.strictObject({});

export const deleteProfile: OperationOf<typeof profileName, typeof nothing> = {
  name: 'profile.delete',
  summary: 'Removes a profile that no other one needs',
  verb: 'DELETE',
  path: 'containers/{kind}.{id}',
  input: profileName,
  output: nothing,
  object: 'configuration',
  inSecureState: true,
};
