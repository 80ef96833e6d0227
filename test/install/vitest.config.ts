import { defineConfig } from 'vitest/config';

// Apart from `npm test`, because installing needs the npm registry and a few minutes.
export default defineConfig({
  test: { include: ['test/install/*.check.ts'], testTimeout: 300_000, hookTimeout: 300_000, fileParallelism: false },
});
