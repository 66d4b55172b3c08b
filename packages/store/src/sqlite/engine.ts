import type { Declaration, ListedKeyword } from '../declaration.js'
import type { Conversation, KeptConversation, Letter, TerminalRange } from '../dialog.js'
import type { Claim, Claimed, Job, JobRecord, Survey } from '../job.js'
import type { BacklogRow, JobFilter, Slice, SliceRequest } from '../job-index.js'
import type { Hindrance, Limit, Start } from '../limit.js'
import type { Joined, Note } from '../note.js'
import type { Receipt } from '../receipt.js'
import { REQUESTS_KEPT_MS, type Retention } from '../retention.js'
import type { DueSchedules, NewSchedule, Occurrence, StoredSchedule } from '../schedule.js'
import { unseal } from '../sealed-unit.js'
import type { Commit, Evidence, Query, Snapshot, Verdict } from '../store.js'
import { applyUnits } from './apply-units.js'
import { type Database, transact } from './driver.js'
import { Tables } from './tables.js'
import { Transactions } from './transactions.js'

const SWEEP_EVERY_MS = 1000

/** What a producer's engine must ask of its file, as it does not own the store. */
export interface Guest {
  /** Call at the start of each transaction. Throws if the format has changed, and gives the executive's retention. */
  readTerms(): Retention
  hasExecutive(): boolean
}

/** The work of the store on one open database. Reads see only what has been synced, since nothing runs beside a commit. */
export class Engine {
  /** The last group that wrote has made jobs wait that none of its requests named. */
  hasQueued = false
  private readonly retention: Retention
  private readonly transactions: Transactions
  private readonly tables: Tables
  private readonly setAside: Survey['setAside'] = []
  private sweepAt = 0

  constructor(
    db: Database,
    retention: Retention,
    /** Gives the time in milliseconds since 1970. */
    private readonly date: () => number,
    private readonly guest?: Guest,
  ) {
    this.retention = { ...retention }
    this.transactions = new Transactions(db, date)
    this.tables = new Tables(db, this.retention, () => {
      this.hasQueued = true
    })
    const { jobs, rates } = this.tables
    if (guest || jobs.orphans().length === 0) return
    // The orphans are read again under the write lock, since a producer may have cancelled one.
    this.setAside = transact(db, () => {
      const setAside = jobs.orphans().flatMap((orphan) => jobs.recover(orphan, date()))
      rates.noticeLost(date())
      return setAside
    })
  }

  reading<T>(work: () => T): T {
    return this.transactions.reading(() => {
      Object.assign(this.retention, this.guest?.readTerms())
      return work()
    })
  }

  writing<T>(receipts: readonly Receipt[], work: () => T): T {
    this.hasQueued = false
    return this.transactions.writing(receipts, () => {
      Object.assign(this.retention, this.guest?.readTerms())
      const result = work()
      if (!this.guest) this.sweep(this.date())
      return result
    })
  }

  read(queries: readonly Query[]): Snapshot {
    return { answers: this.tables.records.read(queries), stamp: this.transactions.stamp }
  }

  check(units: readonly Evidence[]): boolean[] {
    return units.map((unit) => this.tables.records.holds(unseal(unit)))
  }

  commit(units: readonly Commit[], serial: number): Verdict[] {
    const verdicts = applyUnits(this.tables, units, this.date())
    for (const [index, verdict] of verdicts.entries())
      if (verdict !== 'committed') this.transactions.noteRefusal(serial, index)
    return verdicts
  }

  didCommit(receipt: Receipt, index: number): boolean {
    return this.transactions.didCommit(receipt, index)
  }

  /** Whether `promote` has anything to do. */
  isAnyDue(): boolean {
    return this.tables.lanes.dueInMs(this.date()) === 0 || !this.tables.debounced.isEmpty
  }

  /** The part of a survey that writes. Gives the jobs that have been debounced. */
  promote(): string[] {
    this.tables.lanes.promote(this.date())
    return this.tables.debounced.takeSome()
  }

  survey(): Survey {
    const { lanes, claims, debounced } = this.tables
    const dueInMs = debounced.isEmpty ? lanes.dueInMs(this.date()) : 0
    return { lanes: lanes.all(), hasSuspects: claims.hasSuspects(), dueInMs, setAside: this.setAside.splice(0) }
  }

  claim(claims: readonly Claim[]): Claimed[] {
    const now = this.beforeClaim(claims.flatMap(({ limits = [] }) => limits))
    return claims.map((claim) => this.tables.claims.fromLane(claim, now))
  }

  claimSuspects(keywords: readonly string[], limits: readonly Limit[] = []): Job[] {
    return this.tables.claims.suspects(keywords, limits, this.beforeClaim(limits))
  }

