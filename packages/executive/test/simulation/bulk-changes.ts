import { isDeepStrictEqual } from 'node:util'
import type { Failure, Ledger } from './ledger.js'
import type { Life } from './life.js'
import type { Plans } from './plans.js'
import type { Subject } from './subject.js'
import type { World } from './world.js'

/** Cancels and retries all of a user's jobs, and holds `backlog` and `jobs` against the disk. */
export class BulkChanges {
  constructor(
    private readonly world: World,
    private readonly plans: Plans,
    private readonly ledger: Ledger,
  ) {}

  change(life: Life, subject: Subject): void {
    const { dice } = this.world
    const user = dice.pick(['ann', 'bob'])
    if (dice.chance(0.5)) this.cancelAll(life, subject, user)
    else this.retryAll(life, subject, user)
    if (dice.chance(0.5)) life.track('backlog', subject.backlog(), () => {}, this.explained)
  }

  /** In the calm, when only a schedule can queue a job. */
  compareCounts(life: Life, subject: Subject): void {
    const { disk, journal } = this.world
    const isSteady = ({ keyword }: { keyword: string }): boolean => keyword !== 'TICK' && keyword !== '$FAILED'
    const failed = disk.jobs().filter((job) => job.status === 'failed' && isSteady(job))
    const counted = (backlog: Awaited<ReturnType<Subject['backlog']>>): void => {
      for (const keyword of new Set([...Object.keys(backlog), ...failed.map((job) => job.keyword)])) {
        const atRest = { waiting: 0, delayed: 0, running: 0, failed: 0, oldestMs: 0 }
        const expected = { ...atRest, failed: failed.filter((job) => job.keyword === keyword).length }
        if (isSteady({ keyword }) && !isDeepStrictEqual({ ...atRest, ...backlog[keyword] }, expected))
          journal.fail(`the backlog of ${keyword} is ${JSON.stringify(backlog[keyword])} at rest`)
      }
    }
    const listed = (jobs: { id: string; keyword: string }[]): void => {
      if (`${jobs.filter(isSteady).map(({ id }) => id)}` !== `${failed.map(({ id }) => id)}`)
        journal.fail('the list of failed jobs is not that on disk')
    }
    life.track('backlog', subject.backlog(), counted, this.explained)
    life.track('jobs', subject.jobs({ status: 'failed', limit: 1000 }), listed, this.explained)
  }

  private readonly explained = (error: Failure): void => this.ledger.mustBeExplained(error)

  private cancelAll(life: Life, subject: Subject, user: string): void {
    const { disk, journal } = this.world
    const before = disk.jobs().filter((job) => job.user === user)
    const cancelled = (count: number): void => {
      const after = disk.jobs().filter((job) => job.user === user)
      const stopped = after.filter(({ status }) => status === 'cancelled').length
      if (count > stopped - before.filter(({ status }) => status === 'cancelled').length)
        journal.fail(`cancelAll counted ${count} jobs, which is more than it cancelled`)
      for (const { id, status } of after)
        if (status !== 'done' && status !== 'cancelled' && before.some((job) => job.id === id))
          journal.fail(`cancelAll left the job ${id} ${status}`)
    }
    life.track(`cancel all of ${user}`, subject.cancelAll({ user }), cancelled, this.explained)
  }

  private retryAll(life: Life, subject: Subject, user: string): void {
    const { disk, journal } = this.world
    const failuresOf = (id: string): number => disk.jobFailures().filter((failure) => failure.id === id).length
    const failed = disk.jobs().filter((job) => job.user === user && job.status === 'failed')
    const failures = failed.map(({ id }) => failuresOf(id))
    const families = new Set(Array.from(this.plans.all.values(), ({ family }) => family))
    for (const family of families) if (family.user === user) family.retries++
    const retried = (): void => {
      for (const [i, { id }] of failed.entries())
        if (disk.job(id)?.status === 'failed' && failuresOf(id) === failures[i])
          journal.fail(`retryAll left the job ${id} failed`)
    }
    life.track(`retry all of ${user}`, subject.retryAll({ user }), retried, this.explained)
  }
}
