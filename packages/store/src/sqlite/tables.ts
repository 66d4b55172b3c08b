import type { Retention } from '../retention.js'
import { Backlog } from './backlog.js'
import { Claims } from './claims.js'
import { Debounced } from './debounced.js'
import { Dialogs } from './dialogs.js'
import type { Database } from './driver.js'
import { JobExpiry } from './job-expiry.js'
import { JobLists } from './job-lists.js'
import { JobSearch } from './job-search.js'
import { Jobs } from './jobs.js'
import { Joins } from './joins.js'
import { Keywords } from './keywords.js'
import { Lanes } from './lanes.js'
import { Limits } from './limits.js'
import { Notes } from './notes.js'
import { PlainWrites } from './plain-writes.js'
import { Rates } from './rates.js'
import { Records } from './records.js'
import { Schedules } from './schedules.js'

/** The parts that read and write the tables of one database. */
export class Tables {
  readonly records: Records
  readonly dialogs: Dialogs
  readonly keywords: Keywords
  readonly notes: Notes
  readonly joins: Joins
  readonly jobs: Jobs
  readonly plain: PlainWrites
  readonly debounced: Debounced
  readonly lanes: Lanes
  readonly rates: Rates
  readonly claims: Claims
  readonly backlog: Backlog
  readonly lists: JobLists
  readonly schedules: Schedules
  readonly expiry: JobExpiry

  /** `onQueued` hears that a job has begun to wait where the executive has no reason to look. */
  constructor(db: Database, retention: Retention, onQueued: () => void) {
    this.records = new Records(db)
    this.dialogs = new Dialogs(db)
    this.keywords = new Keywords(db)
    this.notes = new Notes(db)
    this.joins = new Joins(db, onQueued)
    this.debounced = new Debounced(db)
    const { joins, keywords, debounced } = this
    this.jobs = new Jobs(db, { retention, joins, keywords, debounced })
    this.plain = new PlainWrites(db)
    this.lanes = new Lanes(db)
    this.rates = new Rates(db)
    this.claims = new Claims(db, this.lanes, new Limits(db, this.rates))
    this.backlog = new Backlog(db, retention)
    this.lists = new JobLists(db, new JobSearch(db, this.lanes, retention), this.jobs, retention)
    this.schedules = new Schedules(db, this.jobs)
    this.expiry = new JobExpiry(db, retention)
  }
}
