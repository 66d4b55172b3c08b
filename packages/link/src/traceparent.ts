// Finds OpenTelemetry's API, and carries a span between threads as a `traceparent` text.
import { createRequire } from 'node:module'
import type { Context, SpanContext } from '@opentelemetry/api'

export type Api = typeof import('@opentelemetry/api')

const FORMAT = /^00-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})$/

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

/** A span as W3C's Trace Context writes it. */
export function toTraceparent({ traceId, spanId, traceFlags }: SpanContext): string {
  return `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, '0')}`
}

/** A context whose span is the span that the text names, or none if the text is no `traceparent`. */
export function contextOf({ ROOT_CONTEXT, trace }: Api, traceparent = ''): Context {
  const [, traceId, spanId = '', flags = ''] = FORMAT.exec(traceparent) ?? []
  if (!traceId) return ROOT_CONTEXT
  return trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true })
}
