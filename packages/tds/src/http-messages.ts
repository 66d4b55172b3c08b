// Reads the credentials of an HTTP request, and makes responses.
import { CamError, type Credentials, type HttpRequest, type HttpResponse, LOCKOUT_MS } from '@tpos/cam'
import { checks, TposError } from '@tpos/protocol'
import { ENCODINGS, isEncodingRefusal } from './http-body.js'

// biome-ignore format: a table
const STATUS: Record<string, number> = {
  BAD_CONFIG: 400, INVALID_INPUT: 400, BAD_IDENTITY: 401, FORBIDDEN: 403, UNKNOWN_KEYWORD: 404, NOT_FOUND: 404,
  CONFLICT: 409, CANCELLED: 409, MAILBOX_FULL: 409, TOO_LARGE: 413, ABORTED: 422, KEY_REUSED: 422, TIMEOUT: 504,
  OVERLOADED: 503, NODE_UNREACHABLE: 503, UNAVAILABLE: 503, LOAD_FAILED: 503, LOCKUP: 503, CLOSED: 503, STORE_LOCKED: 503, STORE_FAILED: 503,
}

const HEADERS = {
  'content-type': 'application/json; charset=utf-8',
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
}
const HEADERS_BY_STATUS: Record<number, Record<string, string>> = {
  401: { 'www-authenticate': 'Basic realm="tpos", charset="UTF-8", Bearer' },
  415: { 'accept-encoding': ENCODINGS },
  429: { 'retry-after': `${LOCKOUT_MS / 1000}` },
  503: { 'retry-after': '1' },
}

export function respond(status: number, body: string, headers?: Record<string, string>): HttpResponse {
  return { status, headers: headers ? { ...HEADERS, ...headers } : HEADERS, body }
}

export function problem(status: number, code: string, message: string, headers?: Record<string, string>): HttpResponse {
  return respond(status, JSON.stringify({ error: { code, message } }), headers)
}

export function wrongMethod({ method }: HttpRequest, allow: 'GET' | 'POST'): HttpResponse | undefined {
  if ((method === 'HEAD' ? 'GET' : method) === allow) return undefined
  return problem(405, 'BAD_CONFIG', `this route takes ${allow}.`, { allow })
}

export function statusOf(thrown: unknown): { status: number; headers: Record<string, string> | undefined } {
  const { code, committedSteps } = Object(thrown)
  // Once a step has committed, the status is 500: a status that invites a retry would get that step repeated.
  const isKnown =
    (thrown instanceof TposError || thrown instanceof CamError) && !committedSteps && Object.hasOwn(STATUS, code)
  const isLockout = thrown instanceof CamError && code === 'FORBIDDEN'
  const status = isLockout ? 429 : isEncodingRefusal(thrown) ? 415 : isKnown ? (STATUS[code] as number) : 500
  return { status, headers: HEADERS_BY_STATUS[status] }
}

export function credentialsOf(header: string | undefined): Credentials {
  if (header === undefined) return {}
  const [, scheme = '', value = ''] = /^(\w+) +(\S+)$/.exec(header) ?? []
  if (scheme.toLowerCase() === 'bearer') return { token: value }
  const pair = scheme.toLowerCase() === 'basic' ? Buffer.from(value, 'base64').toString() : ''
  const at = pair.indexOf(':')
  return at < 0 ? {} : { user: checks.name.read(pair.slice(0, at)), password: pair.slice(at + 1) }
}
