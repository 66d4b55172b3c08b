import { statSync } from 'node:fs'
import { availableParallelism, freemem } from 'node:os'
import { type Request, runTrial, type Study, type Workload } from '@tpos/lab'
import { Bar } from '../progress.js'
import { extentOf, watched } from './extent.js'
import type { PolicySources } from './policy-sources.js'
import type { Origin } from './tasks.js'
import { TrialPool } from './trial-pool.js'

/** Threads take a few tenths of a second to start and warm up, which less work than this does not pay back. */
const MIN_JOBS = 750_000
const MIN_MS = 1000
/** A search may end at any trial, so no more than this many are counted on. */
const MAX_EXPECTED = 8

export interface Bench extends Origin {
  readonly workload: Workload
  readonly policies: PolicySources
}

/** Each thread may come to need as much memory as this one has. Half of what is free is left alone. */
function threadsFor({ workload, path, flags }: Bench): number {
  const stats = path === undefined || path === '-' ? undefined : statSync(path, { throwIfNoEntry: false })
  const canReopen = path === undefined || ((stats?.isFile() || stats?.isDirectory()) && !path.startsWith('/dev/'))
  if (workload.spanMs !== undefined && !canReopen) return 1
  if (typeof flags.threads === 'number') return flags.threads
  const free = process.availableMemory?.() || freemem()
  return Math.min(availableParallelism(), Math.floor(free / 2 / process.memoryUsage.rss()))
}

/**
 * Runs a study's trials on this thread until it is clear that a pool would be faster, and shows how far it has got.
 * With `isFixed`, the trials that the study names ahead are all that it will ask for.
 */
export async function runStudy<T>(study: Study<T>, bench: Bench, isFixed: boolean): Promise<T> {
  const { workload, policies, path, flags } = bench
  let step = study.next()
  if (step.done) return step.value
  let request: Request = step.value
  const threads = Math.min(threadsFor(bench), isFixed ? request.ahead.length + 1 : Infinity)
  const { jobs, endMs } = extentOf(workload, request.trial)
  const bar = new Bar()
  let pool: TrialPool | undefined
  let runs = 0
  const startedAt = performance.now()

  function draw(reachedMs: number[]): void {
    const { share, ahead } = request
    const parts = reachedMs.map((ms) => Math.min(1, ms / (endMs || 1)))
    const total = runs + ahead.length + 1
    const ended = runs + reachedMs.filter((ms) => ms === Infinity).length
    if (isFixed) bar.draw(parts.reduce((sum, part) => sum + part, runs) / total, `${ended} of ${total} simulations`)
    else bar.draw(share, `${runs} simulations`)
  }

  function isWorthThreads(): boolean {
    const expected = Math.min(request.ahead.length + 1, MAX_EXPECTED)
    if (threads < 2 || expected < 2) return false
    if (flags.threads !== undefined || jobs * expected >= MIN_JOBS) return true
    const spentMs = performance.now() - startedAt
    return runs > 0 && (isFixed ? (spentMs / runs) * expected : spentMs) >= MIN_MS
  }

  const here = watched(workload, (atMs) => draw([atMs]))
  const timer = setInterval(() => pool && draw(pool.reachedMs), 50)
  try {
    for (;;) {
      if (!pool && isWorthThreads()) pool = await TrialPool.open(workload, { path, flags }, policies, threads)
      const { trial } = request
      const outcome = await (pool?.run(request) ??
        policies.withFresh(trial.policy && policies.sourceOf(trial.policy), (policy) =>
          runTrial(here, { ...trial, policy }),
        ))
      step = study.next(outcome)
      if (step.done) return step.value
      request = step.value
      runs++
      if (!pool) draw([])
    }
  } finally {
    clearInterval(timer)
    bar.clear()
    await pool?.close()
  }
}
