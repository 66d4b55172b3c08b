import type { Scheduler } from '@tpos/kernel'
import {
  hasInspector,
  heapLimitMiB,
  type Import,
  type Imported,
  type Link,
  type LinkListener,
  type LinkMaker,
  type Logger,
  type LogLevel,
  type Manifest,
  type Order,
  ProcessLink,
  type Report,
  type Request,
  SETTLE_MS,
  type Setup,
  ThreadLink,
  type Timer,
  writeLog,
} from '@tpos/link'
import { type Encoded, formatSize, MAX_TIMER_MS, messageOf, TposError, unpackError } from '@tpos/protocol'
import type { Clock } from '../host/clock.js'
import type { Loop } from '../host/loop.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Fault } from './fault.js'
import { loadFailed } from './load-failed.js'
import { MemoryGauge, runawayBytes } from './memory-watch.js'
import type { Seating } from './seating.js'
import type { Watchdog } from './watchdog.js'

const TEARDOWN_MS = 5000
/** How long `close` waits for a killed thread. A thread that is inside a native call may take for ever. */
const EXIT_MS = 1000
/** A copy that has rested within this time checks its own memory. */
const ENGAGED_AFTER_MS = 50
const PROFILE_LATE_MS = 10_000
/** A lost copy that grows this far past its runaway mark is ended, even if an addon has not finished. */
const REPRIEVE_GROWTH = 1.5
const ADDON_CUT_OFF =
  "a thread is being ended before an addon has called back, and some addons then abort the process. Use `isolation: 'process'`"

export interface LiveCopyNeeds {
  readonly clock: Pick<Clock, 'now' | 'read' | 'time'>
  readonly loop: Pick<Loop, 'advance'>
  readonly logger: Logger
  readonly scheduler: Pick<Scheduler<Transaction>, 'retire'>
  readonly isDebugging: boolean
  readonly loadTimeoutMs: number
  readonly observer: { copyEnded(processor: string, copy: number, fault: string | undefined): void }
}

/** A real thread or child process, from its start to its end. */
export class LiveCopy implements LinkListener {
  seating: Seating | undefined
  version: { readonly number: number; readonly manifest: Manifest } | undefined
  readonly gauge: MemoryGauge
  /** Resolves when the copy has been given up, and its transactions have been dealt with. */
  readonly ended: Promise<void>
  private readonly link: Link
  private readonly heapLimitMiB: number
  private watchdog: Watchdog | undefined
  private onLost: ((fault: Fault, seating: Seating) => void) | undefined
  /** The step of loading that is under way. */
  private step: { resolve(report: Report): void; reject(error: unknown): void } | undefined
  private limit: Timer | undefined
  private state: 'open' | 'closing' | 'ending' = 'open'
  private fault: Fault | undefined
  /**
   * The copy's transactions have been dealt with. Its thread may live on for an addon, but only its log lines count.
   */
  private isWrittenOff = false
  private isProfiling = false
  private markEnded!: () => void

  constructor(
    private readonly needs: LiveCopyNeeds,
    /** For messages: the module at first, the processor's name once that is known. */
    public name: string,
    readonly isolation: 'thread' | 'process',
    core: number,
    local: LinkMaker | undefined,
  ) {
    this.gauge = new MemoryGauge(core)
    this.heapLimitMiB = local ? Infinity : heapLimitMiB(runawayBytes(core))
    this.ended = new Promise((resolve) => {
      this.markEnded = resolve
    })
    this.link =
      local?.(this) ??
      (isolation === 'process'
        ? new ProcessLink(this, needs.isDebugging, this.heapLimitMiB)
        : new ThreadLink(this, this.heapLimitMiB))
  }

  get isOpen(): boolean {
    return this.state === 'open'
  }

  /** Whether the copy needs quick ticks even with no transaction admitted. */
  get needsWatching(): boolean {
    return this.watchdog?.sawActivity ?? true
  }

  /** A heap limit is fixed at the start, when the processor's own `core` may not be known yet. */
  hasHeapFor(core: number): boolean {
    return this.heapLimitMiB >= heapLimitMiB(runawayBytes(core))
  }

