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
  },
})
