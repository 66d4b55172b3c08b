import type { Context, Span, Tracer } from '@opentelemetry/api'
import { type Api, contextOf } from '@tpos/link'
import { maskText, messageOf, nameSpan, parseTraceparent, realDate, realNow, type TraceContext } from '@tpos/protocol'
import { inSubmitSpan, type JobSpans, messagingAttributes } from '@tpos/queue'
import type { CheckedCallOptions } from '../transaction/call-options.js'
import type { Transaction } from '../transaction/transaction.js'

type Caller = Pick<CheckedCallOptions, 'trace' | 'numbered'>

/**
 * Makes OpenTelemetry spans. All spans are made on the host, so a copy needs no SDK, and a killed copy loses no span.
 */
export class Spans {
  private readonly tracer: Tracer
  private readonly open = new WeakMap<Transaction, TransactionSpans>()

  constructor(private readonly api: Api) {
    this.tracer = api.trace.getTracer('tpos')
  }

  submitting(
    keyword: string,
    caller: Caller,
    submit: (spans: JobSpans) => Promise<{ id: string }>,
  ): Promise<{ id: string }> {
    return inSubmitSpan(this.api, this.contextOfCaller(caller), keyword, submit)
  }

  outside<T>(work: () => T): T {
    return this.api.context.with(this.api.ROOT_CONTEXT, work)
  }

  /** `sender` is the `traceparent` of a job's submission. */
  begin(transaction: Transaction, parent: TraceContext | undefined, sender: string | undefined): void {
    const { api, tracer } = this
    const { task, name, job, root, options } = transaction
    const isCall = !job && root === transaction
    const context = isCall ? this.contextOfCaller(options) : contextOf(api, parent ?? {})
    // If the application's own instrumentation has made a span for the request, that one is the server's.
    const isServed = isCall && options.capped && (api.trace.getSpanContext(context)?.isRemote ?? true)
    const link = parseTraceparent(sender)
    const attributes = {
      'tpos.keyword': name,
      'tpos.processor': task.processor.name,
      'tpos.priority': task.priority,
      'tpos.transaction': root.task.id,
      ...(job && { 'tpos.job': job.id, ...messagingAttributes('process', name), 'messaging.message.id': job.id }),
    }
    const kind = api.SpanKind[job ? 'CONSUMER' : isServed ? 'SERVER' : 'INTERNAL']
    const span = tracer.startSpan(name, { attributes, kind, links: link && [{ context: link }] }, context)
    this.open.set(transaction, new TransactionSpans(api, tracer, span, api.trace.setSpan(context, span)))
  }

  of(transaction: Transaction): TransactionSpans | undefined {
    return this.open.get(transaction)
  }

  /**
   * The span that a caller has named counts, unless the active span is in the same trace and so lies between the two. A
   * terminal's requests arrive in whatever context its line was opened, which says nothing about them.
   */
  private contextOfCaller({ trace = {}, numbered }: Caller): Context {
    const { api } = this
    const named = contextOf(api, trace)
    const active = api.context.active()
    const traceId = api.trace.getSpanContext(named)?.traceId
    return numbered || (traceId && traceId !== api.trace.getSpanContext(active)?.traceId) ? named : active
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
    const startTime = realDate() - (realNow() - task.waitingSince)
    this.tracer.startSpan('wait', { startTime, attributes: { 'tpos.core_wait_ms': coreWaitMs } }, this.context).end()
    this.step = this.tracer.startSpan('run', { attributes: { 'tpos.attempt': attempt } }, this.context)
    transaction.trace = nameSpan(this.step.spanContext())
  }

  /** A commit that queues jobs is what sends them. */
  committing(submits: readonly { keyword: string }[] = []): void {
    const keyword = submits.every((job) => job.keyword === submits[0]?.keyword) ? submits[0]?.keyword : undefined
    const attributes = { ...messagingAttributes('send', keyword), 'messaging.batch.message_count': submits.length }
    this.step = this.tracer.startSpan(
      'commit',
      submits.length > 0 ? { kind: this.api.SpanKind.PRODUCER, attributes } : undefined,
      this.context,
    )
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