  async import(url: string, more?: Pick<Import, 'listsFiles' | 'pins' | 'withLoader'>): Promise<Imported> {
    const order = { type: 'import', url, runawayBytes: runawayBytes(this.gauge.core), ...more } as const
    return (await this.ask(order, 'importing it')) as Imported
  }

  async profile(ms: number): Promise<string> {
    if (!hasInspector())
      throw new TposError('UNAVAILABLE', "a profile needs Node's inspector, which this process lacks or may not use.")
    if (this.isProfiling) throw new TposError('OVERLOADED', `this ${this.noun} is being profiled already.`)
    this.isProfiling = true
    // Nothing else need be keeping the process alive.
    let timer: Timer | undefined
    const late = new Promise<undefined>((resolve) => {
      timer = this.needs.clock.time.after(ms + PROFILE_LATE_MS, () => resolve(undefined))
    })
    try {
      const profile = await Promise.race([this.link.profile?.(ms, ms + PROFILE_LATE_MS), late])
      if (profile) return profile
      throw new TposError('INTERRUPTED', `the ${this.noun} ended, or stayed blocked, before its profile was taken.`)
    } finally {
      timer?.cancel()
      this.isProfiling = false
    }
  }

  async setUp(setup: Setup): Promise<void> {
    this.gauge.core = setup.core
    await this.ask(setup, 'its `setup`')
  }

  /** Opens a copy that is set up for dispatches. */
  serve(
    open: (link: Link) => { seating: Seating; watchdog: Watchdog },
    onLost: (fault: Fault, seating: Seating) => void,
  ): void {
    if (!this.isOpen) throw this.loadError()
    const { seating, watchdog } = open(this.link)
    this.seating = seating
    this.watchdog = watchdog
    this.onLost = onLost
  }

  /** Lets the copy's abandoned handlers settle and then runs its `teardown`, within a limit. */
  close(): Promise<void> {
    if (this.state !== 'open') return this.ended
    this.state = 'closing'
    this.link.send({ type: 'close' })
    this.setLimit(SETTLE_MS + TEARDOWN_MS, `it took more than ${TEARDOWN_MS} ms to tear down`)
    return this.ended
  }

  tick(now: number): void {
    if (this.state === 'ending' || !this.watchdog) return
    this.link.poll()
    const fault = this.watchdog.tick(now)
    if (fault) this.end(fault)
  }

  isEngaged(now: number): boolean {
    const { seating } = this
    return !seating || ((seating.runs.size > 0 || this.needsWatching) && now - seating.dispatchedAt > ENGAGED_AFTER_MS)
  }

  measure(): void {
    this.link.measure()
  }

  opening(): void {
    this.needs.clock.read()
  }

  delivered(): void {
    this.needs.loop.advance()
  }

  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void {
    this.seating?.done(run, cpuMs, result, messages)
  }

  request(run: number, request: Request): void {
    this.seating?.request(run, request)
  }

  rested(): void {
    if (!this.isWrittenOff) this.seating?.rested()
  }

  measured(bytes: number): void {
    const { holder = 0, heldSince = 0 } = this.watchdog ?? {}
    const fault = this.gauge.read(bytes, holder, heldSince, this.seating?.runs.get(holder) !== undefined)
    if (fault) this.end(fault)
    if (bytes > REPRIEVE_GROWTH * runawayBytes(this.gauge.core)) this.link.reprieve?.cutShort()
  }

  exited(how: string, cause?: unknown): void {
    this.end({ code: Object(cause).code === 'ERR_WORKER_OUT_OF_MEMORY' ? 'OUT_OF_CORE' : 'CRASHED', how, cause })
  }

