import { setTimeout as sleep } from 'node:timers/promises'
import type { News } from '@tpos/store'
import type { Pool, PoolClient } from 'pg'
import type { Database } from './database.js'
import { channelOf, GATHER_MS, notifying, Outbox, readNews } from './news.js'
import { identifier, type Sql, sql } from './sql/text.js'
import { UNSYNCED } from './writer.js'

const BEATS_IN_A_LEASE = 6
const RECONNECT_MS = 200

/**
 * A node's membership: one row in `nodes`, renewed by a heartbeat, which stands for the node's claim on every job that
 * the node runs. The heartbeat's connection also carries news, so a failed heartbeat shows that news may have been
 * missed.
 */
export class Lease {
  private mayRecoverAt = 0
  private beatAt = 0
  private readonly outbox = new Outbox()
  private readonly pool: Pool
  private client: PoolClient | undefined
  private last: Promise<unknown> = Promise.resolve()
  private hasPeersUntil = 0
  private isSending = false
  private isStopped = false

  constructor(
    private readonly db: Database,
    private readonly onNews: (news: News) => void,
  ) {
    this.pool = db.pool(1)
  }

  get beatMs(): number {
    return this.db.address.leaseMs / BEATS_IN_A_LEASE
  }

  /**
   * Whether this node may take others for dead. A node that has been cut off cannot tell whether the others were too,
   * and so gives them time to come back.
   */
  get mayRecoverOthers(): boolean {
    const now = performance.now()
    return now >= this.mayRecoverAt && now - this.beatAt < 2 * this.beatMs
  }

  async start(): Promise<void> {
    await this.beat()
    void this.keepBeating()
  }

  /** Tells the other nodes, if there are any. */
  announce(write: (outbox: Outbox) => void): void {
    if (!this.db.address.listens || performance.now() > this.hasPeersUntil) return
    write(this.outbox)
    if (!this.isSending) void this.send()
  }

  /** Ends the lease. Other nodes then recover whatever this node still has, as they would a dead node's. */
  async stop(): Promise<void> {
    this.isStopped = true
    await this.onConnection((client) =>
      this.db.transact(client, sql`UPDATE nodes SET expires_at = 0 WHERE id = ${this.db.node}; ${this.notify()}`),
    )
    this.client?.release()
    this.client = undefined
  }

  private async keepBeating(): Promise<void> {
    for (let pauseMs = this.beatMs; ; ) {
      await sleep(pauseMs)
      if (this.isStopped) return
      const start = performance.now()
      try {
        await this.beat()
        this.db.outage = undefined
        pauseMs = this.beatMs
      } catch (error) {
        // A process that was frozen also sees one timeout. So only a slow failure on a new connection counts as an
        // outage.
        const isSilent = pauseMs === RECONNECT_MS && performance.now() - start > this.db.address.timeoutMs / 4
        this.db.outage = isSilent ? error : undefined
        if (pauseMs !== RECONNECT_MS) this.onNews({ trouble: this.db.explain(error).message })
        pauseMs = RECONNECT_MS
      }
    }
  }

  private async beat(): Promise<void> {
    const { db } = this
    const { leaseMs, listens, schema } = db.address
    const isNew = !this.client
    if (!this.client) {
      this.client = await this.pool.connect()
      this.client.on('notification', ({ payload }) => this.receiveNews(payload))
      this.outbox.add({ survey: true })
    }
    const listening = isNew && listens ? sql`LISTEN ${identifier(channelOf(schema))}; ${this.notify()};` : sql``
    const [row] = await this.onConnection((client) =>
      db.transact<{ kept: boolean | null; peers: boolean }>(
        client,
        sql`${UNSYNCED}; ${listening}
      WITH renewed AS (INSERT INTO nodes VALUES (${db.node}, now_ms() + ${leaseMs}) ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at)
      SELECT (SELECT expires_at > now_ms() FROM nodes WHERE id = ${db.node}) AS kept, EXISTS (SELECT FROM nodes WHERE id <> ${db.node}) AS peers`,
        leaseMs / 2,
      ),
    )
    if (row?.peers) this.hasPeersUntil = performance.now() + leaseMs
    if (this.beatAt > 0 && (isNew || !row?.kept)) {
      if (!row?.kept) this.mayRecoverAt = performance.now() + leaseMs / 3
      this.onNews({ missed: true })
    }
    this.beatAt = performance.now()
  }

  private receiveNews(payload: string | undefined): void {
    const notice = readNews(payload)
    if (!notice || notice.from === this.db.node) return
    if (notice.from) this.hasPeersUntil = performance.now() + this.db.address.leaseMs
    this.onNews(notice)
  }

  private notify(): Sql {
    if (!this.db.address.listens) return sql``
    return notifying(this.db.address.schema, this.outbox.take(this.db.node))
  }

  /**
   * Sends news apart from the commits that the news is about, since a transaction that notifies holds a lock of the
   * whole server through its sync.
   */
  private async send(): Promise<void> {
    this.isSending = true
    while (!this.outbox.isEmpty) {
      const statement = this.notify()
      await this.onConnection((client) => this.db.send(client, statement, this.db.address.leaseMs / 2)).catch(() => {})
      await sleep(GATHER_MS)
    }
    this.isSending = false
  }

  /**
   * Runs one statement at a time on the heartbeat's connection. Any failure drops the connection, and the next beat
   * connects again.
   */
  private onConnection<T>(work: (client: PoolClient) => Promise<T>): Promise<T> {
    const result = this.last.then(async () => {
      const { client } = this
      if (!client) throw new Error('the connection was lost')
      try {
        return await work(client)
      } catch (error) {
        this.client = undefined
        client.release(true)
        throw error
      }
    })
    this.last = result.catch(() => {})
    return result
  }
}
