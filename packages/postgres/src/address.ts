// Reads a store's URL.
import { unescape as percentDecode } from 'node:querystring'
import { badConfig, parseDuration, show } from '@tpos/protocol'
import type { ClientConfig } from 'pg'
import { readTls, type Tls } from './tls.js'
import { badUrl, readParameters, type UrlParameters } from './url-parameters.js'

/** All that a store's URL says. */
export interface Address {
  /**
   * Settings for pg, which must never be shown, since they hold the password. pg takes empty fields from PGHOST and the
   * like.
   */
  readonly driver: ClientConfig
  readonly tls: Tls | false | undefined
  readonly requiresBinding: boolean
  /** The host, port and database, as error messages show them. */
  readonly shown: string
  readonly schema: string
  /** The number of connections for `tx.sql`. */
  readonly pool: number
  readonly leaseMs: number
  readonly timeoutMs: number
  readonly connectMs: number
  readonly listens: boolean
}

const SERVER_TIMEOUTS = ['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'] as const
const SEVERAL_HOSTS =
  'names several hosts or ports, and tpos connects to one. Give a name that always leads to the primary.'

export function isPostgres(location: string): boolean {
  return /^\s*postgres(ql)?:/i.test(location)
}

/** No error repeats the URL, since any part of a malformed URL may be the password. */
export function readAddress(location: string): Address {
  const url = parse(location)
  const given = readParameters(url)
  const { schema = 'tpos', pool = 10, lease = '6s', timeout = '10s' } = given
  const { host, port } = serverOf(url, given)
  const database = databaseOf(url, given)
  const timeoutMs = parseDuration(timeout)
  const driver = {
    host,
    port: Number(port),
    database,
    user: given.user || percentDecode(url.username),
    password: given.password || percentDecode(url.password),
    options: given.options,
    keepAlive: given.keepalives !== '0',
    keepAliveInitialDelayMillis: Number(given.keepalives_idle ?? 0) * 1000,
    // As text, since pg drops the number 0, which would leave the role's own limit in force.
    ...Object.fromEntries(SERVER_TIMEOUTS.map((name) => [name, given[name]])),
    query_timeout: Number(given.query_timeout ?? 0),
    sslnegotiation: given.sslnegotiation as 'postgres' | 'direct' | undefined,
    enableChannelBinding: (given.channel_binding ?? 'disable') !== 'disable',
  }
  return {
    driver,
    tls: readTls(given),
    requiresBinding: given.channel_binding === 'require',
    shown: show(`${/^[^/]*:/.test(host) ? `[${host}]` : host}${port && `:${port}`}${database && `/${database}`}`),
    schema,
    pool: Number(pool),
    leaseMs: parseDuration(lease),
    timeoutMs,
    connectMs: Number(given.connect_timeout ?? 0) * 1000 || timeoutMs / 2,
    listens: given.listen !== 'false',
  }
}

function parse(location: string): URL {
  // With a socket in `host`, a user may stand before an empty host, which `URL` refuses.
  const text = location.trim().replace(/^([^/]*\/\/[^/?#]*@)\//, '$1localhost/')
  const [, authority, rest = ''] = /^postgres(?:ql)?:\/\/([^/?#]*)(.*)$/is.exec(text) ?? []
  const isMisread = /^[^?]*@|#/.test(rest) || (!authority?.includes('@') && /^\?[^=]*@/.test(rest))
  if (!isMisread && /,[^@]*$/.test(authority ?? '')) throw badUrl(SEVERAL_HOSTS)
  if (authority === undefined || isMisread || !URL.canParse(text)) {
    throw badConfig(
      'the URL of the store must read postgres://user:password@host:port/database. Percent-encode any / ? # or % in the password.',
    )
  }
  return new URL(text)
}

/** As in libpq, the parameters `host` and `port` override the host and port before the path. */
function serverOf(url: URL, given: UrlParameters): { host: string; port: string } {
  const host = given.host || percentDecode(url.hostname.replace(/^\[(.+)\]$/, '$1'))
  const port = given.port || url.port
  if (`${host}${port}`.includes(',')) throw badUrl(SEVERAL_HOSTS)
  if (!host.startsWith('/') && /[@=]/.test(host)) throw badUrl('must have a name, an address or a folder as its host.')
  if (port && !(/^\d+$/.test(port) && Number(port) >= 1 && Number(port) <= 65_535))
    throw badUrl('must have a port from 1 to 65535.')
  return { host, port }
}

function databaseOf(url: URL, { dbname, database }: UrlParameters): string {
  if (/=|:\/\//.test(`${url.pathname} ${dbname} ${database}`))
    throw badUrl("has settings in the database's name. Put ? before the first parameter, and & between them.")
  const names = new Set([percentDecode(url.pathname.slice(1)), dbname, database].filter(Boolean))
  if (names.size > 1) throw badUrl('names two databases. Name one, in its path or as `dbname`.')
  return [...names][0] ?? ''
}
