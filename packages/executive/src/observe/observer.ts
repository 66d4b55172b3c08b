import type { Scheduler, Task } from '@tpos/kernel'
import { findApi } from '@tpos/link'
import { queueMicrotask, type TposError, type TraceContext } from '@tpos/protocol'
import type { JobSpans } from '@tpos/queue'
import type { NewJob } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { CheckedCallOptions } from '../transaction/call-options.js'
import { PerRoute, type RouteOwner } from '../transaction/route.js'
import type { Transaction } from '../transaction/transaction.js'
import { Costs } from './costs.js'
import { channels, eventOf, type TransactionEvent } from './events.js'
import { type CommittedUnit, Journal, type JournalReader } from './journal.js'
import { Meter, Stopwatch } from './meter.js'
import { Spans } from './spans.js'
import type { Trace } from './trace.js'

export interface ObserverNeeds {
  readonly clock: Pick<Clock, 'now'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'insight'>
  readonly processors: readonly RouteOwner[]
  readonly trace: Trace | undefined
}

/** Hears each step of every transaction, and tells the meters, the trace, `diagnostics_channel` and OpenTelemetry. */
export class Observer {
  refused = 0
  overflows = 0
  dialogs = 0
  logons = 0
  terminals = 0
  readonly meters = new PerRoute(({ owner }) => new Meter(this.starvationOf(owner)))
  /** Feeds the master's trace of ended transactions. */
  onEnd: ((event: TransactionEvent) => void) | undefined
  private journal: Journal | undefined
  private readonly spans: Spans | undefined
  private readonly costs = new Costs()
  private readonly starvation = new Map<RouteOwner, Stopwatch>()

  constructor(private readonly needs: ObserverNeeds) {
    const api = findApi()
    this.spans = api && new Spans(api)
    if (needs.trace) this.keepJournal(needs.trace)
  }

  /** From now on, sums up each transaction for one reader: the trace, or a load test. */
  keepJournal(reader: JournalReader): Journal {
    this.journal = new Journal(this.needs.clock, reader)
    return this.journal
  }

  /** Without an SDK here, a job still keeps the span that its caller has named, for a node that has one. */
  submitting(
    keyword: string,
    caller: Pick<CheckedCallOptions, 'trace' | 'numbered'>,
    submit: (spans: JobSpans | undefined) => Promise<{ id: string }>,
  ): Promise<{ id: string }> {
    return this.spans ? this.spans.submitting(keyword, caller, submit) : submit(caller.trace)
  }

  /** The program or a terminal has stored a job. */
  queued(job: NewJob): void {
    this.journal?.queued(job)
  }

  /** Runs `open` outside any span, so that what it opens does not take every later request for that span's child. */
  outsideSpans<T>(open: () => T): T {
    return this.spans ? this.spans.outside(open) : open()
  }

  admitted(transaction: Transaction, parent: TraceContext | undefined, sender?: string): void {
    transaction.starvedMark = this.meters.of(transaction.keyword).starvation.read(this.needs.clock.now)
    this.journal?.admitted(transaction)
    this.spans?.begin(transaction, parent, sender)
    if (channels.start.hasSubscribers && transaction.root === transaction) channels.start.publish(eventOf(transaction))
  }

  /**
   * A seat is filled only at dispatch, so no moment divides the wait for core from the wait for a CPU. Instead each
   * processor has a stopwatch, which runs while its waiters lack more than a CPU. The stopwatch is read at a task's
   * admission and at its dispatch.
   */
  passed(now: number): void {
    const { processors, scheduler } = this.needs
    for (const owner of processors) this.starvationOf(owner).set(scheduler.insight.isStarved(owner.processor), now)
  }

  dispatched(transaction: Transaction): void {
    const starvedMs =
      this.meters.of(transaction.keyword).starvation.read(this.needs.clock.now) - transaction.starvedMark
    transaction.coreWaitMs = Math.max(0, Math.min(starvedMs, transaction.task.waitedMs))
    this.spans?.of(transaction)?.dispatched(transaction)
  }

  ran(task: Task<Transaction>, now: number, cpuMs: number | undefined): void {
    const { data: transaction, waitedMs, startedAt } = task
    const meter = this.meters.of(transaction.keyword)
    meter.coreWait.add(transaction.coreWaitMs)
    meter.cpuWait.add(Math.max(0, waitedMs - transaction.coreWaitMs))
    meter.run.add(Math.max(now - startedAt, cpuMs ?? 0))
    transaction.starvedMark = meter.starvation.read(now)
    this.spans?.of(transaction)?.endStep(cpuMs)
    if (this.isEndHeard) this.costs.ran(transaction, now - startedAt, cpuMs ?? 0)
    this.journal?.ran(task, now, cpuMs)
  }

  committing(root: Transaction, submits: readonly { keyword: string }[] | undefined): void {
    this.spans?.of(root)?.committing(submits)
  }

  committed(
    root: Transaction,
    commitMs: number,
    unit: CommittedUnit & { readonly ask: object | undefined },
    begun: string | undefined,
  ): void {
    if (unit.ask) this.dialogs++
    this.journal?.committed(root, unit, begun)
    this.meters.of(root.keyword).commit.add(commitMs)
    if (this.isEndHeard) this.costs.committed(root, commitMs, this.needs.clock.now)
    this.spans?.of(root)?.endStep()
  }

  rewound(root: Transaction): void {
    this.spans?.of(root)?.endStep()
  }

  /** `code` is set if the transaction failed. */
  ended(transaction: Transaction, code?: string, error?: unknown): void {
    this.spans?.of(transaction)?.end(code === 'POSTPONED' ? undefined : code, error)
    this.journal?.ended(transaction, code)
    if (transaction.root !== transaction) return
    const meter = this.meters.of(transaction.keyword)
    meter.ended(code === undefined, this.needs.clock.now - transaction.task.arrivedAt)
    if (code === 'TOO_LARGE') this.overflows++
    if (!this.isEndHeard) return
    const { now } = this.needs.clock
    const { group, arrivedAt } = transaction.task
    const event = {
      ...eventOf(transaction),
      group,
      durationMs: now - arrivedAt,
      ...this.costs.total(transaction, now),
      ...(code && { error }),
    }
    this.onEnd?.(event)
    channels.end.publish(event)
  }

  turnedAway(error: unknown): void {
    this.refused++
    if (Object(error).code === 'OVERLOADED') this.journal?.refused()
    if (Object(error).code === 'TOO_LARGE') this.overflows++
  }

  /** A processor has been added, or its keywords have changed. */
  listed(): void {
    this.needs.trace?.describe()
  }

  loadTook(processor: string, ms: number): void {
    this.needs.trace?.loaded(processor, ms)
  }

  copyLoaded(processor: string, copy: number): void {
    queueMicrotask(() => channels.load.publish({ processor, copy }))
  }

  copyEnded(processor: string, copy: number, fault: string | undefined): void {
    channels.unload.publish({ processor, copy, fault })
  }

  /** With an `error`, the new code was refused and `version` goes on. */
  reloaded(processor: string, version: number, error?: TposError): void {
    channels.reload.publish({ processor, version, ...(error && { error }) })
  }

  private get isEndHeard(): boolean {
    return this.onEnd !== undefined || channels.end.hasSubscribers
  }

  private starvationOf(owner: RouteOwner): Stopwatch {
    if (!this.starvation.has(owner)) this.starvation.set(owner, new Stopwatch())
    return this.starvation.get(owner) as Stopwatch
  }
}
