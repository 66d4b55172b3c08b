import { type Encoded, MAX_TIMER_MS } from '@tpos/protocol'
import type { SqlStatement } from '@tpos/store'
import type pg from 'pg'
import { type Database, isClean } from '../database.js'
import { identifier, type Sql, sql } from '../sql/text.js'
import { runStatement } from './statement.js'
import { OUTPUT_FORMATS } from './values.js'

/** One SERIALIZABLE transaction on a connection of the `tx.sql` pool, from taking the connection to giving it back. */
export class SqlTransaction {
  /** When the statement under way was sent. */
  busySince: number | undefined
  /** Absent before the transaction has begun, and once the transaction has ended. */
  client: pg.PoolClient | undefined
  /** Names the transaction on the server. */
  private backend: { pid: number; since: string } | undefined
  private isOver = false

  /** `onLost` hears the server's reason for ending an idle connection, which no later statement would get. */
  constructor(
    private readonly db: Database,
    private readonly onLost: (error: Error) => void,
  ) {}

  /** The id of the connection's process on the server. */
  get pid(): number | undefined {
    return this.client && (this.backend?.pid ?? (this.client as { processID?: number }).processID)
  }

  /**
   * A transaction that is `alone` waits for those of all other units to end, on every node, and so cannot lose a
   * conflict to them.
   */
  async begin(pool: pg.Pool, alone: boolean): Promise<void> {
    const { db } = this
    // LOCK takes no snapshot, so a transaction that has waited starts from the latest state. The role's timeouts apply
    // only to the unit's own statements.
    const beginning = sql`BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0;
      LOCK TABLE ${identifier(db.address.schema)}.sql_turn IN ${alone ? sql`EXCLUSIVE` : sql`ROW SHARE`} MODE;
      SET LOCAL statement_timeout TO DEFAULT; SET LOCAL lock_timeout TO DEFAULT; ${OUTPUT_FORMATS};
      SELECT pg_backend_pid() AS pid, extract(epoch FROM now()) AS since; SAVEPOINT unit`
    for (let tries = pool.idleCount; !this.isOver; tries--) {
      const client = await db.connect(pool)
      this.client = client
      if (this.isOver) return this.release(false)
      try {
        this.backend = (
          await this.busyWith(db.send<{ pid: number; since: string }>(client, beginning, MAX_TIMER_MS))
        )[0]
        this.client?.on('error', this.onLost)
        return
      } catch (error) {
        this.release(true)
        // The connection may have died while idle in the pool, so try the next.
        if (tries <= 0 || isClean(error)) throw error
      }
    }
  }

  async run(statement: SqlStatement): Promise<Encoded> {
    if (!this.client) throw new Error('the transaction of `tx.sql` has ended')
    return this.busyWith(runStatement(this.client, statement, () => void this.drop()))
  }

  /** Asks the server to end the statement under way. A request that comes before the statement is ignored. */
  cancel(): Promise<void> {
    return this.signal(sql`pg_cancel_backend`)
  }

  /** Rolls back whatever has not committed, and gives the connection back. */
  async end(): Promise<void> {
    const { client, isOver } = this
    this.isOver = true
    if (this.busySince !== undefined) await this.drop()
    else if (client && !isOver) {
      await this.db.send(client, sql`ROLLBACK`).then(
        () => this.release(false),
        () => this.drop(),
      )
    }
  }

  /**
   * Ends the transaction by ending its process on the server. Only closing the connection would not stop a statement
   * that sleeps or waits for a lock, nor reach a server across a broken network.
   */
  async drop(): Promise<void> {
    this.isOver = true
    if (!this.client) return
    this.release(true)
    await this.signal(sql`pg_terminate_backend`).catch(() => {})
  }

  /** Gives the connection back without a rollback. */
  release(isBroken: boolean): void {
    this.client?.off('error', this.onLost).release(isBroken)
    this.client = undefined
  }

  private busyWith<T>(work: Promise<T>): Promise<T> {
    this.busySince = performance.now()
    return work.finally(() => {
      this.busySince = undefined
    })
  }

  private async signal(how: Sql): Promise<void> {
    const { backend } = this
    if (!backend) return
    await this.db.query(
      sql`SELECT ${how}(pid) FROM pg_stat_activity WHERE pid = ${backend.pid} AND extract(epoch FROM xact_start) = ${backend.since}::numeric`,
    )
  }
}
