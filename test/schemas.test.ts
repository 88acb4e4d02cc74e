import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { packageFile } from '../src/base/package.ts';
import { EVENT_TYPES } from '../src/gateway/audit/event-types.ts';
import { LOG_RECORD_SCHEMAS } from '../src/gateway/audit/log-record.ts';
import { profileFile } from '../src/lab/profile-file.ts';
import { siteSchema } from '../src/lab/site.ts';
import { exerciseSchema } from '../src/training/exercise.ts';

// These files are generated from the code: `npm run schemas` writes them again.
const published = (value, file: string) =>
  expect(`${JSON.stringify(value, null, 2)}\n`).toMatchFileSnapshot(packageFile(file));

const features = readdirSync(packageFile('src/gateway/audit/events')).map((file) => file.replace('.ts', ''));
const eventsOf = async (feature: string) =>
  Object.values(await import(`../src/gateway/audit/events/${feature}.ts`)).filter((event) => event.logs);

test.each(Object.entries(LOG_RECORD_SCHEMAS))('the published schema of the %s log is current', (log, schema) =>
  published({ title: `A record of the ${log} log`, ...z.toJSONSchema(schema) }, `logs-schema/${log}-log.schema.json`),
);

test.each(features)('the published catalogue of %s events is current', async (feature) =>
  published(await eventsOf(feature), `logs-schema/events/${feature}.json`),
);

test.each([
  ['site', siteSchema],
  ['profiles', profileFile],
])('the published schema of %s files is current', (name, schema) =>
  published(z.toJSONSchema(schema, { io: 'input' }), `profiles/schema/${name}.schema.json`),
);

test('the published schema of exercise files is current', () => {
  const override = ({ zodSchema, jsonSchema }) => {
    if (zodSchema !== siteSchema) return;
    for (const key of Object.keys(jsonSchema)) delete jsonSchema[key];
    jsonSchema.$ref = 'site.schema.json';
  };
  return published(z.toJSONSchema(exerciseSchema, { io: 'input', override }), 'profiles/schema/exercise.schema.json');
});

test('no two events share a type, and an alarm never comes from a consumer log alone', async () => {
  const events = (await Promise.all(features.map(eventsOf))).flat();
  const types = events.map(({ type }) => type);
  expect(types).toEqual([...new Set(types)]);
  expect([...EVENT_TYPES].sort()).toEqual(types.sort());
  expect(events.filter(({ alarm, logs }) => alarm && logs.every((log) => log === 'consumer'))).toEqual([]);
});
