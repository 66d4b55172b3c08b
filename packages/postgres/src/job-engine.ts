import type { BacklogRow, JobFilter, JobRecord, ListedKeyword, News, Slice, SliceRequest } from '@tpos/store'
import type { Database } from './database.js'
import { JobIndex } from './job-index.js'
import { Jobs } from './jobs.js'
import { migrate } from './migrations.js'
import { laneNews } from './news.js'
import { type Progress, Readiness } from './readiness.js'
import type { Receipt } from './receipts.js'
import { Records } from './records.js'
import type { SqlRetention } from './retention.js'
import { sql } from './sql/text.js'
import { Timetable } from './timetable.js'
import { Writer } from './writer.js'

/** What a node and a producer both do with jobs and schedules. They differ in how they send news. */
export abstract class JobEngine {
  protected readonly writer: Writer
  protected readonly records: Records
  protected readonly jobs: Jobs
  protected readonly index: JobIndex
  protected readonly readiness: Readiness
  protected readonly timetable: Timetable

  readonly didCommit: Records['didCommit'] = (receipt, index) => this.records.didCommit(receipt, index)
  readonly failed: Jobs['failed'] = (limit, after) => this.jobs.failed(limit, after)
  readonly setSchedule: Timetable['set'] = (schedule, receipt) => this.timetable.set(schedule, receipt)
  readonly unschedule: Timetable['remove'] = (name, receipt) => this.timetable.remove(name, receipt)
  readonly schedules: Timetable['all'] = () => this.timetable.all()

  constructor(
    readonly db: Database,
    retention: SqlRetention,
  ) {
    this.writer = new Writer(db)
    this.records = new Records(db, this.writer, retention)
    this.jobs = new Jobs(db, this.writer, retention)
    this.index = new JobIndex(db, this.writer, retention)
    this.readiness = new Readiness(db)
    this.timetable = new Timetable(db, this.writer)
  }

  async cancel(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    const before = await this.jobs.cancel(id, receipt)
    if (before) this.announce({ ended: [id], survey: before.isJoined })
    return before
  }

  async retry(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    const before = await this.jobs.retry(id, receipt)
    if (before) this.announce({ lanes: [laneNews(before, 0)] })
    return before
  }

  async backlog(unstarted: readonly string[]): Promise<BacklogRow[]> {
    await this.catchUp()
    return this.index.backlog(unstarted)
  }

  async list(filter: JobFilter, limit: number, after: string | undefined): Promise<JobRecord[] | undefined> {
    await this.catchUp()
    return this.index.list(filter, limit, after)
  }

  async changeSlice(request: SliceRequest, receipt: Receipt): Promise<Slice> {
    await this.catchUp()
    const slice = await this.index.changeSlice(request, receipt)
    const { changed } = slice
    if (request.verb === 'retry') this.announce({ lanes: changed.map((job) => laneNews(job, 0)) })
    // A cancelled job may have been the last of a join, or have held up its group.
    else this.announce({ ended: changed.map(({ id }) => id), survey: changed.length > 0 })
    return slice
  }

  async keywords(): Promise<ListedKeyword[]> {
    const rows = await this.db.query<{ listed: ListedKeyword }>(sql`SELECT listed FROM keywords ORDER BY name`)
    return rows.map(({ listed }) => listed)
  }

  protected abstract announce(news: News): void

  protected noteProgress({ cancelled, hasReadied }: Progress): void {
    this.announce({ ended: cancelled, survey: hasReadied })
  }

  protected async migrate(): Promise<void> {
    const client = await this.db.connect(this.db.writers)
    await migrate(client, this.db.address).finally(() => client.release())
  }

  /**
   * Does all that has fallen due, so that the indexes show each job as it stands even while no executive runs. Each job
   * is moved once, so only the first call after a pause has much to do.
   */
  protected async catchUp(): Promise<void> {
    for (let hasMore = true; hasMore; ) {
      const { progress } = await this.readiness.survey()
      this.noteProgress(progress)
      hasMore = progress.againInMs === 0
    }
  }
}
