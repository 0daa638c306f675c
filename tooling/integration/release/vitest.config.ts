import { defineConfig } from 'vitest/config';

// These tests need declarations and the npm registry, so `pnpm test` leaves them out.
export default defineConfig({ test: { include: ['tooling/integration/release/*.test.ts'], testTimeout: 300_000 } });
