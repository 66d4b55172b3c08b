// The HTTP routes for calls, jobs and health.
import { type CamNode, decodeSegment, type HttpRequest, type HttpResponse, isOriginAllowed } from '@tpos/cam'
import { delay, hasEnded } from '@tpos/executive'
import {
  type Check,
  checkOptions,
  checks,
  decode,
  type Encoded,
  readTraceContext,
  show,
  toPlainJson,
} from '@tpos/protocol'
import { type ExternalUser, externalUserOf, type GuardedExecutive } from './guarded-executive.js'
import { readBody } from './http-body.js'
import { credentialsOf, problem, respond, statusOf, wrongMethod } from './http-messages.js'

/** A route is matched at the end of the path, so that `fetch` can be mounted under any prefix. */
const ROUTE = /\/(?:(call|submit|result)\/([^/]+)|health)\/?$/
const MAX_WAIT_MS = 60_000

const priority: Check<number> = {
  ...checks.priority,
  read: (text) => checks.priority.read(text === '' ? text : Number(text)),
}
const QUERY = {
  call: { priority, timeout: checks.timeout },
  submit: { priority, delay },
  result: { wait: checks.duration },
}

const PREFLIGHT = {
  'access-control-allow-methods': 'GET, POST',
  'access-control-allow-headers':
    'authorization, content-encoding, content-type, idempotency-key, traceparent, tracestate',
  'access-control-max-age': '600',
}

/**
 * Routes that another package adds. The function returns nothing for a path that is not its own, and with `masterOnly`
 * serves only the master.
 */
export type ExtraRoutes = (request: HttpRequest, masterOnly: boolean) => Promise<HttpResponse> | undefined

/** Answers HTTP requests, from a listener and from `fetch` alike. */
export class Routes {
  extraRoutes: ExtraRoutes | undefined
  /** All calls share this controller, since making a signal costs more than a call. */
  private controller = new AbortController()

  constructor(
    private readonly guarded: GuardedExecutive,
    private readonly node: CamNode,
  ) {}

  readonly handle = (request: HttpRequest): Promise<HttpResponse> => {
    const origin = request.header('origin')
    return origin === undefined ? this.route(request) : this.routeFromPage(request, origin)
  }

  /** A load balancer's health check names the server in its own way, or not at all. */
  readonly isForAnyHost = (path: string): boolean => {
    const [matched, verb] = ROUTE.exec(path.replace(/\?.*/s, '')) ?? []
    return matched !== undefined && verb === undefined
  }

  cancelAll(): void {
    this.controller.abort()
    this.controller = new AbortController()
  }

  private async routeFromPage(request: HttpRequest, origin: string): Promise<HttpResponse> {
    if (!isOriginAllowed(origin, request.header('host'), request.origins)) {
      const message = `pages from ${show(origin)} may not use this server. Add that to \`origins\`.`
      this.node.authenticator.warn({ address: request.address }, `a request was refused: ${message}`)
      return problem(403, 'FORBIDDEN', message)
    }
    const { status, headers, body } =
      request.method === 'OPTIONS' ? respond(200, '{}', PREFLIGHT) : await this.route(request)
    return {
      status,
      body,
      headers: {
        ...headers,
        'access-control-allow-origin': origin,
        'access-control-expose-headers': 'retry-after',
        vary: 'origin',
      },
    }
  }