  report(report: Report): void {
    if (this.isWrittenOff && report.type !== 'log' && report.type !== 'output') return
    switch (report.type) {
      case 'imported':
      case 'ready':
        this.step?.resolve(report)
        break
      case 'load-failed': {
        const cause = unpackError(report.error)
        if (report.misconfigured) this.step?.reject(cause)
        this.end({ code: 'CRASHED', how: report.how, cause })
        break
      }
      case 'request':
        this.request(report.run, report.request)
        break
      case 'postponed':
        this.seating?.postponed(report.run, report.delayMs, report.cpuMs)
        break
      case 'effect':
        this.seating?.effectEnded(report.ticket, report.value)
        break
      case 'closed':
        this.end(undefined)
        break
      case 'dying': {
        const cause = report.error && unpackError(report.error)
        this.end({
          code: 'CRASHED',
          how: report.error ? `${report.how} (${messageOf(cause)})` : report.how,
          cause,
          culprit: report.run,
        })
        break
      }
      case 'profile':
        // The link has taken the profile.
        break
      case 'over-core':
        this.log(
          'warn',
          {},
          `a ${this.noun} keeps ${formatSize(report.bytes)} of memory, above its processor's \`core\` of ${formatSize(this.gauge.core)}, and is being replaced. Keep less, or raise the processor's \`core\``,
        )
        if (this.seating) this.needs.scheduler.retire(this.seating.copy, this.needs.clock.now)
        break
      case 'log':
        this.log(report.level, Object(unpackError(report.fields)), report.message)
        break
      case 'output':
        process[report.stream].write(Buffer.from(report.chunk))
        break
      default:
        this.seating?.report(report)
    }
  }

  /** Kills the copy, and then deals with the work that the copy had in hand. */
  end(fault: Fault | undefined): void {
    if (this.state === 'ending') return
    this.state = 'ending'
    this.fault = fault
    this.limit?.cancel()
    const { needs, seating, step } = this
    const run = fault?.culprit ?? 0
    const culprit = seating?.runs.get(run)?.transaction ?? seating?.stopping.get(run)
    const fields = { ...(culprit && { keyword: culprit.name, tx: culprit.task.id }), err: fault?.cause }
    if (seating) needs.scheduler.retire(seating.copy, needs.clock.now)
    const killed = this.link.kill(fault?.code === 'OUT_OF_CORE')
    const { reprieve } = this.link
    void reprieve?.over.then((hasFinished) => hasFinished || this.log('warn', {}, ADDON_CUT_OFF))
    // Nothing else need be keeping the process alive, and someone may be waiting for the end.
    const startExitTimer = (): Timer => needs.clock.time.after(EXIT_MS, this.markEnded)
    const exitTimer = reprieve?.over.then(startExitTimer) ?? startExitTimer()
    void killed.then(async () => {
      this.isWrittenOff = true
      step?.reject(this.loadError())
      for (const ticket of seating?.effects.keys() ?? []) seating?.effectEnded(ticket)
      if (fault && !step) this.log('warn', fields, `a ${this.noun} was lost: ${fault.how}`)
      if (fault && seating) this.onLost?.(fault, seating)
      if (seating) needs.observer.copyEnded(this.name, seating.copy.id, fault?.how)
      needs.loop.advance()
      await this.link.gone
      ;(await exitTimer).cancel()
      this.markEnded()
    })
  }

  private async ask(order: Order, what: string): Promise<Report> {
    if (!this.isOpen) throw this.loadError()
    const { loadTimeoutMs } = this.needs
    this.setLimit(
      loadTimeoutMs,
      `${what} took more than ${loadTimeoutMs} ms. Make it quicker, or raise \`loadTimeout\``,
    )
    this.link.send(order)
    try {
      return await new Promise((resolve, reject) => {
        this.step = { resolve, reject }
      })
    } finally {
      this.step = undefined
      if (this.isOpen) this.limit?.cancel()
    }
  }

  /** What messages call this copy, for readers who do not know the word. */
  private get noun(): string {
    return this.isolation === 'process' ? 'copy (child process)' : 'copy (worker thread)'
  }

  private setLimit(ms: number, how: string): void {
    this.limit?.cancel()
    if (ms <= MAX_TIMER_MS && !(this.needs.isDebugging && this.isOpen))
      this.limit = this.needs.clock.time.after(ms, () => this.end({ code: 'CRASHED', how }))
  }

  private loadError(): TposError {
    return loadFailed(this.name, this.fault?.how ?? 'it was closed', this.fault?.cause)
  }

  private log(level: LogLevel, fields: object, message: string): void {
    writeLog(this.needs.logger, level, { processor: this.name, ...fields }, message)
  }
}
