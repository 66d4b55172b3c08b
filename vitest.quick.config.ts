// The tests that need no build, thread or server.
import { defineConfig } from 'vitest/config'
import { BaseSequencer, type TestSpecification } from 'vitest/node'
import all from './vitest.config.js'

/** The simulations take longest. Vitest goes by the size of a file, and would leave one to run alone at the end. */
class SimulationsFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (moduleId.endsWith('simulation.test.ts') ? 0 : 1)
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b))
  }
}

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
    sequence: { sequencer: SimulationsFirst },
  },
})
