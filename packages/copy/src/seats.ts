import {
  ANSWER_STRIDE,
  type Answers,
  type Batch,
  type CopyEnd,
  type Extras,
  INPUT_AT,
  type LogLevel,
  MODE_BITS,
  RESUME,
  type Request,
  type SeatOrder,
  Slot,
  STRIDE,
  type Time,
  weightOf,
} from '@tpos/link'
import {
  type Encoded,
  type ErrorCode,
  MiB,
  maskCredentials,
  nextTick,
  packError,
  queueMicrotask,
  sizeOf,
  TposError,
} from '@tpos/protocol'
import { AbandonedHandlers } from './abandoned-handlers.js'
import type { CoreCheck } from './core-check.js'
import type { Holder } from './holder.js'
import { TRUSTED_AFTER } from './kept-unit.js'
import { PendingView } from './pending-view.js'
import { isResultFault } from './result-faults.js'
import { Run, type RunHost, type RunKeyword } from './run.js'
import { Snapshots } from './snapshots.js'
import { type Surroundings, systemSurroundings } from './surroundings.js'

const MAX_RECENT_LENGTH = 8 * MiB

/** Stands in for a keyword that a reload has added or removed. */
const MISSING: RunKeyword = {
  name: '',
  maxOutput: 0,
  maxUnit: 0,
  calmRuns: 0,
  invoke() {
    throw new TposError('UNKNOWN_KEYWORD', 'the version of the processor that was to run this lacks its keyword.')
  },
}

/** The transactions in one copy: starts and resumes them, and sends back what becomes of them. */
export class Seats implements RunHost {
  readonly snapshots: Snapshots
  readonly pending = new PendingView()
  readonly abandoned: AbandonedHandlers
  readonly time: Time
  /** Runs that outlived their first, synchronous stretch. */
  private readonly awaiting = new Map<number, Run>()
  private batch: Batch | undefined
  private next = 0
  /** The run last started or resumed. */
  private latest: Run | undefined
  private flushing = false
  private isHalted = false

  constructor(
    private readonly end: Omit<CopyEnd, 'onOrder'>,
    readonly holder: Pick<Holder, 'enter' | 'leave' | 'cpuTime' | 'latestId'>,
    private readonly core: CoreCheck | undefined,
    private readonly keywords: readonly (RunKeyword | undefined)[],
    readonly shared: unknown,
    { time, openReader }: Surroundings = systemSurroundings,
  ) {
    this.time = time
    this.abandoned = new AbandonedHandlers(time)
    this.snapshots = new Snapshots(end.board, openReader)
  }

  /** While this holds, a snapshot is ended here before the thread can come to rest. */
  get isDispatching(): boolean {
    return this.batch !== undefined
  }

  get sharesMemory(): boolean {
    return this.end.sharesMemory === true
  }

  /** The numbers of the transactions that are in `tx.sleep`. */
  sleepers(): number[] {
    return [...this.awaiting.values()].filter((run) => run.isAsleep).map(({ id }) => id)
  }

  obey(order: SeatOrder): void {
    if (Array.isArray(order)) this.dispatch(order)
    else if (order.type === 'answers') this.answer(order.answers)
    else if (order.type === 'pending') this.pending.update(order)
    else if (order.type === 'stop') this.stop(order.run, order.code, order.message)
    else if (order.type === 'halt') this.halt()
    else {
      this.snapshots.use(order.file, order.core)
      this.pending.recent.maxLength = Math.min(MAX_RECENT_LENGTH, order.core / 8)
    }
  }

  /** Stops every run without a word to the host, which treats them like the runs of any lost copy. */
  halt(): void {
    this.isHalted = true
    const reason = new TposError(
      'INTERRUPTED',
      'the worker thread or process that runs this transaction is being ended.',
    )
    for (const run of [this.latest, ...this.awaiting.values()]) run?.stop(reason)
    this.awaiting.clear()
  }

  private dispatch(batch: Batch): void {
    // A call must see every commit that had ended when it was made.
    this.snapshots.end()
    this.batch = batch
    this.next = 0
    this.showBusy()
    this.proceed()
  }

  private answer(answers: Answers): void {
    for (let i = 0; i < answers.length; i += ANSWER_STRIDE) {
      const run = this.awaiting.get(answers[i] as number)
      this.holder.enter(run)
      run?.answer(answers[i + 1] as number, answers[i + 2] as Encoded, answers[i + 3] as number | undefined)
      this.holder.leave()
    }
  }

  private stop(number: number, code: ErrorCode, message: string): void {
    const run = this.awaiting.get(number)
    if (run) {
      this.awaiting.delete(number)
      this.holder.enter(run)
      run.stop(new TposError(code, message))
      this.holder.leave()
      this.showBusy()
    }
    this.end.report({ type: 'stopped', run: number })
  }

  cpuTime(run: Run): number {
    return this.holder.cpuTime(run)
  }

