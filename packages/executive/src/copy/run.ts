import { borrowToSend, decode, type Encoded, messageOf, TposError } from '@tpos/protocol'
import { type Gate, gate } from '../gate.js'
import type { Request } from '../link/requests.js'
import type { Extras } from '../link/wire.js'
import { takeOver } from '../transfer.js'
import { type Invoke, isThenable } from './handlers.js'
import { NextStep } from './next-step.js'
import type { Output } from './output.js'
import type { Seats } from './seats.js'
import { Transaction } from './transaction.js'

export interface RunKeyword {
  readonly name: string
  readonly maxOutput: number
  readonly maxUnit: number
  readonly invoke: Invoke
}

interface Parked {
  resolve(): void
  reject(reason: unknown): void
  /** Set while it still sleeps. */
  timer: NodeJS.Timeout | undefined
}

/** One attempt at a transaction, from the start of its handler to its one end. */
export class Run {
  ended = false
  /** It was ended from outside, and its handler has not returned yet. */
  overstaying = false
  /** Why it ended early, if it did. */
  reason: TposError | undefined
  /** Thread time so far, for the host to keep; and its value when the run last got a CPU. */
  cpuMs = 0
  cpuMsAtResume = 0
  output: Output | undefined
  movable: ArrayBuffer[] | undefined
  /** Set once the handler has called one of these, whose result it must then return. */
  goesOnBy: 'next' | 'ask' | undefined
  /** Numbers the requests that get an answer. The host counts them too. */
  asks = 0
  private asked: Map<number, Gate<unknown> & { isRead: boolean }> | undefined
  private hasAwaitedMember = false
  private controller: AbortController | undefined
  private parked: Set<Parked> | undefined
  private waking = false

  constructor(
    readonly host: Seats,
    readonly number: number,
    readonly id: number,
    readonly keyword: RunKeyword,
    readonly extras: Extras | undefined,
  ) {}

  /** True if the handler has left work to do. */
  start(input: Encoded): boolean {
    try {
      const value = decode(input)
      const result = this.extras?.marksStart
        ? this.ask({ verb: 'start' }).then(() => this.ended || this.keyword.invoke(value, new Transaction(this)))
        : this.keyword.invoke(value, new Transaction(this))
      if (isThenable(result)) {
        Promise.resolve(result).then(
          (value) => this.returned(value),
          (error) => this.threw(error),
        )
        return true
      }
      this.returned(result)
    } catch (error) {
      this.threw(error)
    }
    return false
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    if (this.reason) this.controller.abort(this.reason)
    return this.controller.signal
  }

  /** Ends it from outside, where its outcome is already known. */
  stop(reason: TposError): void {
    if (this.ended) return
    this.overstaying = true
    this.end(reason)
  }

  /** Fails it at once, whatever the handler does next. */
  abort(reason: TposError): never {
    this.stop(reason)
    this.host.fail(this, reason)
    throw reason
  }

  endedError(): TposError {
    const how = this.reason ? ` with ${this.reason.code}` : ''
    return new TposError(
      'ENDED',
      `this ${this.keyword.name} transaction has ended${how}. Await all work that uses \`tx\` before returning.`,
    )
  }

  tell(request: Request): void {
    this.host.request(this, request, false)
  }

  /** It is rejected only when the run is stopped: a request that fails takes the whole unit with it. */
  ask(request: Request): Promise<unknown> {
    const { promise, resolve, reject } = gate<unknown>()
    const asked = { promise, resolve, reject, isRead: typeof request === 'string' || request.verb === 'scan' }
    this.asked ??= new Map()
    this.asked.set(++this.asks, asked)
    this.host.request(this, request, true)
    return asked.promise
  }

  answer(number: number, value: Encoded): void {
    const asked = this.asked?.get(number)
    try {
      asked?.resolve(decode(value))
      this.asked?.delete(number)
    } catch (error) {
      const reason = new TposError(
        'STORE_FAILED',
        `a record is not in tpos's format: ${messageOf(error)}. Mend it, or delete it.`,
      )
      this.stop(reason)
      this.host.fail(this, reason)
    }
  }

  /** Tells the host that the handler waits for a member, which is what a lockup is made of. */
  awaits(ask: number): void {
    if (!this.asked?.has(ask)) return
    this.tell({ verb: 'await', ask })
    if (this.hasAwaitedMember) return
    this.hasAwaitedMember = true
    this.showParked()
  }

  /** Waits for `sleepMs`, if given, and then for a CPU. */
  park(sleepMs?: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const parked: Parked = { resolve, reject, timer: undefined }
      this.parked ??= new Set()
      this.parked.add(parked)
      this.showParked()
      if (sleepMs === undefined) this.wake(parked)
      else parked.timer = setTimeout(() => this.wake(parked), sleepMs)
    })
  }

  resume(): void {
    this.waking = false
    this.cpuMsAtResume = this.host.cpuTime(this)
    for (const parked of this.parked ?? []) {
      if (parked.timer) continue
      this.parked?.delete(parked)
      parked.resolve()
    }
    this.showParked()
  }

  private showParked(): void {
    if (this.hasAwaitedMember) this.tell({ verb: 'parked', isParked: (this.parked?.size ?? 0) > 0 })
  }

  private wake(parked: Parked): void {
    parked.timer = undefined
    if (this.waking) return
    this.waking = true
    this.host.wake(this)
  }

  private returned(value: unknown): void {
    this.overstaying = false
    if (this.ended) return
    const { output } = this
    let result: Encoded
    try {
      const given = this.goesOnBy ? this.goOn(value) : value
      result = borrowToSend(given, 'result', this.keyword.maxOutput, this.extras?.wantsText)
      output?.close(result)
      takeOver(result, this.movable)
    } catch (error) {
      this.threw(error)
      return
    }
    if (this.asked?.size && [...this.asked.values()].some(({ isRead }) => isRead)) {
      const advice = `${this.keyword.name} returned before a read was answered, so what follows that read is dropped. An \`await\` may be missing.`
      this.host.log(this, 'warn', {}, advice)
    }
    this.host.commit(this, result, output?.messages)
    this.end(undefined)
  }

  private goOn(returned: unknown): undefined {
    if (!(returned instanceof NextStep)) {
      throw new TposError(
        'BAD_VALUE',
        `${this.keyword.name} called \`tx.${this.goesOnBy}\` and returned something else. Write \`return tx.${this.goesOnBy}(…)\`.`,
      )
    }
    this.tell(returned.request)
  }

  private threw(error: unknown): void {
    this.overstaying = false
    if (this.ended) return
    this.end(undefined)
    this.host.fail(this, error)
  }

  private end(reason: TposError | undefined): void {
    this.ended = true
    this.reason = reason
    this.output = this.movable = undefined
    if (reason) this.controller?.abort(reason)
    if (reason && this.asked) {
      for (const { promise, reject } of this.asked.values()) {
        // The handler need not be awaiting it.
        promise.catch(() => {})
        reject(reason)
      }
    }
    this.asked = undefined
    if (!this.parked) return
    for (const { timer, reject } of this.parked) {
      clearTimeout(timer)
      // A sleep that lost a race to the result is simply dropped.
      if (reason) reject(reason)
    }
    this.parked = undefined
  }
}
