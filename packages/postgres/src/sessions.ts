import { TposError } from '@tpos/protocol'
import type { Evidence } from '@tpos/store'
import { lockWaits, type Wait } from './lock-waits.js'
import { type Parts, Session } from './session.js'
import { sql } from './sql/text.js'
import { SYNCED, UNSYNCED } from './writer.js'

/** Comes with a session's first statement. */
export interface Opening {
  readonly alone: boolean
}

/** A node's open `tx.sql` transactions. They get connections in order of arrival, and wait for as long as their handlers may. */
export class Sessions {
  private readonly all = new Map<number, Session>()
  private readonly waiting = new Map<number, () => void>()
  private seated = 0

  constructor(private readonly parts: Parts) {}

  get(id: number, opening?: Opening): Session {
    if (opening) {
      this.all.set(id, new Session(this.parts, new Promise((resolve) => this.waiting.set(id, resolve)), opening.alone))
      this.admit()
    }
    const session = this.all.get(id)
    if (session) return session
    throw new TposError('STORE_FAILED', "the store's thread has died, and with it the unit's SQL. This did not commit.")
  }

  confirm(id: number, evidence: Evidence, isOnlyRun: boolean): Promise<boolean> {
    return this.get(id)
      .confirm(evidence, isOnlyRun)
      .finally(() => this.close(id))
  }

  async markStart(job: string, lease: number): Promise<boolean> {
    const { db } = this.parts
    const marking = sql`${SYNCED}; SELECT mark_start(${job}, ${lease}, ${db.node}) AS held`
    return (await db.query<{ held: boolean }>(marking, db.writers))[0]?.held ?? false
  }

  /** The sessions that cannot go on until one of some others ends: for a lock in the database, or for a connection. */
  async waits(): Promise<Wait[]> {
    const waits = await lockWaits(this.parts.db, this.all)
    const seated = [...this.all.keys()].filter((id) => !this.waiting.has(id))
    // A session that is closing is about to free a connection.
    if (seated.length === this.seated) for (const id of this.waiting.keys()) waits.push([id, seated])
    return waits
  }

  /** Finishes what units with SQL have left behind, on any node. */
  async tidy(): Promise<void> {
    await this.parts.db.query(sql`${UNSYNCED}; SELECT tidy_after_sql()`)
  }

  async close(id: number): Promise<void> {
    const session = this.all.get(id)
    if (!session) return
    const start = this.waiting.get(id)
    this.all.delete(id)
    this.waiting.delete(id)
    // One that never had a connection is let go, to find itself closed.
    const closed = session.close()
    start?.()
    await closed
    if (!start) this.seated--
    this.admit()
  }

  private admit(): void {
    for (const [id, start] of this.waiting) {
      if (this.seated === this.parts.db.address.pool) return
      this.waiting.delete(id)
      this.seated++
      start()
    }
  }
}
