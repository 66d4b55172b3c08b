import { TposError } from '@tpos/protocol'
import type { ListedKeyword } from '../declaration.js'
import type { JobRecord } from '../job.js'
import type { BacklogRow, JobFilter, Slice, SliceRequest } from '../job-index.js'
import { readReceipt } from '../receipt.js'
import { MAX_SCHEDULES, type NewSchedule, type StoredSchedule } from '../schedule.js'
import type { Commit, Verdict } from '../store.js'
import type { ThreadClient } from './thread-client.js'

/** What an executive and a producer both ask of an SQLite store. */
export abstract class SharedVerbs {
  /** There is no file yet, and none is made only to say that it is empty. */
  protected abstract readonly isUnborn: boolean

  protected abstract thread(): ThreadClient

  commit(units: readonly Commit[]): Promise<Verdict[]> {
    return this.thread().commit(units)
  }

  async didCommit(receipt: string, index: number): Promise<boolean> {
    const read = readReceipt(receipt)
    return read && !this.isUnborn ? this.thread().ask('didCommit', [read, index]) : false
  }

  async find(ids: readonly string[]): Promise<(JobRecord | undefined)[]> {
    return this.isUnborn ? ids.map(() => undefined) : this.thread().ask('find', [ids])
  }

  async failed(limit: number, after: string | undefined): Promise<JobRecord[]> {
    return this.isUnborn ? [] : this.thread().ask('failed', [limit, after])
  }

  async cancel(id: string): Promise<JobRecord | undefined> {
    return this.isUnborn ? undefined : this.thread().write('cancel', [id])
  }

  async retry(id: string): Promise<JobRecord | undefined> {
    return this.isUnborn ? undefined : this.thread().write('retry', [id])
  }

  async backlog(unstarted: readonly string[]): Promise<BacklogRow[]> {
    return this.isUnborn ? [] : this.thread().ask('backlog', [unstarted])
  }

  async list(filter: JobFilter, limit: number, after: string | undefined): Promise<JobRecord[] | undefined> {
    if (this.isUnborn) return after === undefined ? [] : undefined
    return this.thread().ask('list', [filter, limit, after])
  }

  async changeSlice(request: SliceRequest): Promise<Slice> {
    return this.isUnborn ? { changed: [] } : this.thread().write('changeSlice', [request])
  }

  keywords(): Promise<ListedKeyword[]> {
    return this.thread().ask('keywords', [])
  }

  async setSchedule(schedule: NewSchedule): Promise<boolean> {
    const outcome = await this.thread().write('setSchedule', [schedule])
    if (outcome !== 'full') return outcome === 'set'
    throw new TposError(
      'OVERLOADED',
      `the store has ${MAX_SCHEDULES} schedules that were made at run time, which is the most. Remove some with \`unschedule\`.`,
    )
  }

  async unschedule(name: string): Promise<'removed' | 'absent' | 'declared'> {
    return this.isUnborn ? 'absent' : this.thread().write('unschedule', [name])
  }

  async schedules(): Promise<StoredSchedule[]> {
    return this.isUnborn ? [] : this.thread().ask('schedules', [])
  }
}