  claimById(ids: readonly string[], keywords: readonly string[], limits: readonly Limit[] = []): Job[] {
    return this.tables.claims.byId(ids, keywords, limits, this.beforeClaim(limits))
  }

  noteStarts(starts: readonly Start[]): void {
    this.tables.rates.noteStarts(starts, this.date())
  }

  hindrances(ids: readonly string[], limits: readonly Limit[]): (Hindrance | undefined)[] {
    return this.tables.claims.hindrances(ids, limits, this.date())
  }

  leases(ids: readonly string[]): (number | undefined)[] {
    return ids.map((id) => this.tables.jobs.lease(id))
  }

  census(): [string, number][] {
    return this.tables.backlog.census()
  }

  backlog(unstarted: readonly string[]): BacklogRow[] {
    return this.tables.backlog.rows(unstarted, this.date())
  }

  find(ids: readonly string[]): (JobRecord | undefined)[] {
    const now = this.date()
    return ids.map((id) => this.tables.jobs.find(id, now))
  }

  failed(limit: number, after: string | undefined): JobRecord[] {
    return this.tables.lists.failed(limit, after, this.date())
  }

  list(filter: JobFilter, limit: number, after: string | undefined): JobRecord[] | undefined {
    return this.tables.lists.page(filter, limit, after, this.date())
  }

  changeSlice(request: SliceRequest): Slice {
    return this.tables.lists.changeSlice(request, this.date())
  }

  cancel(id: string): JobRecord | undefined {
    return this.tables.jobs.cancel(id, this.date())
  }

  retry(id: string): JobRecord | undefined {
    return this.tables.jobs.retry(id, this.date())
  }

  notes(id: string, step: number): Pick<Note, 'name' | 'value'>[] {
    return this.tables.notes.ofStep(id, step)
  }

  joined(id: string, maxBytes: number): Joined[] | undefined {
    return this.tables.joins.joined(id, maxBytes)
  }

  /** Says whether there are unlisted jobs left for `adopt`. */
  declare(declaration: Declaration): boolean {
    this.tables.keywords.declare(declaration)
    this.tables.schedules.declare(declaration)
    return this.adopt()
  }

  adopt(): boolean {
    return this.tables.keywords.adopt()
  }

  keywords(): ListedKeyword[] {
    return this.tables.keywords.all()
  }

  setSchedule(schedule: NewSchedule): 'set' | 'declared' | 'full' {
    return this.tables.schedules.set(schedule)
  }

  unschedule(name: string): 'removed' | 'absent' | 'declared' {
    return this.tables.schedules.remove(name)
  }

  schedules(): StoredSchedule[] {
    return this.tables.schedules.all(this.guest?.hasExecutive() === false)
  }

  dueSchedules(keywords: readonly string[], hasDeclared: boolean): DueSchedules {
    return this.tables.schedules.due(keywords, hasDeclared, this.date())
  }

  fire(occurrences: readonly Occurrence[]): ('queued' | 'skipped' | 'stale')[] {
    const now = this.date()
    return occurrences.map((occurrence) => this.tables.schedules.fire(occurrence, now))
  }

  conversations(terminals: readonly string[]): (Conversation | undefined)[] {
    const now = this.date()
    return terminals.map((terminal) => this.tables.dialogs.conversation(terminal, now))
  }

  keptConversations(range: TerminalRange): KeptConversation[] {
    return this.tables.dialogs.kept(range, this.date())
  }

  letters(mailbox: string, seq: number, limit: number): Letter[] {
    return this.tables.dialogs.letters(mailbox, seq, limit, this.date())
  }

  hasten(ms: number): void {
    this.tables.lanes.hasten(ms)
    this.tables.rates.hasten(ms, this.date())
    this.tables.schedules.hasten(ms)
  }

  /** Gives the time of the claim. */
  private beforeClaim(limits: readonly Limit[]): number {
    const now = this.date()
    if (limits.some(({ rate }) => rate)) this.tables.rates.noticeLost(now)
    return now
  }

  /** Old rows go as new ones come, so the file stays bounded and an idle store needs no timer. */
  private sweep(now: number): void {
    if (now < this.sweepAt) return
    const { endedMs, failedMs } = this.retention
    const { expiry, dialogs, rates } = this.tables
    this.transactions.forgetReceipts(now - Math.max(endedMs, failedMs, REQUESTS_KEPT_MS))
    if (![expiry, dialogs, rates].map((part) => part.sweep(now)).includes(true))
      this.sweepAt = now + Math.min(SWEEP_EVERY_MS, endedMs)
  }
}
