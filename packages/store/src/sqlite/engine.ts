import { TposError } from '@tpos/protocol'
import type { Conversation, Letter } from '../dialog.js'
import type { Claim, Claimed, Job, JobRecord, Survey } from '../job.js'
import type { Receipt } from '../receipt.js'
import { REQUESTS_KEPT_MS, type Retention } from '../retention.js'
import { unseal } from '../sealed-unit.js'
import type { Commit, Evidence, Query, Snapshot, Verdict } from '../store.js'
import { Dialogs } from './dialogs.js'
import { codeOf, type Database, SQLITE_FULL, SQLITE_IOERR_WRITE, type Statement, transact } from './driver.js'
import { Jobs } from './jobs.js'
import { Records } from './records.js'

const SWEEP_EVERY_MS = 1000
const MAX_GROUPS_PER_MS = 1024

/** A commit failed in a way that may have left it in the log, and nothing has been written over it since. */
export class Doubt extends Error {}

/** The work of the store on one open database. Reads see only what has been synced, since nothing runs beside a commit. */
export class Engine {
  private readonly records: Records
  private readonly jobs: Jobs
  private readonly dialogs: Dialogs
  private readonly sql: Record<'begin' | 'end' | 'sign' | 'receipt' | 'sweep', Statement>
  private stamp: number
  /** The units of this group that do not commit, as `serial.index`. Only an epoch's last group can be in doubt. */
  private refused: string[] = []
  private sweepAt = 0
  private isInDoubt = false

  constructor(
    private readonly db: Database,
    private readonly retention: Retention,
    /** Gives the time in milliseconds since 1970. */
    private readonly date: () => number,
  ) {
    // A unit may read before and after the death of the store's thread, so no stamp of an earlier engine may come again.
    this.stamp = date() * MAX_GROUPS_PER_MS
    this.records = new Records(db)
    this.jobs = new Jobs(db, retention)
    this.dialogs = new Dialogs(db)
    this.sql = {
      begin: db.prepare('BEGIN'),
      end: db.prepare('COMMIT'),
      sign: db.prepare('INSERT OR REPLACE INTO receipts VALUES (?, ?, ?, ?)'),
      receipt: db.prepare('SELECT serial, refused FROM receipts WHERE epoch = ?'),
      sweep: db.prepare('DELETE FROM receipts WHERE at < ?'),
    }
    const orphans = this.jobs.orphans()
    if (orphans.length > 0) {
      transact(db, () => {
        for (const orphan of orphans) this.jobs.recover(orphan, this.date())
      })
    }
  }

  /** Runs reading methods on one snapshot, which also spares each statement the taking of a lock. */
  reading<T>(work: () => T): T {
    if (this.isInDoubt) this.fence()
    this.sql.begin.run()
    try {
      return work()
    } finally {
      this.sql.end.run()
    }
  }

  /** Runs writing methods as one group, with one sync. */
  writing<T>(receipts: readonly Receipt[], work: () => T): T {
    if (this.isInDoubt) this.fence()
    let isCommitting = false
    try {
      this.stamp++
      this.refused = []
      return transact(this.db, () => {
        const result = work()
        const now = this.date()
        for (const { epoch, serial } of receipts) this.sql.sign.run(epoch, serial, JSON.stringify(this.refused), now)
        if (now >= this.sweepAt) this.sweep(now)
        isCommitting = true
        return result
      })
    } catch (error) {
      // A write that failed left no commit mark. A sync that failed did, and recovery after a crash would honour it.
      if (!isCommitting || codeOf(error) === SQLITE_FULL || codeOf(error) === SQLITE_IOERR_WRITE)
        throw this.shrink(error)
      this.isInDoubt = true
      try {
        this.fence()
      } catch {
        throw new Doubt((error as Error).message)
      }
      throw error
    }
  }

  read(queries: readonly Query[]): Snapshot {
    return { answers: this.records.read(queries), stamp: this.stamp }
  }

  check(units: readonly Evidence[]): boolean[] {
    return units.map((unit) => this.records.holds(unseal(unit)))
  }

  commit(units: readonly Commit[], serial: number): Verdict[] {
    const now = this.date()
    return units.map((unit, index) => {
      const verdict = this.apply(unseal(unit), now)
      if (verdict !== 'committed') this.refused.push(`${serial}.${index}`)
      return verdict
    })
  }

