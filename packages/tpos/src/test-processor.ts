import { definitionIn, Handlers, LocalLink, Sleeps } from '@tpos/copy'
import { type Logger, readConfig, startExecutive } from '@tpos/executive'
import { entryFile, type LinkListener, type LogLevel } from '@tpos/link'
import type { Tables } from '@tpos/processor'
import { badConfig, checkOptions, checks, type Duration, decode, encode, messageOf } from '@tpos/protocol'
import { SqliteStore } from '@tpos/store'
import { Monitor } from '@tpos/tds'
import { type Caller, caller } from './caller.js'
import { drain } from './drain.js'
import { readTable, type Seed, seed } from './test-records.js'

export interface LogLine {
  level: LogLevel
  message: string
  fields: Record<string, unknown>
}

export interface TestOptions<P> {
  /** For a module of plain functions: its file's name without the extension, which is the keyword of a default export. */
  name?: string
  /** Goes to the processor's `setup`. */
  options?: P extends { setup?(options: infer Options): unknown } ? Options : never
  /** Stands in for the result of `setup`, which is then not run; nor is `teardown`. */
  shared?: unknown
  /** Records to start with: `{ accounts: { ann: 100 } }`. */
  records?: Seed
  /** Other processors, real or made up, whose keywords this one spawns or submits. */
  others?: readonly object[]
}

export interface TestProcessor<P> extends Caller<P>, AsyncDisposable {
  /** All that handlers have logged. */
  readonly logs: LogLine[]
  /** Writes records, as the option `records` does. `undefined` deletes one. */
  seed(tables: Seed): Promise<void>
  /** The committed records of a table, by key. */
  records<Table extends string>(
    table: Table,
  ): Promise<Record<string, Table extends keyof Tables ? Tables[Table] : unknown>>
  /** Waits until no call or job is running or due. With `skip`, sleeps, delays, rates and schedules within that much time pass at once. */
  drain(options?: { skip?: Duration }): Promise<void>
  /** Rejects unfinished calls with `CLOSED`, and runs `teardown`. */
  close(): Promise<void>
}

const OPTIONS = {
  name: checks.name,
  options: checks.anything,
  shared: checks.anything,
  records: checks.object,
  others: checks.when<unknown[]>('an array of processors', Array.isArray),
}

/** One copy that takes every call at once, and has all the time that it needs. */
// biome-ignore format: one line of settings
const UNBOUNDED = { core: '1MiB', resident: 1, maxCopies: 1, concurrency: 1e6, reusable: true, isolation: 'thread', timeout: Infinity } as const

const NAMELESS =
  "the keyword of its default export is its file's name. Give that as the option `name` or, in `others`, list `{ keyword: fn }`."

interface Prepared {
  readonly handlers: Handlers
  readonly shared: unknown
  tearDown(): unknown
}

/** `given` is a definition, a module or a module's default export. */
async function definitionOf(given: unknown, name: string | undefined, fallbackName: string): Promise<unknown> {
  if (typeof given === 'string' || given instanceof URL) {
    throw badConfig('testProcessor takes the processor itself. Import its module, and pass the default export.')
  }
  const isDefinition = typeof given !== 'function' && ['name', 'keywords'].some((field) => field in Object(given))
  if (isDefinition || Object(given) !== given) return given
  const nameOf = (isKeyword: boolean): string => {
    if (!name && isKeyword) throw new Error(NAMELESS)
    return name ?? fallbackName
  }
  return definitionIn('default' in Object(given) ? given : { default: given }, nameOf).catch((cause) => {
    throw badConfig(`testProcessor cannot use this module: ${messageOf(cause)}`, { cause })
  })
}

async function prepare(processor: unknown, options?: unknown, standIn?: unknown): Promise<Prepared> {
  const handlers = new Handlers(processor)
  const { definition } = handlers
  const shared = standIn ?? (await definition.setup?.(decode(encode(options, 'options', Infinity))))
  return { handlers, shared, tearDown: () => standIn === undefined && definition.teardown?.(shared) }
}

/**
 * Runs a processor in this thread, where a debugger and coverage can see it. Handlers get the same `tx`,
 * schemas, encoding and limits as in an executive, and a store in memory. The processor's own timeouts are off, so that a
 * breakpoint does not end a transaction.
 *
 * @example
 * const maths = await testProcessor(processor)
 * assert.equal(await maths.call('DOUBLE', 21), 42)
 */
export async function testProcessor<P extends object>(
  processor: P,
  given: TestOptions<P> = {},
): Promise<TestProcessor<P>> {
  const { name, options, shared, records, others = [] } = checkOptions(given, OPTIONS, 'testProcessor')
  const all = [await prepare(await definitionOf(processor, name, 'functions'), options, shared)]
  for (const other of others) all.push(await prepare(await definitionOf(other, undefined, `other-${all.length}`)))
  const logs: LogLine[] = []
  const keep =
    (level: LogLevel): Logger[LogLevel] =>
    ({ processor: _processor, keyword: _keyword, tx: _tx, ...fields }, message) =>
      void logs.push({ level, message, fields })
  const logger = { debug: keep('debug'), info: keep('info'), warn: keep('warn'), error: keep('error') }
  const processors = all.map(({ handlers }) => ({ module: handlers.manifest.name, ...UNBOUNDED }))
  const config = readConfig({ processors, logger, store: false, core: '1TiB', cpus: 1024, maxBytes: '1TiB' })
  const retention = { endedMs: Infinity, failedMs: Infinity }
  const store = new SqliteStore({ path: ':memory:', lazy: true, retention, entry: entryFile('store-thread') })
  if (records) await seed(store, records as Seed)
  const sleeps = new Sleeps()
  const listings = config.listings.map((listing, i) => {
    const { handlers, shared } = all[i] as Prepared
    return { ...listing, local: (listener: LinkListener) => new LocalLink(listener, handlers, shared, sleeps) }
  })
  const engine = await startExecutive({ ...config, listings, store })
  const monitor = new Monitor(engine)
  let closed: Promise<void> | undefined

  async function tearDown(): Promise<void> {
    await engine.close({ grace: 0 })
    await monitor.stop()
    for (const each of all) await each.tearDown()
  }

  function close(): Promise<void> {
    closed ??= tearDown()
    return closed
  }

  return {
    ...caller<P, typeof close>(engine, monitor, close),
    logs,
    seed: (tables) => seed(store, tables),
    records: (table) => readTable(store, table) as Promise<never>,
    drain: async (given = {}) =>
      drain(engine, store, sleeps, checkOptions(given, { skip: checks.duration }, 'drain').skip ?? 0),
  }
}
