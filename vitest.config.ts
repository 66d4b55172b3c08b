import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

// Node reads these certificates at every start, which nearly doubles its cost. The tests never leave this machine.
delete process.env.NODE_EXTRA_CA_CERTS

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@tpos\/(\w+)$/, replacement: fileURLToPath(new URL('./packages/$1/src/index.ts', import.meta.url)) },
    ],
  },
  test: {
    include: ['packages/*/{src,test}/**/*.test.ts', 'test/*.test.ts'],
    globalSetup: ['test/support/global.ts'],
    setupFiles: ['test/support/seed.ts', 'test/support/compare-bytes.ts'],
    // The built package runs as Node itself would load it.
    server: { deps: { external: [/\/dist\//, /\/test\/fixtures\//] } },
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // The tests start threads and processes of their own.
    maxWorkers: 2,
  },
})
