import type { JobRecord } from '../job.js'
import { type ChangedJob, type JobFilter, MAX_PAGE_BYTES, type Slice, type SliceRequest } from '../job-index.js'
import type { Retention } from '../retention.js'
import { type Database, LIMIT, prepareAll, type Statement } from './driver.js'
import { CUTOFF, cutoffs } from './job-expiry.js'
import { RECORD, type Row, toRecord } from './job-rows.js'
import type { JobSearch, ListedStatus } from './job-search.js'
import type { Jobs } from './jobs.js'

const SQL = {
  record: `SELECT ${RECORD} FROM jobs WHERE seq = ?`,
  brief: 'SELECT id, keyword, priority, steps FROM jobs WHERE seq = ?',
  last: 'SELECT coalesce(max(seq), 0) AS seq FROM jobs',
  failed: `SELECT ${RECORD} FROM jobs INDEXED BY jobs_failed WHERE status = 'failed' AND +ended_at > ${CUTOFF}
    AND seq > coalesce((SELECT seq FROM jobs WHERE id = ?), 0) ORDER BY seq ${LIMIT}`,
}

const CHANGES: Record<SliceRequest['verb'], ListedStatus[]> = {
  cancel: ['waiting', 'delayed', 'running', 'failed'],
  retry: ['failed'],
}
const EVERY_STATUS: ListedStatus[] = [...CHANGES.cancel, 'done', 'cancelled']

const allowedBy = ({ status }: JobFilter, statuses: ListedStatus[]): ListedStatus[] =>
  statuses.filter((each) => each === (status ?? each))

/** Pages of jobs, and changes to many at once. */
export class JobLists {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(
    db: Database,
    private readonly search: JobSearch,
    private readonly jobs: Pick<Jobs, 'locate' | 'cancelRow' | 'retryRow'>,
    private readonly retention: Retention,
  ) {
    this.sql = prepareAll(db, SQL)
  }

  page(filter: JobFilter, limit: number, after: string | undefined, now: number): JobRecord[] | undefined {
    const afterSeq = after === undefined ? 0 : this.jobs.locate(after, now)?.seq
    if (afterSeq === undefined) return undefined
    const statuses = allowedBy(filter, EVERY_STATUS)
    const page: JobRecord[] = []
    let bytes = 0
    for (const seq of this.search.find({ filter, statuses, afterSeq, lastSeq: this.lastSeq(), limit }, now)) {
      const job = toRecord(this.sql.record.get(seq) as Row<JobRecord>)
      page.push(job)
      for (const text of [job.terms, job.input, job.state, job.outcome, job.progress ?? ''])
        bytes += Buffer.byteLength(text)
      if (bytes > MAX_PAGE_BYTES) break
    }
    return page
  }

  failed(limit: number, after: string | undefined, now: number): JobRecord[] {
    const times = cutoffs(this.retention, 'failed', now)
    return this.sql.failed.all<Row<JobRecord>>(...times, after ?? null, limit).map(toRecord)
  }

  changeSlice({ verb, filter, limit, from }: SliceRequest, now: number): Slice {
    const [afterSeq, lastSeq] = from ?? [0, this.lastSeq()]
    const statuses = allowedBy(filter, CHANGES[verb])
    const found = this.search.find({ filter, statuses, afterSeq, lastSeq, limit: limit + 1 }, now)
    const changed = found.slice(0, limit).map((seq) => {
      const job = this.sql.brief.get(seq) as ChangedJob
      if (verb === 'cancel') this.jobs.cancelRow(seq, now)
      else this.jobs.retryRow(seq, now)
      return job
    })
    return found.length > limit ? { changed, next: [found[limit - 1] ?? afterSeq, lastSeq] } : { changed }
  }

  private lastSeq(): number {
    return (this.sql.last.get() as { seq: number }).seq
  }
}
