// Runs one handler in a copy: starts it, serves its waits, and reports how it ended.

import type { LogLevel, Time } from '@tpos/link'
import { type Extras, type Request, takeOver } from '@tpos/link'
import { borrowToSend, decode, type Encoded, type Gate, gate, TposError, toText } from '@tpos/protocol'
import { readFailure, readJoined } from '@tpos/queue'
import { spoilt } from '@tpos/store'
import type { AbandonedHandlers } from './abandoned-handlers.js'
import { type Invoke, isThenable } from './handlers.js'
import { HostedUnit, type RunUnit } from './hosted-unit.js'
import { KeptUnit } from './kept-unit.js'
import { NextStep } from './next-step.js'
import type { RunEffects } from './once-verb.js'
import type { Output } from './output.js'
import { Parking } from './parking.js'
import type { PendingView } from './pending-view.js'
import { resultFault } from './result-faults.js'
import type { Snapshots } from './snapshots.js'
import { Transaction } from './transaction.js'

export const NO_PROMISE = -1

const INPUT_FORMS = { joined: readJoined, failure: readFailure }

export interface RunKeyword {
  readonly name: string
  readonly maxOutput: number
  readonly maxUnit: number
  readonly invoke: Invoke
  /** How many of the keyword's runs in a row have used records without holding the thread for long. */
  calmRuns: number
}

/** What a run uses of the copy that the run is in. */
export interface RunHost {
  readonly time: Time
  readonly shared: unknown
  readonly snapshots: Snapshots
  readonly pending: PendingView
  readonly abandoned: AbandonedHandlers
  readonly holder: { readonly latestId: number }
  readonly isDispatching: boolean
  readonly sharesMemory: boolean
  cpuTime(run: Run): number
  mustGiveWay(): boolean
  request(run: Run, request: Request, isAwaited: boolean): void
  wake(run: Run): void
  progress(run: Run, value: Encoded): void
  log(run: Run, level: LogLevel, fields: object, message: string): void
  commit(run: Run, result: Encoded, messages: Encoded[] | undefined): void
  fail(run: Run, error: unknown): void
  postpone(run: Run, delayMs: number): void
  reportEffect(ticket: number, value: string | undefined): void
}

/** Puts the host's answer to a read into the unit that the copy keeps, and gives what the handler should see. */
type Take = (text: string, stamp: number | undefined) => string

interface Asked extends Gate<unknown> {
  readonly isRead: boolean
  readonly take: Take | undefined
}

/** One attempt at a transaction, from the start of its handler to its one end. */
export class Run {
  ended = false
  /** The run was ended from outside, and its handler has not returned yet. */
  overstaying = false
  /** Why the run ended early, if it did. */
  reason: TposError | undefined
  /** Thread time so far, for the host to keep; and its value when the run last got a CPU. */
  cpuMs = 0
  cpuMsAtResume = 0
  output: Output | undefined
  movable: ArrayBuffer[] | undefined
  /** Set once the handler has called a verb whose result the handler must then return. */
  goesOnBy: 'next' | 'join' | 'postpone' | 'ask' | undefined
  effects: RunEffects | undefined
  /** Numbers the requests that get an answer. The host counts them too. */
  asks = 0
  /** The copy has gone on to other work since the run started. */
  hasWaited = false
  /** The handler had not ended when it first gave up the thread. */
  mayHaveAwaited = false
  /** The last read that was answered at once, and that promise's async id until something waits for it. */
  private lastRead: Promise<unknown> | undefined
  unawaitedId = NO_PROMISE
  private kept: KeptUnit | undefined
  private hosted: HostedUnit | undefined
  /** Requests for the hosted unit, while the kept unit still waits for reads and so cannot be handed over. */
  private deferred: Request[] | undefined
  private keptReads = 0
  private asked: Map<number, Asked> | undefined
  private hasAwaitedMember = false
  private controller: AbortController | undefined
  private parking: Parking | undefined

  constructor(
    readonly host: RunHost,
    readonly number: number,
    readonly id: number,
    readonly keyword: RunKeyword,
    /** Bits of `Mode`. */
    readonly mode: number,
    readonly extras: Extras | undefined,
  ) {
    if (extras?.isMember) this.hosted = new HostedUnit(this)
  }

  get unit(): RunUnit {
    if (this.hosted) return this.hosted
    this.kept ??= new KeptUnit(this)
    return this.kept
  }

  get hasReadAhead(): boolean {
    return this.kept?.hasReadAhead ?? false
  }

  get isAsleep(): boolean {
    return this.parking?.isAsleep ?? false
  }