  /** Whether `tx.yield` should give way before its quantum is used. */
  mustGiveWay(): boolean {
    return Atomics.load(this.end.board, Slot.giveWay) === 1
  }

  request(run: Run, request: Request, isAwaited: boolean): void {
    if (typeof request !== 'string' || !this.end.request?.(run.number, request)) {
      this.end.report({ type: 'request', run: run.number, request }, weightOf(request))
    } else if (isAwaited) this.flushSoon()
  }

  /** The run wants a CPU again. */
  wake(run: Run): void {
    this.end.report({ type: 'wake', run: run.number })
  }

  progress(run: Run, value: Encoded): void {
    this.end.report({ type: 'progress', run: run.number, value, hasReadAhead: run.hasReadAhead }, sizeOf(value))
  }

  log(run: Run, level: LogLevel, fields: object, message: string): void {
    const packed = packError({ keyword: run.keyword.name, tx: run.id, ...fields })
    const bytes = message.length + ('value' in packed ? sizeOf(packed.value) : JSON.stringify(packed).length)
    this.end.report({ type: 'log', level, fields: packed, message }, bytes)
  }

  commit(run: Run, result: Encoded, messages: Encoded[] | undefined): void {
    const isAlone = this.awaiting.size === (this.awaiting.has(run.number) ? 1 : 0)
    const isLast = this.next === this.batch?.length && isAlone
    this.end.done(run.number, this.cpuTime(run), result, messages, isLast)
    this.vacate(run)
  }

  fail(run: Run, error: unknown): void {
    this.end.report({
      type: 'failed',
      run: run.number,
      cpuMs: this.cpuTime(run),
      error: packError(run.extras?.secrets ? maskCredentials(error, run.extras.secrets) : error),
      isInResult: isResultFault(error),
    })
    this.vacate(run)
  }

  postpone(run: Run, delayMs: number): void {
    this.end.report({ type: 'postponed', run: run.number, cpuMs: this.cpuTime(run), delayMs })
    this.vacate(run)
  }

  reportEffect(ticket: number, value: string | undefined): void {
    this.end.report({ type: 'effect', ticket, value }, value?.length)
  }

  private readonly proceed = (): void => {
    const batch = this.batch as Batch
    if (this.latest) this.latest.hasWaited = true
    while (this.next < batch.length && !this.isHalted && this.end.claim()) {
      this.next += STRIDE
      // Promise work that is ready goes first, so that a result just reached is not stuck behind a slow next handler.
      if (this.begin(batch, this.next - STRIDE)) {
        queueMicrotask(this.afterFirstMicrotasks)
        return
      }
    }
    this.batch = this.latest = undefined
    this.flush(true)
    this.snapshots.end()
    if (this.awaiting.size === 0) this.end.linger?.()
  }

  // A tick queued from a microtask runs only when no microtask is left.
  private readonly afterFirstMicrotasks = (): void => {
    if (this.latest) this.latest.mayHaveAwaited = true
    if (this.latest?.ended) this.proceed()
    else nextTick(this.proceed)
  }

  /** True if the run left promise work to do. */
  private begin(batch: Batch, at: number): boolean {
    const number = batch[at] as number
    if (batch[at + 1] === RESUME) {
      this.snapshots.end()
      this.latest = this.awaiting.get(number)
      this.latest?.resume()
      return true
    }
    const code = batch[at + 1] as number
    const keyword = this.keywords[code >> MODE_BITS] ?? MISSING
    const mode = code & ((1 << MODE_BITS) - 1)
    const run = new Run(this, number, batch[at + 2] as number, keyword, mode, batch[at + 4] as Extras | undefined)
    if (keyword.calmRuns < TRUSTED_AFTER) this.snapshots.end()
    this.latest = run
    this.holder.enter(run)
    const input = batch[at + INPUT_AT] as Encoded
    // On the run's own time, so that the keyword's estimate, and so the size of its batches, allows for large input.
    this.end.receive?.(input)
    const pending = run.start(input)
    this.holder.leave()
    if (!run.ended) this.awaiting.set(number, run)
    return pending
  }

  private vacate(run: Run): void {
    if (this.awaiting.size > 0) this.awaiting.delete(run.number)
    this.flushSoon()
  }

  private flushSoon(): void {
    if (this.batch || this.flushing) return
    this.flushing = true
    this.holder.enter(undefined)
    this.time.soon(() => {
      this.flushing = false
      this.flush(false)
    })
    this.holder.leave()
  }

  private flush(atRest: boolean): void {
    this.showBusy()
    if (!this.core?.suspects()) {
      this.end.flush(atRest)
      return
    }
    // Results need not wait for the verdict, but the next dispatch must.
    this.end.flush(false)
    void this.core.confirm().then((bytes) => {
      if (bytes !== undefined) this.end.report({ type: 'over-core', bytes })
      if (atRest) this.end.flush(true)
    })
  }

  private showBusy(): void {
    this.end.setBusy?.(this.batch !== undefined || this.awaiting.size > 0)
  }
}
