// The OpenTelemetry span of a submission, the same for an executive and a producer.
import type { Attributes, Context } from '@opentelemetry/api'
import type { Api } from '@tpos/link'
import { maskText, messageOf, nameSpan } from '@tpos/protocol'
import type { Terms } from './terms.js'

/** The attributes that OpenTelemetry's conventions for messaging give to a job's spans. */
export function messagingAttributes(type: 'send' | 'process', keyword: string | undefined): Attributes {
  return {
    'messaging.system': 'tpos',
    'messaging.operation.type': type,
    'messaging.operation.name': type === 'send' ? 'submit' : 'process',
    ...(keyword !== undefined && { 'messaging.destination.name': keyword }),
  }
}

export type JobSpans = Pick<Terms, 'traceparent' | 'tracestate' | 'sender'>

/** Runs a submission under a span of its own. The job's span will be a child of `parent`, and have a link to this span. */
export async function inSubmitSpan(
  api: Api,
  parent: Context,
  keyword: string,
  submit: (spans: JobSpans) => Promise<{ id: string }>,
): Promise<{ id: string }> {
  const options = { kind: api.SpanKind.PRODUCER, attributes: messagingAttributes('send', keyword) }
  const span = api.trace.getTracer('tpos').startSpan(`submit ${keyword}`, options, parent)
  const own = nameSpan(span.spanContext())
  const caller = api.trace.getSpanContext(parent)
  try {
    const submitted = await submit({
      ...(caller && api.isSpanContextValid(caller) ? nameSpan(caller) : own),
      sender: own.traceparent,
    })
    span.setAttribute('messaging.message.id', submitted.id)
    return submitted
  } catch (error) {
    span.setAttribute('error.type', `${Object(error).code ?? 'THROWN'}`)
    span.setStatus({ code: api.SpanStatusCode.ERROR, message: maskText(messageOf(error)) })
    throw error
  } finally {
    span.end()
  }
}
