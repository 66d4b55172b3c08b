// Writes a request as the server reads it, and reads the error of a reply.
import { CamError, writeValue } from '@tpos/cam'
import { type ErrorCode, MAX_BIGINT_DIGITS, TposError, type TraceContext, utf8Length } from '@tpos/protocol'
import type { Request, WireError } from '../wire.js'

const HUGE_BIGINT = new RegExp(`"BigInt","value":"[-\\d]{${MAX_BIGINT_DIGITS + 1}}`)

/** The input is encoded on its own, so that an error names `input` as the caller knows it. */
export function writeRequest({ input, ...fields }: Omit<Request, 'n'>, n: number, maxSend: number): string {
  const head = `{"n":${n},${JSON.stringify(fields).slice(1, -1)}`
  try {
    if (input === undefined) return `${head}}`
    const text = writeValue(input, 'input', maxSend - 3 * head.length - 32)
    // The server would drop the line over such a BigInt, and again at every resend.
    if (text.length > MAX_BIGINT_DIGITS && HUGE_BIGINT.test(text))
      throw new TposError('TOO_LARGE', `a BigInt may have ${MAX_BIGINT_DIGITS} digits on its way to a server.`)
    return `${head},"input":${text}}`
  } catch (error) {
    throw error instanceof CamError ? new TposError(error.code as ErrorCode, error.message) : error
  }
}

/** Adds a trace context to a request's text, unless the record would then be too large to send. */
export function withTrace(text: string, trace: TraceContext, maxSend: number): string {
  const traced = `${JSON.stringify(trace).slice(0, -1)},${text.slice(1)}`
  // A UTF-16 code unit takes at most three bytes.
  return 3 * traced.length <= maxSend || utf8Length(traced) <= maxSend ? traced : text
}

export function errorFromWire({ name, message, isOurs, ...fields }: WireError): Error {
  const { code } = fields
  if (name === 'CamError') return Object.assign(new CamError(code as 'SEND_VIOLATION', message), fields)
  return Object.assign(
    isOurs ? new TposError(code as ErrorCode, message) : Object.assign(new Error(message), { name }),
    fields,
  )
}