  didCommit({ epoch, serial }: Receipt, index: number): boolean {
    const last = this.sql.receipt.get<{ serial: number; refused: string }>(epoch)
    return last !== undefined && last.serial >= serial && !last.refused.includes(`"${serial}.${index}"`)
  }

  isAnyDue(): boolean {
    return this.jobs.dueInMs(this.date()) === 0
  }

  promote(): void {
    this.jobs.promote(this.date())
  }

  survey(): Survey {
    return this.jobs.survey(this.date())
  }

  claim(claims: readonly Claim[]): Claimed[] {
    return claims.map((claim) => ({ jobs: this.jobs.claim(claim) }))
  }

  claimSuspects(keywords: readonly string[]): Job[] {
    return this.jobs.claimSuspects(keywords)
  }

  claimById(ids: readonly string[], keywords: readonly string[]): Job[] {
    return this.jobs.claimById(ids, keywords)
  }

  census(): [string, number][] {
    return this.jobs.census()
  }

  find(ids: readonly string[]): (JobRecord | undefined)[] {
    const now = this.date()
    return ids.map((id) => this.jobs.find(id, now))
  }

  failed(limit: number, after: string | undefined): JobRecord[] {
    return this.jobs.failed(limit, after, this.date())
  }

  cancel(id: string): JobRecord | undefined {
    return this.jobs.cancel(id, this.date())
  }

  retry(id: string): JobRecord | undefined {
    return this.jobs.retry(id, this.date())
  }

  conversations(terminals: readonly string[]): (Conversation | undefined)[] {
    const now = this.date()
    return terminals.map((terminal) => this.dialogs.conversation(terminal, now))
  }

  letters(mailbox: string, seq: number, limit: number): Letter[] {
    return this.dialogs.letters(mailbox, seq, limit, this.date())
  }

  hasten(ms: number): void {
    this.jobs.hasten(ms)
  }

  /** Everything that can refuse a unit comes before its first write, so none needs a savepoint. */
  private apply(unit: Commit, now: number): Verdict {
    const { records, jobs, dialogs } = this
    const { begins, change, dialog, letters } = unit
    if (change && !jobs.isLeased(change)) return 'superseded'
    const repeat = begins?.fingerprint === undefined ? undefined : jobs.find(begins.id, now)
    if (begins && repeat && !jobs.maySupplant(begins, repeat)) return 'superseded'
    if (!records.holds(unit)) return 'conflict'
    try {
      const writes = unit.writes && records.resolve(unit.writes)
      const fresh = jobs.unseen([...(begins ? [begins] : []), ...(unit.submits ?? [])], now)
      dialogs.check(dialog, letters, now)
      if (writes) records.write(writes)
      for (const job of fresh) jobs.insert(job, now)
      if (begins && repeat) jobs.supplant(begins, now)
    } catch (error) {
      if (error instanceof TposError) return { code: error.code, message: error.message }
      throw error
    }
    if (change) jobs.change(change, now)
    if (unit.forgets) jobs.forget(...unit.forgets)
    if (dialog) dialogs.change(dialog, now)
    if (letters) for (const letter of letters) dialogs.post(letter, now)
    if (unit.acknowledges) dialogs.acknowledge(unit.acknowledges.mailbox, unit.acknowledges.seq)
    return 'committed'
  }

  /** Old rows go as new ones come, so the file stays bounded and an idle store needs no timer. */
  private sweep(now: number): void {
    this.sql.sweep.run(now - Math.max(this.retention.endedMs, this.retention.failedMs, REQUESTS_KEPT_MS))
    if (![this.jobs.sweep(now), this.dialogs.sweep(now)].includes(true))
      this.sweepAt = now + Math.min(SWEEP_EVERY_MS, this.retention.endedMs)
  }

  /** Writes over the start of a doubtful commit in the log, after which it can never be recovered. */
  private fence(): void {
    transact(this.db, () => this.sql.sign.run('fence', ++this.stamp, '[]', this.date()))
    this.isInDoubt = false
  }

  /** On a full disk, moving the log into the file lets the next commit use the log's space again. */
  private shrink(error: unknown): unknown {
    try {
      this.db.exec('PRAGMA wal_checkpoint(PASSIVE)')
    } catch {
      // There is no room for that either. The first error says so.
    }
    return error
  }
}
