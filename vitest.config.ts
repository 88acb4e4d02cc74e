import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    alias: { './worker-entry.ts': fileURLToPath(new URL('test/support/bundled-worker.ts', import.meta.url)) },
    include: ['test/**/*.test.ts'],
    // There is no module-level state, so files can share a worker and its loaded modules.
    isolate: false,
    // Ceilings for a hung test on a busy machine; no test waits for them.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
