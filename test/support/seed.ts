import fc from 'fast-check'
import { isLong } from './long.js'

// Set TPOS_SEED to explore other cases, and TPOS_RUNS to try more of them. Some tests check that their cases covered
// enough, and may fail with fewer than 200.
fc.configureGlobal({
  seed: Number(process.env.TPOS_SEED ?? 1977),
  numRuns: Number(process.env.TPOS_RUNS ?? (isLong ? 300 : 200)),
})
