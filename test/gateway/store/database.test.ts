import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { requireNothingNewer } from '../../../src/base/stored-versions.ts';
import { openDatabase } from '../../../src/gateway/store/database.ts';
import { scratchDirectory } from '../../support/scratch.ts';

test('an earlier release sees the version of a store that was never closed', () => {
  const directory = scratchDirectory();
  const database = openDatabase(join(directory, 'store.db'), { create: true });
  onTestFinished(() => void database.close());
  expect(() => requireNothingNewer(directory, { 'store.db': 0 })).toThrow(
    expect.objectContaining({ code: 'format.too-new' }),
  );
});
