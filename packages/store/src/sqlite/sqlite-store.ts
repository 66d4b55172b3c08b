import { existsSync } from 'node:fs'
import { messageOf, TposError } from '@tpos/protocol'
import type { Conversation, Letter } from '../dialog.js'
import type { Claim, Claimed, Job, JobRecord, Survey } from '../job.js'
import { nameOf, newEpoch, type Receipt, readReceipt } from '../receipt.js'
import type { Retention } from '../retention.js'
import { digestOf } from '../rows.js'
import {
  ABSENT,
  type Commit,
  type Evidence,
  type Query,
  type SharedFile,
  type Snapshot,
  type Store,
  type Verdict,
} from '../store.js'
import type { Engine } from './engine.js'
import type { Method, Reading, Reply, Request, Warning, Writing } from './messages.js'
import { type StoreThread, startThread } from './thread.js'

export interface SqliteOptions {
  /** An absolute path, or `':memory:'`. */
  readonly path: string
  /** true: no thread is started and no file made until something is written, or the file appears. */
  readonly lazy: boolean
  /** Hears why a lazy store did not open at the start. */
  onTrouble?(error: unknown): void
  /** Hears of what fails no call yet, but needs an operator. */
  onWarning?(message: string): void
  readonly retention: Retention
  /** The built `thread-main`. */
  readonly entry: string
  /** Gives a stand-in for the store's thread, under simulation. */
  startThread?(): StoreThread
}

interface Pending {
  resolve(result: never): void
  reject(error: unknown): void
  readonly receipt: Receipt | undefined
}

/** The store on SQLite, as the host sees it. The work is done on a thread, by `group-runner.ts`. */
export class SqliteStore implements Store {
  file: SharedFile | undefined
  private worker: StoreThread | undefined
  private readonly pending = new Map<number, Pending>()
  private lastId = 0
  private epoch = newEpoch()
  private isClosed = false
  private onJobs: (() => void) | undefined

  constructor(private readonly options: SqliteOptions) {}

  async open(onJobs: () => void): Promise<void> {
    this.onJobs = onJobs
    try {
      if (!this.isUnborn) await this.ask('read', [[]])
    } catch (error) {
      if (!this.options.lazy) throw error
      // Only work that needs the store fails, and each such use tries it again.
      if ((error as TposError).code !== 'STORE_LOCKED') this.options.onTrouble?.(error)
    }
  }

  async read(queries: readonly Query[]): Promise<Snapshot> {
    if (!this.isUnborn) return this.ask('read', [queries])
    const noRows = { text: '[]', digest: digestOf('[]') }
    return { answers: queries.map((query) => (typeof query === 'string' ? ABSENT : noRows)), stamp: 0 }
  }

  async check(units: readonly Evidence[]): Promise<boolean[]> {
    return this.isUnborn ? units.map(() => true) : this.ask('check', [units])
  }

  commit(units: readonly Commit[]): Promise<Verdict[]> {
    return this.write('commit', [units, this.lastId + 1])
  }

  async didCommit(receipt: string, index: number): Promise<boolean> {
    const read = readReceipt(receipt)
    return read && !this.isUnborn ? this.ask('didCommit', [read, index]) : false
  }

  async survey(): Promise<Survey> {
    if (this.isUnborn) return { lanes: [], hasSuspects: false, dueInMs: Infinity, setAside: [] }
    if (await this.ask('isAnyDue', [])) await this.write('promote', [])
    return this.ask('survey', [])
  }

  claim(claims: readonly Claim[]): Promise<Claimed[]> {
    return this.write('claim', [claims])
  }

  claimSuspects(keywords: readonly string[]): Promise<Job[]> {
    return this.write('claimSuspects', [keywords])
  }

  claimById(ids: readonly string[], keywords: readonly string[]): Promise<Job[]> {
    return this.write('claimById', [ids, keywords])
  }

  async census(): Promise<[string, number][]> {
    return this.isUnborn ? [] : this.ask('census', [])
  }

  async find(ids: readonly string[]): Promise<(JobRecord | undefined)[]> {
    return this.isUnborn ? ids.map(() => undefined) : this.ask('find', [ids])
  }

