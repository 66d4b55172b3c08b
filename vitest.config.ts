import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import { BaseSequencer, type TestSpecification } from 'vitest/node'

// Node reads these certificates at every start, which nearly doubles its cost. The tests never leave this machine.
delete process.env.NODE_EXTRA_CA_CERTS

export const SAMPLES = 'test/{docs,examples}.test.ts'
const SLOW = /\/(faults|jobs|hot-records|lab|history|chaos|crash|tpcc|simulation|\w+-store)\.test\.ts$/

/** Vitest goes by the size of a file, and would leave a small but slow one to run alone at the end. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      SLOW.test(moduleId) ? 0 : moduleId.includes('/packages/') ? 2 : 1
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b))
  }
}

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@tpos\/(\w+)$/, replacement: fileURLToPath(new URL('./packages/$1/src/index.ts', import.meta.url)) },
    ],
  },
  test: {
    include: ['packages/*/{src,test}/**/*.test.ts', 'test/*.test.ts'],
    exclude: ['**/node_modules/**', SAMPLES],
    globalSetup: ['test/support/global.ts'],
    setupFiles: ['test/support/seed.ts', 'test/support/compare-bytes.ts'],
    // The built package runs as Node itself would load it.
    server: { deps: { external: [/\/dist\//, /\/test\/fixtures\//] } },
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // The tests start threads and processes of their own, and spend much of their time waiting for those.
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
  },
})