  /** True if the handler has left work to do. */
  start(input: Encoded): boolean {
    try {
      const value = this.extras?.inputForm ? INPUT_FORMS[this.extras.inputForm](toText(input)) : decode(input)
      const result = this.extras?.marksStart
        ? this.ask({ verb: 'start' }).then(() => this.ended || this.keyword.invoke(value, new Transaction(this)))
        : this.keyword.invoke(value, new Transaction(this))
      if (isThenable(result)) {
        if (result === this.lastRead) this.mayHaveAwaited = true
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

  /** Ends the run from outside, where its outcome is already known. */
  stop(reason: TposError): void {
    if (this.ended) return
    this.overstaying = true
    this.host.abandoned.add()
    this.end(reason)
  }

  /** Fails the run at once, whatever the handler does next. */
  abort(reason: TposError): never {
    void this.refuse(reason)
    throw reason
  }

  /** As `abort`, for a verb that has taken the unit past a limit. Gives what a read should then return. */
  refuse(reason: TposError): Promise<never> {
    if (!this.ended) {
      this.sendUnit(true)
      this.stop(reason)
      this.host.fail(this, reason)
    }
    const refusal = Promise.reject(reason)
    // The handler need not be awaiting the promise.
    refusal.catch(() => {})
    return refusal
  }

  endedError(): TposError {
    const how = this.reason ? ` with ${this.reason.code}` : ''
    return new TposError(
      'ENDED',
      `this ${this.keyword.name} transaction has ended${how}. Await all work that uses \`tx\` before returning.`,
    )
  }

  tell(request: Request): void {
    if (!this.deferred?.push(request)) this.host.request(this, request, false)
  }

  /** The promise is rejected only when the run is stopped: a request that fails takes the whole unit with it. */
  ask(request: Request, take?: Take): Promise<unknown> {
    const { promise, resolve, reject } = gate<unknown>()
    this.asked ??= new Map()
    this.asked.set(++this.asks, { promise, resolve, reject, isRead: typeof request === 'string', take })
    if (take) this.keptReads++
    if (!this.deferred?.push(request)) this.host.request(this, request, true)
    return promise
  }

  /** For a spawn or a statement, which move the unit to the host. */
  askOfHostedUnit(request: Request): Promise<unknown> {
    if (!this.hosted) {
      this.hosted = new HostedUnit(this)
      this.deferred = []
      if (this.keptReads === 0) this.handOver()
    }
    return this.ask(request)
  }

  answer(number: number, value: Encoded, stamp: number | undefined): void {
    const asked = this.asked?.get(number)
    if (!asked) return
    try {
      asked.resolve(this.decodeRecord(asked.take ? asked.take(toText(value), stamp) : value))
      this.asked?.delete(number)
      if (asked.take && --this.keptReads === 0 && this.deferred) this.handOver()
    } catch (error) {
      void this.refuse(error as TposError)
    }
  }

  /** Answers a read that needed no trip to the host. */
  answerAtOnce(value: unknown): Promise<unknown> {
    this.lastRead = Promise.resolve(value)
    this.unawaitedId = this.host.holder.latestId
    return this.lastRead
  }

  decodeRecord(value: Encoded): unknown {
    try {
      return decode(value)
    } catch (error) {
      // Such text cannot be sealed, and no rerun would get past it.
      this.kept = this.deferred = undefined
      throw spoilt(error)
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
    this.parking ??= new Parking(this.host.time, () => this.host.wake(this))
    const resumed = this.parking.add()
    this.showParked()
    this.parking.sleep(resumed, sleepMs)
    return resumed.promise
  }

  resume(): void {
    this.cpuMsAtResume = this.host.cpuTime(this)
    this.parking?.resume()
    this.showParked()
  }

  private showParked(): void {
    if (this.hasAwaitedMember) this.tell({ verb: 'parked', isParked: this.parking?.isParked ?? false })
  }

  private handOver(): void {
    const { kept, deferred = [] } = this
    this.kept = this.deferred = undefined
    kept?.handOver()
    for (const request of deferred) this.host.request(this, request, true)
  }

  private sendUnit(hasFailed: boolean): void {
    if (this.deferred && !hasFailed) this.handOver()
    else this.kept?.finish(hasFailed)
  }

  private get hasLeftRead(): boolean {
    if (this.lastRead && (!this.mayHaveAwaited || this.unawaitedId !== NO_PROMISE)) return true
    return Boolean(this.asked?.size) && [...(this.asked?.values() ?? [])].some(({ isRead }) => isRead)
  }

  private leaveHandler(): void {
    if (this.overstaying) this.host.abandoned.remove()
    this.overstaying = false
  }

  private returned(value: unknown): void {
    this.leaveHandler()
    if (this.ended) return
    const { output } = this
    let result: Encoded
    try {
      const given = this.goesOnBy ? this.goOn(value) : value
      if (this.ended) {
        this.leaveHandler()
        return
      }
      // A member's parent may be in another process.
      const shares = this.host.sharesMemory && !this.extras?.isMember
      result = borrowToSend(given, 'result', this.keyword.maxOutput, this.extras?.wantsText, shares)
      output?.close(result)
      takeOver(result, this.movable)
    } catch (error) {
      this.threw(resultFault(error))
      return
    }
    if (this.ended) {
      this.leaveHandler()
      return
    }
    if (this.hasLeftRead) {
      const advice = `${this.keyword.name} returned before a read was answered, so what follows that read may be dropped. An \`await\` may be missing.`
      this.host.log(this, 'warn', {}, advice)
    }
    this.sendUnit(false)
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
    const { effect } = returned
    if (effect.verb === 'postpone') {
      this.end(undefined)
      this.host.postpone(this, effect.delayMs)
    } else this.unit.effect(effect)
  }

  private threw(error: unknown): void {
    this.leaveHandler()
    if (this.ended) return
    this.sendUnit(true)
    this.end(undefined)
    this.host.fail(this, error)
  }

  private end(reason: TposError | undefined): void {
    this.ended = true
    this.reason = reason
    this.output = this.movable = this.kept = this.deferred = undefined
    if (this.effects) for (const ticket of this.effects.unbegun) this.host.reportEffect(ticket, undefined)
    if (reason) this.controller?.abort(reason)
    if (reason && this.asked) {
      for (const { promise, reject } of this.asked.values()) {
        // The handler need not be awaiting the promise.
        promise.catch(() => {})
        reject(reason)
      }
    }
    this.asked = undefined
    this.parking?.end(reason)
    this.parking = undefined
  }
}
