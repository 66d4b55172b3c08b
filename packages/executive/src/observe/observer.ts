import type { Task } from '@tpos/kernel'
import { findApi } from '@tpos/link'
import type { Machine } from '../machine.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Chain } from '../units/chain.js'
import { channels, eventOf, type TransactionEvent } from './events.js'
import { Spans } from './spans.js'

/** Hears each step of every transaction, and tells the meters, `diagnostics_channel` and OpenTelemetry. */
export class Observer {
  refused = 0
  overflows = 0
  dialogs = 0
  logons = 0
  terminals = 0
  readonly spans: Spans | undefined
  /** The master's trace. */
  onEnd: ((event: TransactionEvent) => void) | undefined

  constructor(private readonly machine: Machine) {
    const api = findApi()
    this.spans = api && new Spans(api)
  }

  admitted(transaction: Transaction, traceparent: string | undefined): void {
    const { meter, owner } = transaction.keyword
    meter.active++
    transaction.starvedMark = owner.starvation.read(this.machine.clock.now)
    if (this.spans) transaction.spans = this.spans.begin(transaction, traceparent)
    if (channels.start.hasSubscribers && transaction.root === transaction) channels.start.publish(eventOf(transaction))
  }

  /**
   * A seat is filled only at dispatch, so no moment divides the wait for core from the wait for a CPU. Instead each
   * processor has a stopwatch, which runs while its waiters lack more than a CPU. A task reads it as it comes and goes.
   */
  passed(now: number): void {
    const { catalog, scheduler } = this.machine
    for (const { starvation, processor } of catalog.processors)
      starvation.set(scheduler.insight.isStarved(processor), now)
  }

  dispatched(transaction: Transaction): void {
    const starvedMs = transaction.keyword.owner.starvation.read(this.machine.clock.now) - transaction.starvedMark
    transaction.coreWaitMs = Math.max(0, Math.min(starvedMs, transaction.task.waitedMs))
    transaction.spans?.dispatched(transaction)
  }

  ran({ data: transaction, waitedMs, startedAt }: Task<Transaction>, now: number, cpuMs: number | undefined): void {
    const { meter, owner } = transaction.keyword
    meter.coreWait.add(transaction.coreWaitMs)
    meter.cpuWait.add(Math.max(0, waitedMs - transaction.coreWaitMs))
    meter.run.add(Math.max(now - startedAt, cpuMs ?? 0))
    transaction.starvedMark = owner.starvation.read(now)
    transaction.spans?.endStep(cpuMs)
  }

  committing(chain: Chain): void {
    chain.concludedAt = this.machine.clock.now
    chain.root.spans?.committing()
  }

  committed({ root, concludedAt, ask }: Chain): void {
    if (ask) this.dialogs++
    if (concludedAt !== undefined) root.keyword.meter.commit.add(this.machine.clock.now - concludedAt)
    root.spans?.endStep()
  }

  /** `code` is set if it failed. */
  ended(transaction: Transaction, code?: string, error?: unknown): void {
    const { meter } = transaction.keyword
    meter.active--
    transaction.spans?.end(code, error)
    if (transaction.root !== transaction) return
    if (code === undefined) meter.committed++
    else meter.aborted++
    if (code === 'TOO_LARGE') this.overflows++
    if (!this.onEnd && !channels.end.hasSubscribers) return
    const durationMs = this.machine.clock.now - transaction.task.arrivedAt
    const event = { ...eventOf(transaction), durationMs, ...(code && { error }) }
    this.onEnd?.(event)
    channels.end.publish(event)
  }

  turnedAway(error: unknown): void {
    this.refused++
    if (Object(error).code === 'TOO_LARGE') this.overflows++
  }
}
