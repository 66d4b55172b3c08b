// Keeps a node's `tx.sql` sessions, and shares the pool's connections among them.
import { TposError } from '@tpos/protocol'
import type { Evidence } from '@tpos/store'
import { sql } from '../sql/text.js'
import { SYNCED, UNSYNCED } from '../writer.js'
import { lockWaits, type Wait } from './lock-waits.js'
import { Session, type SessionDependencies } from './session.js'

/** Comes with a session's first statement. A session that is `alone` runs beside no other. */
export interface BeginOptions {
  readonly alone: boolean
}

/**
 * A node's open `tx.sql` sessions. Sessions get connections in order of arrival, and may wait for as long as their
 * handlers may run.
 */
export class Sessions {
  private readonly all = new Map<number, Session>()
  private readonly waiting = new Map<number, () => void>()
  private connected = 0

  constructor(private readonly dependencies: SessionDependencies) {}

  get(id: number, options?: BeginOptions): Session {
    if (options) {
      this.all.set(
        id,
        new Session(this.dependencies, new Promise((resolve) => this.waiting.set(id, resolve)), options.alone),
      )
      this.admit()
    }
    const session = this.all.get(id)
    if (session) return session
    throw new TposError(
      'STORE_FAILED',
      "the store's thread has died, and with it the transaction's SQL. This did not commit.",
    )
  }

  confirm(id: number, evidence: Evidence, isOnlyRun: boolean): Promise<boolean> {
    return this.get(id)
      .confirm(evidence, isOnlyRun)
      .finally(() => this.close(id))
  }

  async markStart(job: string, lease: number): Promise<boolean> {
    const { db } = this.dependencies
    const marking = sql`${SYNCED}; SELECT mark_start(${job}, ${lease}, ${db.node}) AS held`
    return (await db.query<{ held: boolean }>(marking, db.writers))[0]?.held ?? false
  }

  /**
   * The sessions that wait, for a lock in the database or for a connection, each with the sessions of which one must
   * end first.
   */
  async waits(): Promise<Wait[]> {
    const waits = await lockWaits(this.dependencies.db, this.all)
    const connected = [...this.all.keys()].filter((id) => !this.waiting.has(id))
    // A session that is closing is about to free a connection.
    if (connected.length === this.connected) for (const id of this.waiting.keys()) waits.push([id, connected])
    return waits
  }

  /** Finishes what units with SQL have left behind, on any node. */
  async tidy(): Promise<void> {
    await this.dependencies.db.query(sql`${UNSYNCED}; SELECT tidy_after_sql()`)
  }

  async close(id: number): Promise<void> {
    const session = this.all.get(id)
    if (!session) return
    const start = this.waiting.get(id)
    this.all.delete(id)
    this.waiting.delete(id)
    // A session that never had a connection is started too, and finds itself closed.
    const closed = session.close()
    start?.()
    await closed
    if (!start) this.connected--
    this.admit()
  }

  private admit(): void {
    for (const [id, start] of this.waiting) {
      if (this.connected === this.dependencies.db.address.pool) return
      this.waiting.delete(id)
      this.connected++
      start()
    }
  }
}
