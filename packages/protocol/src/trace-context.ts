// Names a span as W3C's Trace Context does, so that it can cross threads, stores and networks.

export interface TraceContext {
  readonly traceparent?: string | undefined
  readonly tracestate?: string | undefined
}

/** What is used of OpenTelemetry's `SpanContext`. */
export interface SpanIds {
  readonly traceId: string
  readonly spanId: string
  readonly traceFlags: number
  readonly traceState?: { serialize(): string } | undefined
}

const TRACEPARENT = /^(?!ff)([\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(-.*)?$/
/** The standard asks that this much be passed on. */
const MAX_TRACESTATE = 512

export function nameSpan({ traceId, spanId, traceFlags, traceState }: SpanIds): TraceContext {
  const traceparent = `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, '0')}`
  return { traceparent, tracestate: traceState?.serialize() || undefined }
}

export function parseTraceparent(text: unknown): Omit<SpanIds, 'traceState'> | undefined {
  const [, version, traceId, spanId = '', flags = '', more] =
    TRACEPARENT.exec(typeof text === 'string' ? text : '') ?? []
  // Only a later version may have further fields.
  return traceId && !(more && version === '00')
    ? { traceId, spanId, traceFlags: Number.parseInt(flags, 16) }
    : undefined
}

/** What a remote caller has sent, less whatever is malformed. A long `tracestate` loses its last members. */
export function readTraceContext(traceparent: unknown, tracestate: unknown): TraceContext | undefined {
  const span = traceparent === undefined ? undefined : parseTraceparent(traceparent)
  if (!span) return undefined
  const state = typeof tracestate === 'string' && /^[\t -~]*$/.test(tracestate) ? tracestate : ''
  const kept =
    state.length > MAX_TRACESTATE ? state.slice(0, Math.max(0, state.lastIndexOf(',', MAX_TRACESTATE))) : state
  return { ...nameSpan(span), tracestate: kept || undefined }
}

/**
 * The active span of an OpenTelemetry SDK on this thread, if there is one. The API keeps both under these global
 * symbols, so that several copies of it agree. That lets a browser's client find the span with no dependency.
 */
export function activeTraceContext(): TraceContext | undefined {
  const contexts = Object(globalThis)[Symbol.for('opentelemetry.js.api.1')]?.context
  const span = contexts?.active().getValue(Symbol.for('OpenTelemetry Context Key SPAN'))?.spanContext()
  const named = span && nameSpan(span)
  return named && parseTraceparent(named.traceparent) && named
}
