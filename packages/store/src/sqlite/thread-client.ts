import { messageOf, TposError } from '@tpos/protocol'
import { nameOf, newEpoch, type Receipt } from '../receipt.js'
import type { Commit, Verdict } from '../store.js'
import type { Engine } from './engine.js'
import type { Method, Notice, Reading, Reply, Request, Writing } from './messages.js'
import type { StoreThread } from './thread.js'

export interface ThreadListener {
  start(): StoreThread
  /** A thread has given its first answer, and so has the file open. */
  onOpen(): void
  onNotice(notice: Notice): void
  /** The thread has died. The next request starts another. */
  onDeath(how: { readonly wasOpen: boolean; readonly wasWriting: boolean }): void
}

interface Pending {
  resolve(result: never): void
  reject(error: unknown): void
  readonly receipt: Receipt | undefined
}

/** Calls the engine on the store's thread. The thread keeps the process alive only while a request is under way. */
export class ThreadClient {
  isClosed = false
  private worker: StoreThread | undefined
  private readonly pending = new Map<number, Pending>()
  private lastId = 0
  private epoch = newEpoch()

  constructor(
    private readonly owner: 'executive' | 'producer',
    private readonly listener: ThreadListener,
  ) {}

  get hasThread(): boolean {
    return this.worker !== undefined
  }

  ask<M extends Reading>(method: M, args: Parameters<Engine[M]>): Promise<ReturnType<Engine[M]>> {
    return this.send(method, args, undefined)
  }

  write<M extends Writing>(method: M, args: Parameters<Engine[M]>): Promise<ReturnType<Engine[M]>> {
    return this.send(method, args, { epoch: this.epoch, serial: this.lastId + 1 })
  }

  commit(units: readonly Commit[]): Promise<Verdict[]> {
    return this.write('commit', [units, this.lastId + 1])
  }

  async close(): Promise<void> {
    const { worker } = this
    this.isClosed = true
    if (!worker) return
    worker.ref()
    worker.postMessage(null satisfies Request)
    await new Promise((resolve) => worker.once('exit', resolve))
  }

  private send(method: Method, args: Parameters<Engine[Method]>, receipt: Receipt | undefined): Promise<never> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new TposError('CLOSED', `the ${this.owner} is closed, and so is its store.`)
      this.worker ??= this.start()
      this.worker.postMessage([++this.lastId, method, args, receipt] satisfies Request)
      if (this.pending.size === 0) this.worker.ref()
      this.pending.set(this.lastId, { resolve, reject, receipt })
    })
  }

  private start(): StoreThread {
    const { listener } = this
    const worker = listener.start()
    let cause: unknown = 'it exited'
    let wasOpen = false
    return worker
      .on('message', (message: Reply[] | Notice) => {
        if (!Array.isArray(message)) return listener.onNotice(message)
        for (const reply of message) this.settle(reply)
        if (!wasOpen && !message[0]?.[2]) {
          wasOpen = true
          listener.onOpen()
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
        if (!this.isClosed) listener.onDeath({ wasOpen, wasWriting })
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