  private async route(request: HttpRequest): Promise<HttpResponse> {
    const at = request.path.indexOf('?')
    const [matched, verb = 'health', segment = ''] = ROUTE.exec(at < 0 ? request.path : request.path.slice(0, at)) ?? []
    if (!matched)
      return (
        this.extraRoutes?.(request, false) ??
        problem(
          404,
          'NOT_FOUND',
          'the routes are POST /call/:keyword, POST /submit/:keyword, GET /result/:id, GET /health and GET /metrics.',
        )
      )
    const allow = verb === 'call' || verb === 'submit' ? 'POST' : 'GET'
    const refusal = wrongMethod(request, allow)
    if (refusal) return refusal
    if (verb === 'health') return this.health()
    if (this.node.areListenersClosed)
      return problem(503, 'CLOSED', 'the listener is closed for now.', { 'retry-after': '1' })

    const { signal } = this.controller
    let who: ExternalUser | undefined
    try {
      who = externalUserOf(
        await this.node.authenticator.admit(credentialsOf(request.header('authorization')), request.address),
      )
      const query = at < 0 ? {} : Object.fromEntries(new URLSearchParams(request.path.slice(at)))
      const name = decodeSegment(segment)
      if (verb === 'result') return await this.result(who, name, checkOptions(query, QUERY.result, 'the query').wait)
      const key = keyOf(request.header('idempotency-key'))
      const trace = readTraceContext(request.header('traceparent'), request.header('tracestate'))
      const input = await readBody(request)
      if (verb === 'call') {
        const { priority, timeout } = checkOptions(query, QUERY.call, 'the query')
        const messages: string[] = []
        const relay = (kind: string, value: Encoded): unknown => kind === 'onMessage' && messages.push(jsonOf(value))
        const result = await this.guarded.call(who, name, input, { key, signal, trace, priority, timeout, relay })
        const rest = messages.length > 0 ? `,"messages":[${messages}]` : ''
        return respond(200, `{"result":${jsonOf(result as Encoded)}${rest}}`)
      }
      return respond(
        202,
        JSON.stringify(
          await this.guarded.submit(who, name, input, {
            key,
            trace,
            ...checkOptions(query, QUERY.submit, 'the query'),
          }),
        ),
      )
    } catch (error) {
      return this.failure(error, who)
    }
  }

  /** The reason is a fixed text. The store's own words may hold an address or a path, and anyone may ask here. */
  private async health(): Promise<HttpResponse> {
    const { closing, storeHealth } = this.guarded.engine
    const isClosed = (): boolean => closing.closesAt !== undefined || this.node.areListenersClosed
    const trouble = isClosed() ? undefined : await storeHealth.trouble()
    if (isClosed()) return respond(503, '{"status":"closing"}')
    if (trouble === undefined) return respond(200, '{"status":"ok"}')
    return respond(503, '{"status":"failing","reason":"the store is failing"}')
  }

  private async result(who: ExternalUser, id: string, waitMs = 0): Promise<HttpResponse> {
    const { jobVerbs, resultWaiters } = this.guarded.engine
    const job = await this.guarded.job(who, id)
    if (!job) return respond(200, '{"status":"done","result":null}')
    // The outcome of the wait is ignored, since the job's status is read next.
    if (waitMs > 0 && !hasEnded(job))
      await resultWaiters.result(id, undefined, Math.min(waitMs, MAX_WAIT_MS)).catch(() => {})
    const { status, result, error } = await jobVerbs.status(id)
    if (status === 'done') return respond(200, `{"status":"done","result":${toPlainJson(result)}}`)
    if (status !== 'failed' && status !== 'cancelled')
      return respond(202, JSON.stringify({ status }), { 'retry-after': '1' })
    return respond(200, JSON.stringify({ status, error: this.describe(error, who) }))
  }

  private failure(thrown: unknown, who: ExternalUser | undefined): HttpResponse {
    const error = this.describe(thrown, who)
    const { status, headers } = statusOf(thrown)
    return respond(status, JSON.stringify({ error }), headers)
  }

  private describe(thrown: unknown, who: ExternalUser | undefined): { code: string | number; committedSteps?: number } {
    const { name: _, isOurs: __, code = 'THROWN', ...rest } = this.guarded.toWireError(thrown, who)
    return { code, ...rest }
  }
}

/** An encoded value with no tag in it is plain JSON already. */
function jsonOf(value: Encoded): string {
  return typeof value === 'string' && value !== '' && !value.includes('$tpos') ? value : toPlainJson(decode(value))
}

/** Reads `Idempotency-Key` with or without quotes: the standard asks for quotes, and most clients leave them out. */
function keyOf(header: string | undefined): string | undefined {
  if (header === undefined) return undefined
  return checkOptions(
    { 'Idempotency-Key': header.replace(/^"(.*)"$/, '$1') },
    { 'Idempotency-Key': checks.storedName },
    'the request',
  )['Idempotency-Key']
}
