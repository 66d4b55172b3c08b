// The parameters that a store's URL may have, and the values that each takes.
import { badConfig, parseDuration, show } from '@tpos/protocol'

interface Rule {
  readonly expected: string
  accepts(text: string): boolean
}

const matching = (expected: string, pattern: RegExp): Rule => ({ expected, accepts: (text) => pattern.test(text) })
const oneOf = (...values: string[]): Rule => ({
  expected: values.join(' or '),
  accepts: (text) => values.includes(text),
})

const anything = matching('text', /^[^\0]*$/)
const file = matching('the path of a file', /^[^\0]+$/)
const seconds = matching('a whole number of seconds', /^\d{1,6}$/)
const milliseconds = matching('a whole number of milliseconds', /^\d{1,9}$/)
const tlsVersion = oneOf('TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3')
const span: Rule = {
  expected: 'a duration from 1s to 1h with its unit, as in 30s',
  accepts: (text) => parseDuration(text) >= 1000 && parseDuration(text) <= 3_600_000,
}

const OWN = {
  schema: matching('up to 63 small letters, digits and underscores', /^(?!pg_)[a-z_][a-z\d_]{0,62}$/),
  pool: matching('a whole number from 1 to 999', /^[1-9]\d{0,2}$/),
  lease: span,
  timeout: span,
  listen: oneOf('true', 'false'),
}

const CONNECTION = {
  host: anything,
  port: anything,
  user: anything,
  password: anything,
  dbname: anything,
  database: anything,
  options: anything,
  connect_timeout: seconds,
  keepalives: oneOf('0', '1'),
  keepalives_idle: seconds,
  statement_timeout: milliseconds,
  lock_timeout: milliseconds,
  idle_in_transaction_session_timeout: milliseconds,
  query_timeout: milliseconds,
}

const TLS = {
  ssl: oneOf('true', 'false', '1', '0', 'require', 'no-verify'),
  sslmode: oneOf('disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'),
  sslaccept: oneOf('strict', 'accept_invalid_certs'),
  uselibpqcompat: oneOf('true', 'false'),
  sslrootcert: file,
  sslcert: file,
  sslkey: file,
  sslcrl: file,
  sslpassword: anything,
  sslnegotiation: oneOf('postgres', 'direct'),
  ssl_min_protocol_version: tlsVersion,
  ssl_max_protocol_version: tlsVersion,
  channel_binding: oneOf('disable', 'prefer', 'require'),
}

/** These parameters are accepted only with the values that describe what tpos does anyway. */
const ALREADY_SO = {
  client_encoding: matching('UTF8', /^(utf-?8|unicode|auto)$/i),
  target_session_attrs: oneOf('any', 'read-write', 'primary', 'prefer-standby'),
  gssencmode: oneOf('disable', 'prefer'),
  sslsni: oneOf('1'),
  sslcompression: oneOf('0'),
}

// biome-ignore format: a list
const HARMLESS = [
  // Prisma's own pool and cache.
  'connection_limit', 'pool_timeout', 'socket_timeout', 'statement_cache_size', 'max_connection_lifetime', 'max_idle_connection_lifetime', 'pgbouncer',
  // Marks that Supabase and Vercel add.
  'supa', 'workaround',
  // Each node names its own connections, so that other nodes can end those connections once the node has died.
  'application_name', 'fallback_application_name',
  // Node cannot set these two, and the heartbeat finds a dead connection sooner.
  'keepalives_interval', 'keepalives_count',
]

const RULES = new Map<string, Rule>([
  ...Object.entries({ ...OWN, ...CONNECTION, ...TLS, ...ALREADY_SO }),
  ...HARMLESS.map((name): [string, Rule] => [name, anything]),
])

export type UrlParameters = Partial<Record<keyof (typeof OWN & typeof CONNECTION & typeof TLS), string>>

export const badUrl = (fault: string): Error => badConfig(`the store's URL ${fault}`)

/**
 * Refuses any parameter that would not take effect. No error shows a value, since a value may have run together with a
 * password.
 */
export function readParameters(url: URL): UrlParameters {
  const given: Record<string, string> = {}
  for (const [name, value] of url.searchParams) {
    const rule = RULES.get(name)
    // Before an @, what looks like a name may be the middle of a password.
    if (!rule) throw unknownParameter(url.search.includes('@') ? '' : name)
    if (!rule.accepts(value)) throw badConfig(`\`${name}\` of the store's URL must be ${rule.expected}.`)
    if ((given[name] ?? value) !== value) throw badUrl(`gives \`${name}\` twice, with different values. Keep one.`)
    if (!name.endsWith('password') && /\?\w+=|password=/i.test(value))
      throw badUrl(`has another parameter inside \`${name}\`. Put & between parameters.`)
    given[name] = value
  }
  return given
}

function unknownParameter(name: string): Error {
  const bare = (text: string): string => text.toLowerCase().replace(/[-_]/g, '')
  const meant = [...RULES.keys()].find((known) => bare(known) === bare(name))
  const advice = meant
    ? `Write it as ${meant}.`
    : `Correct it or leave it out. Those of tpos itself are: ${Object.keys(OWN).join(', ')}.`
  return badUrl(
    `has a parameter${/^[a-z_-]{1,40}$/i.test(name) ? ` ${show(name)}` : ''} that tpos cannot honour. ${advice}`,
  )
}
