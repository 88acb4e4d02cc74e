import { z } from 'zod';
import { InputError, Rejection } from '../base/rejection.ts';
import { type Profile, profile } from '../protocol/profiles/profile.ts';
import { type DataFile, readDataFile } from './data-file.ts';

/** The fields that every file of a user's may have. */
export const fileHeader = {
  $schema: z.string().optional(),
  version: z.literal(1, { error: 'this smgw reads version 1; a newer file needs a newer smgw' }).default(1),
};

export const profileFile = z.strictObject({ ...fileHeader, profiles: z.array(profile).min(1).max(2000) });

export function readProfileFile(file: string): DataFile<Profile[]> {
  const { value, locate } = readDataFile(file, profileFile);
  return { value: value.profiles, locate };
}

/** Points a gateway's refusal of a profile, whose field reads `profiles[2].meters`, at its place in the file. */
export function placedIn(file: Pick<DataFile<unknown>, 'locate'>, error: unknown): unknown {
  const field = error instanceof Rejection ? error.position?.field : undefined;
  if (!(error instanceof Rejection) || !field) return error;
  const Kind = error instanceof InputError ? InputError : Rejection;
  return new Kind(error.code, error.message, { position: file.locate(field) });
}
