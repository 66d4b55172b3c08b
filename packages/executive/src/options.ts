// The options of `createExecutive`, their defaults, and the checks that turn them into a `Config`.

import { type Authenticate, originList, proxyList } from '@tpos/cam'
import type { Policy, PolicyName } from '@tpos/kernel'
import {
  type Chance,
  isKeyword,
  isLogger,
  type Logger,
  stderrLogger,
  systemChance,
  systemTime,
  type Time,
} from '@tpos/link'
import type { KeywordSettings, ProcessorSettings } from '@tpos/processor'
import { badConfig, checkOptions, checks, type Duration, encode, MiB, type Size, show } from '@tpos/protocol'
import { storeOption } from '@tpos/queue'
import { DEFAULT_RETENTION } from '@tpos/store'
import type { Listing } from './copies/listing.js'
import { readSiteKeywords, SITE_SETTINGS } from './copies/settings.js'
import { createStore, type ExecutiveStore, type Producers } from './create-store.js'
import type { Limits } from './host/limits.js'
import { hostCpus, hostMemory, isInspectorOpen } from './host/machine-limits.js'

/** A processor as the site lists it. Settings given here outrank the module's own. */
export interface ProcessorEntry extends ProcessorSettings {
  /** A package name, a path or a `file:` URL. */
  module: string | URL
  /** Goes to the processor's `setup`. */
  options?: unknown
  /** Put before each of its keywords. */
  prefix?: string
  /** true: if it does not load, start without it. Its calls get `UNAVAILABLE` until it does. */
  optional?: boolean
  /** Settings for single keywords, named without the prefix. */
  keywords?: Record<string, KeywordSettings>
}

export interface TerminalOptions {
  /** A terminal that does nothing for this long is disconnected. Default `'30m'`. */
  idle?: Duration
  /** How long a prompt waits for its answer, and a message for its user. Default `'7d'`. */
  expiry?: Duration
  /** Requests in flight from one terminal. Default 1,024. */
  maxCalls?: number
  /** Replies that one terminal has yet to take. Default `'64MiB'`. */
  maxUnread?: Size
  /** Messages that wait for one user. Default 1,000. */
  maxMail?: number
  /** How long a logon dialog may take in all. Default `'5m'`. */
  logonTimeout?: Duration
  /** Answers in one logon dialog. Default 10. */
  maxLogonTurns?: number
}

export interface ExecutiveOptions {
  processors: readonly (string | URL | ProcessorEntry)[]
  /** The memory that copies may reserve. Default: half of what the machine or container allows. */
  core?: Size
  /** Default: what the machine or container allows. */
  cpus?: number
  /** Default `'fair'`. */
  policy?: Policy | PolicyName
  /** Transactions admitted at once. Default 100,000. */
  maxTasks?: number
  /** Their encoded input, together. Default `'256MiB'`. */
  maxBytes?: Size
  /** The longest that a module's import, or its `setup`, may take. Default `'30s'`. */
  loadTimeout?: Duration
  /** An SQLite file, a `postgres://` URL, `':memory:'`, or `false` for none. Default `'.tpos/tpos.db'`, made at the first write. */
  store?: string | URL | false
  /** How long keys and the results of jobs are kept. Default `'24h'`. */
  retention?: Duration
  /** How long failed jobs are kept. Default `'30d'`. */
  failedRetention?: Duration
  /** Checks terminals and HTTP callers. Without it, they have no user and no roles, and only loopback is served. */
  authenticate?: Authenticate
  /** true lets `fetch` serve without `authenticate`. */
  anonymous?: boolean
  /** Web pages that may use `fetch` and `listen`, such as `'https://shop.example'`, besides those of the same origin. */
  origins?: readonly string[]
  /** Addresses and ranges, such as `'10.0.0.0/8'`, of the proxies whose `X-Forwarded-For` is believed. */
  trustedProxies?: readonly string[]
  terminals?: TerminalOptions
  /** A file to which the timings of all transactions are added, for `tpos sim`. No input or result goes in it. */
  trace?: string
  /** Turns master commands on: a secret of 16 characters or more, or one for each person, by name. */
  masterToken?: string | Readonly<Record<string, string>> | undefined
  /** true reloads a processor when its files change. */
  watch?: boolean
  /** Default: warnings and errors go to stderr. */
  logger?: Logger
}

export interface Config extends Limits {
  readonly listings: Listing[]
  readonly policy: Policy | PolicyName | undefined
  readonly loadTimeoutMs: number
  readonly store: ExecutiveStore
  readonly producers: Producers
  readonly authenticate: Authenticate | undefined
  readonly trace: string | undefined
  /** Tokens by name. */
  readonly masters: ReadonlyMap<string, string> | undefined
  readonly watches: boolean
  /** The inspector was open at the start. */
  readonly isDebugging: boolean
  readonly anonymous: boolean
  readonly origins: readonly string[]
  readonly trustedProxies: readonly string[]
  readonly terminals: Record<keyof TerminalOptions, number>
  readonly logger: Logger
  readonly time: Time
  readonly chance: Chance
  /** The process's resident memory. */
  readonly residentBytes: () => number
}

