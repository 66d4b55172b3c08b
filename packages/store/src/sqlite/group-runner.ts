import { messageOf, show, TposError } from '@tpos/protocol'
import type { Receipt } from '../receipt.js'
import type { Retention } from '../retention.js'
import { codeOf, SQLITE_BUSY } from './driver.js'
import { Engine } from './engine.js'
import type { StoreFile } from './file.js'
import { damaged, isDamage } from './file-checks.js'
import type { Notice, Reply, Request } from './messages.js'
import { Doubt } from './transactions.js'

type Call = NonNullable<Request>

export interface GroupRunnerOptions {
  /** For messages. */
  readonly path: string
  readonly retention: Retention
  /** Called at the first request, and at each later one until it succeeds. */
  openFile(): StoreFile
  /** Gives the time in milliseconds since 1970. */
  date(): number
  /** Sends a message to the host. */
  post(message: Reply[] | Notice): void
}

/** Runs the requests that reached the store's thread together: the reads on one snapshot, then the writes with one sync. */
export class GroupRunner {
  private file: StoreFile | undefined
  private engine: Engine | undefined
  /** Once the file has been found corrupt, writing to it could only make that worse. */
  private damage: TposError | undefined
  /** An epoch ends at its first failure, or a later serial would vouch for the one that failed. */
  private readonly deadEpochs = new Map<string, TposError>()

  constructor(private readonly options: GroupRunnerOptions) {}

  /** Reads go first, since handlers wait for them. */
  run(requests: readonly Request[]): void {
    const reads: Call[] = []
    const writes: Call[] = []
    for (const call of requests) {
      const error = call?.[3] && this.deadEpochs.get(call[3].epoch)
      if (error) this.fail([call], error)
      else if (call) (call[3] ? writes : reads).push(call)
    }
    if (reads.length > 0) this.read(reads)
    if (writes.length > 0) this.write(writes)
  }

  /** Tells the host if another connection has committed. */
  watch(): void {
    if (this.file?.hasForeignWrite?.()) this.options.post({ news: 'foreign' })
  }

  close(): void {
    this.file?.close()
  }

  private open(): Engine {
    if (this.engine) return this.engine
    const { retention, openFile, date, post } = this.options
    this.file ??= openFile()
    this.engine = new Engine(this.file.db, retention, date, this.file.guest)
    if (this.file.shared) post(this.file.shared)
    return this.engine
  }

  private read(calls: Call[]): void {
    try {
      this.options.post(this.open().reading(() => this.answer(calls)))
    } catch (error) {
      this.fail(calls, this.explain(error, false))
    }
  }

  private write(calls: Call[]): void {
    const receipts = new Map(calls.map(([, , , receipt]) => [receipt?.epoch as string, receipt as Receipt]))
    try {
      if (this.damage) throw this.damage
      this.file?.checkInPlace()
      this.options.post(this.open().writing([...receipts.values()], () => this.answer(calls)))
      if (this.engine?.hasQueued) this.options.post({ news: 'queued' })
      this.deadEpochs.clear()
      this.file?.trimLog()
    } catch (thrown) {
      const error = this.explain(thrown, true)
      const certain = error.code === 'IN_DOUBT' ? this.explain(new Error(messageOf(thrown)), true) : error
      this.deadEpochs.clear()
      for (const epoch of receipts.keys()) this.deadEpochs.set(epoch, certain)
      this.fail(calls, error)
    }
  }

  private answer(calls: Call[]): Reply[] {
    const engine = this.open()
    return calls.map(([id, method, args]) => [id, Reflect.apply(engine[method], engine, args)])
  }

  private fail(calls: Call[], { code, message }: TposError): void {
    this.options.post(calls.map(([id]): Reply => [id, undefined, { code, message }]))
  }

  private explain(error: unknown, isWrite: boolean): TposError {
    const { path } = this.options
    if (error instanceof TposError) return error
    if (isDamage(error)) {
      this.damage = damaged(path, error)
      return this.damage
    }
    const what = `the store ${show(path)} failed: ${messageOf(error)}.`
    if (error instanceof Doubt) return new TposError('IN_DOUBT', `${what} Whether this committed is not known yet.`)
    const advice =
      codeOf(error) === SQLITE_BUSY
        ? 'Look for a program that keeps a transaction open on it, or that was stopped in a commit.'
        : 'Check its disk and permissions.'
    return new TposError('STORE_FAILED', `${what}${isWrite ? ' This did not commit.' : ''} ${advice}`)
  }
}