  async failed(limit: number, after: string | undefined): Promise<JobRecord[]> {
    return this.isUnborn ? [] : this.ask('failed', [limit, after])
  }

  async cancel(id: string): Promise<JobRecord | undefined> {
    return this.isUnborn ? undefined : this.write('cancel', [id])
  }

  async retry(id: string): Promise<JobRecord | undefined> {
    return this.isUnborn ? undefined : this.write('retry', [id])
  }

  async conversations(terminals: readonly string[]): Promise<(Conversation | undefined)[]> {
    return this.isUnborn ? terminals.map(() => undefined) : this.ask('conversations', [terminals])
  }

  async letters(mailbox: string, seq: number, limit: number): Promise<Letter[]> {
    return this.isUnborn ? [] : this.ask('letters', [mailbox, seq, limit])
  }

  /** Brings every delayed job nearer, for tests that cannot wait. */
  async hasten(ms: number): Promise<void> {
    if (!this.isUnborn) await this.write('hasten', [ms])
  }

  async close(): Promise<void> {
    const { worker } = this
    this.isClosed = true
    if (!worker) return
    worker.ref()
    worker.postMessage(null satisfies Request)
    await new Promise((resolve) => worker.once('exit', resolve))
  }

  private get isUnborn(): boolean {
    return !this.worker && !this.isClosed && this.options.lazy && !existsSync(this.options.path)
  }

  private write<M extends Writing>(method: M, args: Parameters<Engine[M]>): Promise<ReturnType<Engine[M]>> {
    return this.send(method, args, { epoch: this.epoch, serial: this.lastId + 1 })
  }

  private ask<M extends Reading>(method: M, args: Parameters<Engine[M]>): Promise<ReturnType<Engine[M]>> {
    return this.send(method, args, undefined)
  }

  private send(method: Method, args: Parameters<Engine[Method]>, receipt: Receipt | undefined): Promise<never> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new TposError('CLOSED', 'the executive is closed, and so is its store.')
      this.worker ??= this.start()
      this.worker.postMessage([++this.lastId, method, args, receipt] satisfies Request)
      if (this.pending.size === 0) this.worker.ref()
      this.pending.set(this.lastId, { resolve, reject, receipt })
    })
  }

  private start(): StoreThread {
    const { path, retention, entry } = this.options
    const worker = this.options.startThread?.() ?? startThread(entry, path, retention)
    let cause: unknown = 'it exited'
    let hasFile = false
    return worker
      .on('message', (replies: Reply[] | SharedFile | Warning) => {
        if (!Array.isArray(replies)) {
          if ('warning' in replies) this.options.onWarning?.(replies.warning)
          else this.file = replies
          return
        }
        for (const reply of replies) this.settle(reply)
        if (!hasFile && !replies[0]?.[2]) {
          hasFile = true
          this.onJobs?.()
        }
        if (this.pending.size === 0 && !this.isClosed) worker.unref()
      })
      .on('error', (error) => {
        cause = error
      })
      .once('exit', () => {
        this.worker = undefined
        const message = `the store's thread has died: ${messageOf(cause)}.`
        const wasWriting = [...this.pending.values()].some(({ receipt }) => receipt)
        for (const [id, { receipt }] of this.pending) {
          this.settle([id, undefined, { code: receipt ? 'IN_DOUBT' : 'STORE_FAILED', message }])
        }
        // A write in doubt may have committed, and nothing else need ever use the store again.
        if (wasWriting && !this.isClosed) this.onJobs?.()
      })
  }

  private settle([id, result, failure]: Reply): void {
    const { resolve, reject, receipt } = this.pending.get(id) as Pending
    this.pending.delete(id)
    if (!failure) {
      resolve(result as never)
      return
    }
    const error = new TposError(failure.code, failure.message)
    if (receipt?.epoch === this.epoch) this.epoch = newEpoch()
    reject(receipt && failure.code === 'IN_DOUBT' ? Object.assign(error, { id: nameOf(receipt) }) : error)
  }
}
