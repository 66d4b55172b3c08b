// The options of `listen`, and the types through which a listener hands on HTTP requests.
import { badConfig, type Check, checkOptions, checks, type Duration, MiB, type Size, show } from '@tpos/protocol'
import { proxyList } from '../addresses.js'
import { DEFAULT_MAX_RECORD } from '../path.js'

export interface ListenOptions {
  /** Default 0, which takes a free port. */
  port?: number | undefined
  /** Default `'127.0.0.1'`. Any address but loopback needs `authenticate`. */
  host?: string | undefined
  /** As for `https.createServer`: `{ key, cert }`, say. */
  tls?: object | undefined
  /** Web pages that may connect, such as `'https://shop.example'`, besides those of the server's own origin. */
  origins?: readonly string[] | undefined
  /** Host names that the server is reached by, besides `localhost`, `host` and IP addresses. */
  hosts?: readonly string[] | undefined
  /** Addresses and ranges, such as `'10.0.0.0/8'`, of the proxies whose `X-Forwarded-For` is believed. */
  trustedProxies?: readonly string[] | undefined
  /** Default 10,000. */
  maxConnections?: number | undefined
  /** The largest record or HTTP body that the server takes. Default `'16MiB'`. */
  maxRecord?: Size | undefined
  /** The most bytes that may wait in the socket of a peer that does not read. Default `'16MiB'`. */
  maxBuffered?: Size | undefined
  /** The time allowed from connecting to having logged on. Default `'10s'`. */
  logonTimeout?: Duration | undefined
  /** How long an HTTP connection is kept between requests. Set it above a load balancer's own. Default `'75s'`. */
  keepAlive?: Duration | undefined
  /** The time between heartbeats. A peer that is silent for two to three heartbeats is dropped. Default `'15s'`. */
  heartbeat?: Duration | undefined
}

export interface Listener {
  /** The listener's URL, with the port that was bound. */
  readonly url: string
  /** Stops listening, lets HTTP requests under way finish for up to 5 s, and drops every connection. */
  close(): Promise<void>
}

/** What an executive sets for all its listeners. A listener's own lists add to these. */
export interface SiteSettings {
  readonly origins: readonly string[]
  readonly trustedProxies: readonly string[]
}

export interface ListenSettings extends SiteSettings {
  readonly port: number
  readonly host: string
  readonly tls?: object
  readonly hosts: readonly string[]
  readonly maxConnections: number
  readonly maxRecord: number
  readonly maxBuffered: number
  readonly logonTimeout: number
  readonly keepAlive: number
  readonly heartbeat: number
}

/** An HTTP request, from a listener or from a web framework. */
export interface HttpRequest {
  readonly method: string
  /** Includes the query string. */
  readonly path: string
  readonly address: string | undefined
  readonly origins: readonly string[]
  readonly maxBytes: number
  header(name: string): string | undefined
  /** The body as it was sent, or `undefined` if it is over `maxBytes`. Call this once. */
  read(maxBytes: number): Uint8Array | undefined | Promise<Uint8Array | undefined>
}

export interface HttpResponse {
  readonly status: number
  readonly headers: Record<string, string>
  readonly body: string
}

export interface HttpHandler {
  /** Answers a request, and never rejects. */
  readonly handle: (request: HttpRequest) => Promise<HttpResponse>
  /** Whether the path is served whatever `Host` the request has, or with none. */
  readonly isForAnyHost: (path: string) => boolean
}

export const originList: Check<string[]> = {
  expected: "a list of origins, such as 'https://shop.example'",
  read(value: unknown): string[] | undefined {
    const isOrigin = (text: string): boolean => URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)
    return Array.isArray(value) && value.every(isOrigin) ? value.map((text) => new URL(text).origin) : undefined
  },
}

const interval: Check<number> = {
  expected: "a duration from 10 ms to a day, as in '30s'",
  read(value: unknown): number | undefined {
    const ms = checks.duration.read(value) ?? 0
    return ms >= 10 && ms <= 86_400_000 ? Math.ceil(ms) : undefined
  },
}

const OPTIONS = {
  port: checks.integer(0, 65_535),
  host: checks.name,
  tls: checks.object,
  origins: originList,
  hosts: checks.names,
  trustedProxies: proxyList,
  maxConnections: checks.integer(1),
  maxRecord: checks.size,
  maxBuffered: checks.size,
  logonTimeout: interval,
  keepAlive: interval,
  heartbeat: interval,
}

const DEFAULTS = {
  port: 0,
  host: '127.0.0.1',
  hosts: [],
  maxConnections: 10_000,
  maxRecord: DEFAULT_MAX_RECORD,
  maxBuffered: 16 * MiB,
  logonTimeout: 10_000,
  keepAlive: 75_000,
  heartbeat: 15_000,
}

export function readListenOptions(options: unknown, site: SiteSettings, canAuthenticate: boolean): ListenSettings {
  const given = checkOptions(options ?? {}, OPTIONS, 'listen')
  const settings = {
    ...DEFAULTS,
    ...given,
    origins: [...site.origins, ...(given.origins ?? [])],
    trustedProxies: [...site.trustedProxies, ...(given.trustedProxies ?? [])],
  }
  if (!canAuthenticate && !/^(localhost|::1|127(\.\d{1,3}){3})$/i.test(settings.host)) {
    throw badConfig(
      `listening on ${show(settings.host)} would let anyone in. Set \`authenticate\`, or listen on 127.0.0.1.`,
    )
  }
  const { key, cert, pfx, SNICallback }: Record<string, unknown> = given.tls ?? {}
  const isPath = [key, cert].some((pem) => typeof pem === 'string' && !pem.includes('-----BEGIN'))
  if (given.tls && (isPath || !((key && cert) || pfx || SNICallback)))
    throw badConfig('`tls` needs `key` and `cert`, as the contents of their files and not the paths.')
  return settings
}

/**
 * A browser names the calling page in `Origin`. A request without that header is from some other program, which could
 * forge any origin, and so is allowed.
 */
export function isOriginAllowed(
  origin: string | undefined,
  host: string | undefined,
  origins: readonly string[],
): boolean {
  if (origin === undefined || origins.includes(origin)) return true
  const own = `${origin.split(':', 1)}://${host}`
  return URL.canParse(origin) && URL.canParse(own) && new URL(origin).host === new URL(own).host
}
