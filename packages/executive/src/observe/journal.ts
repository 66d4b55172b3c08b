// Follows each transaction from its arrival to its end, and sums it up in one line.

import { createHash, randomBytes } from 'node:crypto'
import { performance } from 'node:perf_hooks'
import type { Task } from '@tpos/kernel'
import type { NewJob, SealedUnit } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Phase } from '../transaction/phase.js'
import type { PhaseListener, Transaction } from '../transaction/transaction.js'
import type { TraceLine } from './trace-lines.js'

const MAX_RECORDS = 32
/** Beyond this many queued jobs, the origin of the oldest is forgotten. */
const MAX_ORIGINS = 100_000

export const rounded = (ms: number): number => Math.round(ms * 1000) / 1000
const ifAny = (ms: number): number | undefined => rounded(ms) || undefined

export interface JournalReader {
  line(line: TraceLine): void
  /** A call was refused, or ended before its handler started. */
  unrun(): void
}

/** What a committed unit has left. */
export interface CommittedUnit {
  readonly records: SealedUnit
  readonly sql: object | undefined
  readonly submits: readonly NewJob[] | undefined
  readonly next: { readonly delayMs: number; readonly isJoin?: boolean } | undefined
}

interface Origin {
  readonly parent: number | undefined
  /** Unknown for a retry, and for the step after a join. */
  readonly dueAt: number | undefined
}

/** What is known so far of one transaction. */
class Entry implements PhaseListener {
  runs = 0
  startedAt = 0
  runMs = 0
  cpuMs = 0
  limitedMs = 0
  reservingMs = 0
  commitMs = 0
  private since: number

  constructor(
    private readonly clock: Pick<Clock, 'now'>,
    readonly origin: Origin | undefined,
  ) {
    this.since = clock.now
  }

  left(phase: Phase): void {
    const ms = this.clock.now - this.since
    this.since = this.clock.now
    if (phase === 'awaiting limit') this.limitedMs += ms
    else if (phase === 'awaiting records' || phase === 'awaiting commit') this.reservingMs += ms
    else if (phase === 'committing' || phase === 'checking') this.commitMs = ms
  }
}

/** Exists only while a trace or a load test reads it. It never keeps an input, a result, a key or a user's name. */
export class Journal {
  private readonly salt = randomBytes(16)
  /** By the id of a job that has yet to be claimed. */
  private readonly origins = new Map<string, Origin>()

  constructor(
    private readonly clock: Pick<Clock, 'now'>,
    private readonly reader: JournalReader,
  ) {}

  /** How many of the jobs that were queued here are yet to be claimed, and are due within `ms`. */
  dueWithin(ms: number): number {
    let count = 0
    for (const { dueAt = Infinity } of this.origins.values()) if (dueAt <= this.clock.now + ms) count++
    return count
  }

  queued({ id, delayMs }: Pick<NewJob, 'id' | 'delayMs'>, parent?: number): void {
    this.expect(id, { parent, dueAt: this.clock.now + delayMs })
  }

  admitted(transaction: Transaction): void {
    const { job, root } = transaction
    const origin = root === transaction ? job && this.origins.get(job.id) : { parent: root.task.id, dueAt: undefined }
    if (job) this.origins.delete(job.id)
    transaction.phaseListener = new Entry(this.clock, origin)
  }

  ran({ data, startedAt }: Task<Transaction>, now: number, cpuMs = 0): void {
    const entry = data.phaseListener as Entry | undefined
    if (!entry) return
    entry.runs++
    entry.startedAt = startedAt
    entry.runMs = Math.max(now - startedAt, cpuMs)
    entry.cpuMs = cpuMs
  }

  /** `begun` is the id of the job that a call's commit has made. The line is written now, since a call may go on to await its later steps. */
  committed(root: Transaction, { records, sql, submits = [], next }: CommittedUnit, begun: string | undefined): void {
    const parent = root.task.id
    for (const job of submits) this.queued(job, parent)
    const sequence = root.job?.id ?? begun
    if (next && sequence !== undefined)
      this.expect(sequence, { parent, dueAt: next.isJoin ? undefined : this.clock.now + next.delayMs })
    const { reads, writes, scans } = records
    const isListed = writes.length > 0 && reads.length + writes.length <= 2 * MAX_RECORDS && scans.length === 0 && !sql
    this.write(root, isListed ? { reads: this.codesOf(reads), writes: this.codesOf(writes) } : {})
  }

  ended(transaction: Transaction, code: string | undefined): void {
    const entry = transaction.phaseListener as Entry | undefined
    const { job, root, task } = transaction
    if (!entry) return
    if (entry.runs > 0) {
      if (job && code !== undefined) this.expect(job.id, { parent: task.id, dueAt: undefined })
      this.write(transaction, code === undefined || code === 'POSTPONED' ? {} : { hasFailed: true })
    } else if (job && entry.origin) this.expect(job.id, entry.origin)
    else if (!job && root === transaction && code !== undefined) this.reader.unrun()
  }

  refused(): void {
    this.reader.unrun()
  }

  private expect(id: string, origin: Origin): void {
    this.origins.set(id, origin)
    if (this.origins.size <= MAX_ORIGINS) return
    // Many at a time, because finding the first key of a Map is slow after deletions.
    for (const oldest of [...this.origins.keys()].slice(0, MAX_ORIGINS / 10)) this.origins.delete(oldest)
  }

  private write(transaction: Transaction, outcome: Pick<TraceLine, 'reads' | 'writes' | 'hasFailed'>): void {
    const entry = transaction.phaseListener as Entry | undefined
    if (!entry) return
    transaction.phaseListener = undefined
    const { id, keyword, priority, user, deadline, arrivedAt: admittedAt } = transaction.task
    const { group } = transaction.root.options
    const arrivedAt = Math.min(admittedAt, entry.origin?.dueAt ?? Infinity)
    this.reader.line({
      at: rounded(performance.timeOrigin + arrivedAt),
      keyword: keyword.name,
      priority,
      user: user && this.codeOf(user),
      deadline: Number.isFinite(deadline) ? rounded(Math.max(0, (deadline as number) - arrivedAt)) : undefined,
      bytes: transaction.bytes,
      wait: rounded(Math.max(0, entry.startedAt - arrivedAt)),
      run: rounded(entry.runMs),
      cpu: rounded(entry.cpuMs),
      id,
      latency: rounded(Math.max(this.clock.now, entry.startedAt + entry.runMs) - arrivedAt),
      group: group && this.codeOf(group),
      stored: ifAny(admittedAt - arrivedAt),
      limited: ifAny(entry.limitedMs),
      reserving: ifAny(entry.reservingMs),
      commit: ifAny(entry.commitMs),
      reruns: entry.runs > 1 ? entry.runs - 1 : undefined,
      parent: entry.origin?.parent,
      isMember: transaction.root !== transaction || undefined,
      ...outcome,
    })
  }

  /** Of the ids in a flat list of ids and values. */
  private codesOf(pairs: readonly (string | number)[]): string[] {
    return pairs.filter((_, i) => i % 2 === 0).map((id) => this.codeOf(id as string))
  }

  private codeOf(name: string): string {
    return createHash('sha256').update(this.salt).update(name).digest('hex').slice(0, 8)
  }
}
