import type { Job } from '../job.js'
import type { Limit, Start } from '../limit.js'
import { CHUNK, type Database, prepareAll, type Statement } from './driver.js'

const HOLD = 'name, group_name AS "group", window_ms AS windowMs'
const LOG = 'SELECT at, total, count FROM rate_starts WHERE name = ? AND group_name = ?'

const SQL = {
  hold: 'INSERT OR IGNORE INTO rate_holds VALUES (?, ?, ?, ?, ?)',
  held: 'SELECT count(*) AS count FROM rate_holds WHERE name = ? AND group_name = ?',
  endHolds: `DELETE FROM rate_holds WHERE id = ? AND lease = ? RETURNING ${HOLD}`,
  endLostHolds: `DELETE FROM rate_holds WHERE NOT EXISTS (SELECT 1 FROM jobs
    WHERE id = rate_holds.id AND lease = rate_holds.lease AND status = 'running') RETURNING ${HOLD}`,
  first: `${LOG} AND at >= ? ORDER BY at, total LIMIT 1`,
  last: `${LOG} ORDER BY at DESC, total DESC LIMIT 1`,
  log: 'INSERT INTO rate_starts VALUES (?, ?, ?, ?, ?, ?)',
  sweep: `DELETE FROM rate_starts WHERE (name, group_name, at, total) IN
    (SELECT name, group_name, at, total FROM rate_starts WHERE expires_at < ? LIMIT ${CHUNK})`,
  hasten: 'UPDATE rate_starts SET at = at - ?, expires_at = expires_at - ?',
}

type Rate = NonNullable<Limit['rate']>

interface Hold {
  readonly name: string
  readonly group: string
  readonly windowMs: number
}

interface Entry {
  readonly at: number
  readonly total: number
  readonly count: number
}

/** The slots of rates. A claimed job holds a slot, and at its start the hold becomes an entry in a log of starts. */
export class Rates {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(db: Database) {
    this.sql = prepareAll(db, SQL)
  }

  /** The slots that are free, and how long it is at least until another is. */
  slots(name: string, group: string, { count, windowMs }: Rate, now: number): { free: number; againInMs: number } {
    const { sql } = this
    const held = (sql.held.get(name, group) as { count: number }).count
    // A time is rounded down, so a start counts until the end of its window's last millisecond.
    const first = sql.first.get<Entry>(name, group, now - windowMs)
    if (!first) return { free: count - held, againInMs: windowMs }
    const started = (sql.last.get(name, group) as Entry).total - first.total + first.count
    return { free: count - held - started, againInMs: Math.min(windowMs, first.at + windowMs + 1 - now) }
  }

  hold({ id, lease }: Job, name: string, group: string, { windowMs }: Rate): void {
    this.sql.hold.run(id, lease, name, group, windowMs)
  }

  noteStarts(starts: readonly Start[], now: number): void {
    const started = starts.flatMap(({ id, lease, hasStarted }) => {
      const holds = this.sql.endHolds.all<Hold>(id, lease)
      return hasStarted ? holds : []
    })
    this.log(started, now)
  }

  /** A job that has stopped running with no news of its start may have started, up to now. */
  noticeLost(now: number): void {
    this.log(this.sql.endLostHolds.all<Hold>(), now)
  }

  /** Deletes some of the starts that have left their window. Says whether there may be more. */
  sweep(now: number): boolean {
    this.noticeLost(now)
    return Number(this.sql.sweep.run(now).changes) === CHUNK
  }

  hasten(ms: number, now: number): void {
    this.noticeLost(now)
    this.sql.hasten.run(ms, ms)
  }

  private log(holds: readonly Hold[], now: number): void {
    const alike = new Map<string, { hold: Hold; count: number }>()
    for (const hold of holds) {
      const key = JSON.stringify(hold)
      alike.set(key, { hold, count: (alike.get(key)?.count ?? 0) + 1 })
    }
    for (const { hold, count } of alike.values()) {
      const last = this.sql.last.get<Entry>(hold.name, hold.group)
      // Totals must rise with times, even if the clock is set back.
      const at = Math.max(now, last?.at ?? now)
      this.sql.log.run(hold.name, hold.group, at, (last?.total ?? 0) + count, count, at + hold.windowMs)
    }
  }
}