const isModule = (value: unknown): boolean => value instanceof URL || (typeof value === 'string' && value !== '')

const OPTIONS = {
  processors: checks.when<unknown[]>(
    'an array of one or more package names, paths or URLs',
    (value) => Array.isArray(value) && value.length > 0,
  ),
  core: checks.size,
  cpus: checks.integer(1),
  policy: checks.anything,
  maxTasks: checks.integer(1),
  maxBytes: checks.size,
  loadTimeout: checks.timeout,
  store: storeOption,
  retention: checks.timeout,
  failedRetention: checks.timeout,
  authenticate: checks.function<Authenticate>(),
  anonymous: checks.boolean,
  origins: originList,
  trustedProxies: proxyList,
  terminals: checks.object,
  masterToken: checks.anything,
  watch: checks.boolean,
  trace: checks.when<string>('a path', (value) => typeof value === 'string' && value !== ''),
  logger: checks.when<Logger>('an object with debug, info, warn and error methods', isLogger),
}

const TERMINALS = {
  idle: checks.timeout,
  expiry: checks.timeout,
  maxCalls: checks.integer(1),
  maxUnread: checks.size,
  maxMail: checks.integer(1),
  logonTimeout: checks.timeout,
  maxLogonTurns: checks.integer(1),
}

const ENTRY = {
  module: checks.when<string | URL>('a package name, a path or a URL', isModule),
  options: checks.anything,
  prefix: checks.when<string>(
    'text without spaces, not starting with $ or {',
    (text) => text === '' || isKeyword(text),
  ),
  optional: checks.boolean,
  ...SITE_SETTINGS,
}

const DAY_MS = 86_400_000
const MAX_SETUP_OPTIONS_BYTES = 64 * MiB

export function readConfig(options: ExecutiveOptions): Config {
  const given = checkOptions(options, OPTIONS, 'createExecutive')
  if (!given.processors) throw badConfig('createExecutive needs `processors`: a list of package names, paths or URLs.')
  const logger = given.logger ?? stderrLogger
  const producers: Producers = {}
  return {
    listings: Array.from(given.processors, readListing),
    core: given.core ?? Math.floor(hostMemory() / 2),
    cpus: given.cpus ?? hostCpus(),
    policy: options.policy,
    maxTasks: given.maxTasks ?? 100_000,
    maxBytes: given.maxBytes ?? 256 * MiB,
    loadTimeoutMs: given.loadTimeout ?? 30_000,
    store: createStore(
      given.store,
      {
        endedMs: given.retention ?? DEFAULT_RETENTION.endedMs,
        failedMs: given.failedRetention ?? DEFAULT_RETENTION.failedMs,
      },
      logger,
      producers,
    ),
    producers,
    authenticate: given.authenticate,
    trace: given.trace,
    masters: given.masterToken === undefined ? undefined : readMasters(given.masterToken),
    watches: given.watch ?? false,
    isDebugging: isInspectorOpen(),
    anonymous: given.anonymous ?? false,
    origins: given.origins ?? [],
    trustedProxies: given.trustedProxies ?? [],
    terminals: {
      idle: 1_800_000,
      expiry: 7 * DAY_MS,
      maxCalls: 1024,
      maxUnread: 64 * MiB,
      maxMail: 1000,
      logonTimeout: 300_000,
      maxLogonTurns: 10,
      ...checkOptions(given.terminals ?? {}, TERMINALS, '`terminals`'),
    },
    logger,
    time: systemTime,
    chance: systemChance,
    residentBytes: process.memoryUsage.rss,
  }
}

/** The error does not show what was given, which may be nearly the secret. */
function readMasters(given: unknown): Map<string, string> {
  const masters = Object.entries(checks.object.read(given) ?? { master: given })
  const tokens = new Set(masters.map(([, token]) => token))
  const isFit = ([name, token]: [string, unknown]): boolean =>
    checks.storedName.read(name) !== undefined && typeof token === 'string' && /^[!-~]{16,256}$/.test(token)
  if (masters.length === 0 || tokens.size < masters.length || !masters.every(isFit))
    throw badConfig(
      'the master token (`masterToken`, or TPOS_MASTER_TOKEN) must be 16 to 256 ASCII characters without spaces, or an object with a different one for each name.',
    )
  return new Map(masters as [string, string][])
}

function readListing(entry: unknown, index: number): Listing {
  const where = `processors[${index}]`
  if (!isModule(entry) && !Object(entry).module) {
    throw badConfig(
      `${where} must be a package name, a path, a URL or \`{ module }\`, not ${show(entry)}. ` +
        'A processor is loaded in its own thread, so list where it is and do not import it.',
    )
  }
  const checked = checkOptions(isModule(entry) ? { module: entry } : entry, ENTRY, where)
  const { module = '', options, prefix = '', optional = false, keywords = {}, ...settings } = checked
  return {
    module,
    options: encode(options, `${where}.options`, MAX_SETUP_OPTIONS_BYTES),
    prefix,
    optional,
    overrides: { ...settings, keywords: readSiteKeywords(keywords, where) },
  }
}
