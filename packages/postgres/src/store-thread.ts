// Starts the store's thread, and carries requests to that thread.
import { randomBytes } from 'node:crypto'
import { Worker } from 'node:worker_threads'
import { messageOf, TposError } from '@tpos/protocol'
import { type News, ownThreadOptions } from '@tpos/store'
import type { Engine } from './engine.js'
import type { Method, Reply, Request, ThreadData } from './messages.js'

export type Result<M extends Method> = Promise<Awaited<ReturnType<Engine[M]>>>

interface Pending {
  readonly method: Method
  resolve(result: never): void
  reject(error: unknown): void
}

const WRITES: Method[] = ['commit', 'commitSql', 'cancel', 'retry', 'changeSlice', 'setSchedule', 'unschedule', 'fire']

/**
 * The host's end of the store's thread. The thread keeps the process alive, since other nodes may give this node work
 * at any time.
 */
export class StoreThread {
  onNews: (news: News) => void = () => {}
  private worker: Worker | undefined
  private opened: Promise<void> | undefined
  private readonly pending = new Map<number, Pending>()
  private lastId = 0
  private isClosed = false

  constructor(
    private readonly entry: string,
    private readonly data: Omit<ThreadData, 'node'>,
  ) {}

  /**
   * Starts the thread if none is running. A thread that has died is replaced by a new node, and the old node's lease
   * runs out.
   */
  open(): Promise<void> {
    if (this.isClosed) return Promise.reject(new TposError('CLOSED', 'the executive is closed, and so is its store.'))
    this.opened ??= this.start().catch((error) => {
      this.opened = undefined
      throw error
    })
    return this.opened
  }

  async ask<M extends Method>(method: M, ...args: Parameters<Engine[M]>): Result<M> {
    await this.open()
    return this.send(method, args)
  }

  async close(): Promise<void> {
    const { opened } = this
    this.isClosed = true
    await opened?.then(() => this.send('close', [])).catch(() => {})
    await this.worker?.terminate()
  }

  private send(method: Method, args: unknown[]): Promise<never> {
    return new Promise((resolve, reject) => {
      if (!this.worker) throw new TposError('STORE_FAILED', "the store's thread has died.")
      this.worker.postMessage([++this.lastId, method, args] satisfies Request)
      this.pending.set(this.lastId, { method, resolve, reject })
    })
  }

  private async start(): Promise<void> {
    const workerData: ThreadData = { ...this.data, node: randomBytes(6).toString('hex') }
    let cause: unknown = 'it exited'
    const worker = new Worker(this.entry, { workerData, name: 'tpos store', ...ownThreadOptions() })
      .on('message', (reply: Reply) => (reply[0] === 0 ? this.onNews(reply[1] as News) : this.settle(reply)))
      .on('error', (error) => {
        cause = error
      })
      .once('exit', () => {
        this.worker = this.opened = undefined
        const message = `the store's thread has died: ${messageOf(cause)}.`
        for (const [id, { method }] of this.pending)
          this.settle([id, undefined, { code: WRITES.includes(method) ? 'IN_DOUBT' : 'STORE_FAILED', message }])
      })
    this.worker = worker
    await this.send('open', []).catch((error) => worker.terminate().then(() => Promise.reject(error)))
  }

  private settle([id, result, failure]: Reply): void {
    const { resolve, reject } = this.pending.get(id) as Pending
    this.pending.delete(id)
    if (failure) reject(new TposError(failure.code, failure.message))
    else resolve(result as never)
  }
}
