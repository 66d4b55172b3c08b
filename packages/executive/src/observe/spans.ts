import { performance } from 'node:perf_hooks'
import type { Context, Span, Tracer } from '@opentelemetry/api'
import { type Api, contextOf, toTraceparent } from '@tpos/link'
import { maskText, messageOf } from '@tpos/protocol'
import type { Transaction } from '../transaction/transaction.js'

/**
 * Makes OpenTelemetry spans. All spans are made on the host, so a copy needs no SDK, and a killed copy loses no span.
 */
export class Spans {
  private readonly tracer: Tracer
  private readonly open = new WeakMap<Transaction, TransactionSpans>()

  constructor(private readonly api: Api) {
    this.tracer = api.trace.getTracer('tpos')
  }

  /** The span of whoever is calling now, or else the span that the caller has named. */
  caller(named: string | undefined): string | undefined {
    const { trace, context } = this.api
    const span = trace.getSpanContext(context.active()) ?? trace.getSpanContext(contextOf(this.api, named))
    return span && trace.isSpanContextValid(span) ? toTraceparent(span) : undefined
  }

  /**
   * `parent` is a `traceparent`. A call's `parent` is only a fallback for the active span; other work starts in no
   * context of its own.
   */
  begin(transaction: Transaction, parent: string | undefined): void {
    const { api, tracer } = this
    const { task, name, job, root } = transaction
    const active = api.context.active()
    const isCall = !job && root === transaction
    const context = isCall && api.trace.getSpanContext(active) ? active : contextOf(api, parent)
    const attributes = {
      'tpos.keyword': name,
      'tpos.processor': task.processor.name,
      'tpos.priority': task.priority,
      'tpos.transaction': root.task.id,
      ...(job && { 'tpos.job': job.id }),
    }
    const span = tracer.startSpan(name, { attributes, kind: api.SpanKind[job ? 'CONSUMER' : 'INTERNAL'] }, context)
    this.open.set(transaction, new TransactionSpans(api, tracer, span, api.trace.setSpan(context, span)))
  }

  of(transaction: Transaction): TransactionSpans | undefined {
    return this.open.get(transaction)
  }
}

/** One transaction's span, and below it a span for each `wait`, `run` and `commit`. */
class TransactionSpans {
  private step: Span | undefined

  constructor(
    private readonly api: Api,
    private readonly tracer: Tracer,
    private readonly span: Span,
    private readonly context: Context,
  ) {}

  dispatched(transaction: Transaction): void {
    const { task, attempt, coreWaitMs } = transaction
    if (this.step) return
    const startTime = Date.now() - (performance.now() - task.waitingSince)
    this.tracer.startSpan('wait', { startTime, attributes: { 'tpos.core_wait_ms': coreWaitMs } }, this.context).end()
    this.step = this.tracer.startSpan('run', { attributes: { 'tpos.attempt': attempt } }, this.context)
    transaction.traceparent = toTraceparent(this.step.spanContext())
  }

  committing(): void {
    this.step = this.tracer.startSpan('commit', undefined, this.context)
  }

  endStep(cpuMs?: number): void {
    if (cpuMs !== undefined) this.step?.setAttribute('tpos.cpu_ms', cpuMs)
    this.step?.end()
    this.step = undefined
  }

  end(code: string | undefined, error: unknown): void {
    this.endStep()
    if (code) {
      this.span.setAttribute('error.type', code)
      this.span.setStatus({ code: this.api.SpanStatusCode.ERROR, message: maskText(messageOf(error)) })
    }
    this.span.end()
  }
}
