import { z } from 'zod';
import { benchAction } from '../lab/bench/actions.ts';
import { TEST_IMAGES, type TestImageName } from '../protocol/firmware/test-images.ts';
import { KEY_PURPOSES } from '../protocol/management/keys.ts';
import { duration, label } from '../protocol/profiles/fields.ts';
import { PROFILE_KINDS } from '../protocol/profiles/profile.ts';

export const FILE_NAME_RULE = 'expected a file name such as tariff.yaml, without a directory';

export const fileName: z.ZodString = z.string().regex(/^[A-Za-z0-9][\w-]{0,60}(\.[\w-]{1,20}){1,4}$/, FILE_NAME_RULE);

const step = <Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
  z.strictObject({ do: z.literal(name), ...shape });

const profileName = { kind: z.enum(PROFILE_KINDS), id: label };
const fields = z.record(z.string(), z.unknown());

/** What happened before the trainee came: the acts of an administrator, a consumer, or a person at the bench. */
export const setupStep = z.discriminatedUnion('do', [
  step('wait', { for: duration('1s', '31d') }),
  step('bench', { order: benchAction }),
  step('apply', { profiles: z.array(fields).min(1).max(100) }),
  step('set', { ...profileName, fields: fields.describe('by their path, such as channel.retries') }),
  step('remove', profileName),
  step('log-in', { username: label, password: label, times: z.int().min(1).max(20).default(1) }),
  step('certify', { keys: z.array(z.enum(KEY_PURPOSES)).min(1), validFor: duration('1h', '2y') }),
  step('hand-out-firmware', { file: fileName, image: z.enum(Object.keys(TEST_IMAGES) as TestImageName[]) }),
]);

export type SetupStep = z.output<typeof setupStep>;
