// Finds OpenTelemetry's API, and turns the name of a span back into a context.
import { createRequire } from 'node:module'
import type { Context } from '@opentelemetry/api'
import { parseTraceparent, type TraceContext } from '@tpos/protocol'

export type Api = typeof import('@opentelemetry/api')

/**
 * OpenTelemetry's API, if an SDK has registered itself on this thread. Without an SDK there is nobody to tell, and
 * nothing is loaded.
 */
export function findApi(): Api | undefined {
  if (!Object(Object(globalThis)[Symbol.for('opentelemetry.js.api.1')]).trace) return undefined
  try {
    return createRequire(import.meta.url)('@opentelemetry/api')
  } catch {
    // The SDK has a private copy of the API.
    return undefined
  }
}

/** A context whose span is the one named, or that has none if the name is malformed. */
export function contextOf(
  { ROOT_CONTEXT, trace, createTraceState }: Api,
  { traceparent, tracestate }: TraceContext,
): Context {
  const span = parseTraceparent(traceparent)
  if (!span) return ROOT_CONTEXT
  return trace.setSpanContext(ROOT_CONTEXT, {
    ...span,
    isRemote: true,
    traceState: tracestate ? createTraceState(tracestate) : undefined,
  })
}
