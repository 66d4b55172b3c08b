// A node's connection pools, and the ways to run statements on them.
import { messageOf, realNow, sleep, TposError } from '@tpos/protocol'
import pg from 'pg'
import type { Address } from './address.js'
import { poolConfig } from './pool-config.js'
import { checkSchemaName } from './sql/schema-name.js'
import { identifier, type Sql, sql } from './sql/text.js'
import { tlsAdviceFor } from './tls.js'

const READERS = 3
const WRITERS = 3
/** A producer never waits for the record lock, so it has one pool for all that it does. */
const PRODUCER_CONNECTIONS = 3
const END_MS = 500
/**
 * The client waits this many times the server's timeout, so that the server gives a statement up first, and leaves no
 * doubt about the outcome.
 */
const MARGIN = 1.2

const OWN_TYPES = {
  getTypeParser: (oid: number) => (oid === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(oid)),
} as pg.CustomTypesConfig

/** PostgreSQL's SQLSTATE for an error, or the empty text if the error did not come from the server. */
export function sqlStateOf(error: unknown): string {
  return error instanceof pg.DatabaseError ? (error.code ?? '') : ''
}

/** Whether an error leaves its connection usable, and is sure to have rolled its transaction back. */
export function isClean(error: unknown): boolean {
  return /^(?!$|08|25P0[34]|53|57P|58|XX)/.test(sqlStateOf(error))
}

/**
 * One node's connections. Writers may all be waiting for the record lock, which readers never need, so each kind has
 * its own pool.
 */
export class Database {
  readonly readers: pg.Pool
  readonly writers: pg.Pool
  /**
   * The heartbeat's error, while the server does not answer. Other work then fails at once, and need not wait for its
   * own timeout.
   */
  outage: unknown
  private readonly pools: pg.Pool[] = []
  private readonly preamble: Sql

  constructor(
    readonly address: Address,
    readonly node: string,
    private readonly role: 'node' | 'producer' = 'node',
  ) {
    this.readers = this.pool(role === 'node' ? READERS : PRODUCER_CONNECTIONS)
    this.writers = role === 'node' ? this.pool(WRITERS) : this.readers
    this.preamble = sql`SET TRANSACTION ISOLATION LEVEL READ COMMITTED; ${this.settings}`
  }

  /** The settings for tpos's own statements. Each is local to the transaction, as a connection pooler needs. */
  get settings(): Sql {
    const { schema, timeoutMs } = this.address
    return sql`SELECT ${checkSchemaName(schema)},
      set_config('search_path', ${`${identifier(schema).text}, pg_temp`}, true), set_config('jit', 'off', true),
      set_config('statement_timeout', ${timeoutMs}::text, true), set_config('lock_timeout', '0', true)`
  }

  pool(max: number): pg.Pool {
    // An error also reaches the code that is using the connection, and the pool drops an idle connection. So these
    // events can be ignored.
    const ignore = (): void => {}
    const pool = new pg.Pool({
      ...poolConfig(this.address),
      application_name: `tpos ${this.node}`,
      max,
      idleTimeoutMillis: 60_000,
      allowExitOnIdle: this.role === 'producer',
    })
    this.pools.push(pool)
    return pool.on('error', ignore).on('connect', (client) => client.on('error', ignore))
  }

  /** Closes the idle connections in good order. The end of the thread closes the rest. */
  async end(): Promise<void> {
    await Promise.race([Promise.all(this.pools.map((pool) => pool.end())), sleep(END_MS, false)])
  }

  async connect(pool: pg.Pool): Promise<pg.PoolClient> {
    if (this.outage) throw this.outage
    return pool.connect()
  }

  /** Sends statements as one message, and returns the rows of the last statement that has any columns. */
  async send<Row>(client: pg.ClientBase, { text }: Sql, timeoutMs = this.address.timeoutMs * MARGIN): Promise<Row[]> {
    const results = await client.query({ text, types: OWN_TYPES, query_timeout: timeoutMs } as pg.QueryConfig)
    return [results].flat().findLast(({ fields }) => fields.length > 0)?.rows ?? []
  }

  /** Runs statements as one transaction. */
  transact<Row>(client: pg.ClientBase, statements: Sql, timeoutMs?: number): Promise<Row[]> {
    return this.send(client, sql`${this.preamble}; ${statements}`, timeoutMs)
  }

  /** Runs statements as one transaction, and then gives the connection back to its pool. */
  async transactAndRelease<Row>(client: pg.PoolClient, statements: Sql): Promise<Row[]> {
    try {
      const rows = await this.transact<Row>(client, statements)
      client.release()
      return rows
    } catch (error) {
      // After a failover the old primary may have come back as a standby.
      client.release(!isClean(error) || sqlStateOf(error) === '25006')
      throw error
    }
  }

  /**
   * Runs statements as one transaction, and again if the connection fails. The statements must be safe to run twice.
   */
  query<Row>(statements: Sql, pool = this.readers): Promise<Row[]> {
    return this.retrying((client) => this.transactAndRelease<Row>(client, statements), pool)
  }

  /**
   * Runs `work`, and again on another connection if the first has died, as idle connections do. `work` must be safe to
   * run twice, and must give its connection back.
   */
  async retrying<T>(work: (client: pg.PoolClient) => Promise<T>, pool = this.readers): Promise<T> {
    const giveUpAt = realNow() + this.address.timeoutMs / 2
    for (let tries = 0; ; tries++) {
      const client = await this.connect(pool)
      try {
        return await work(client)
      } catch (error) {
        if (isClean(error) || tries === READERS || realNow() > giveUpAt) throw error
      }
    }
  }

  /**
   * Turns any error into `STORE_FAILED`. The driver's error is not kept as a cause, since some of its errors hold the
   * whole URL.
   */
  explain(error: unknown, advice = ''): TposError {
    if (error instanceof TposError) return error
    const what = messageOf(Object(error).errors?.[0] ?? error).replace(/\.$/, '')
    const sentences = [`the store ${this.address.shown} failed: ${what}.`, tlsAdviceFor(error), advice]
    return new TposError('STORE_FAILED', sentences.filter(Boolean).join(' '))
  }
}
