// The tests that need no build, thread or server.
import { defineConfig } from 'vitest/config'
import all from './vitest.config.js'

export default defineConfig({
  ...all,
  test: {
    ...all.test,
    include: ['packages/*/{src,test}/**/*.test.ts', 'test/history-checker.test.ts'],
    // These run a store in its own thread, from the built package.
    exclude: ['**/node_modules/**', '**/{sqlite,postgres}-store.test.ts'],
    globalSetup: [],
    // Two thirds of the seeds and random cases that `npm test` tries. Some tests check that their cases covered enough.
    env: { TPOS_RUNS: process.env.TPOS_RUNS ?? '200' },
    // Loading the source again for each file would take longer than the tests do.
    isolate: false,
  },
})
