// Asks the server which `tx.sql` sessions wait for each other's locks, so that the executive can find lockups.
import type { Database } from '../database.js'
import { sql } from '../sql/text.js'
import type { Session } from './session.js'

/** A session, and the other sessions of its node that it waits for. */
export type Wait = [session: number, blockers: number[]]

/** The server is asked only about a statement that has taken this long. */
const SUSPECT_AFTER_MS = 50
/**
 * Once a wait for another node's transaction has lasted this long, the wait is taken to lead back to the sessions of
 * this node that block other nodes.
 */
const ACROSS_NODES_AFTER_MS = 1000

/** Finds the sessions that wait for a lock in the database, and follows each wait to the transactions that do not wait. */
export async function lockWaits(db: Database, sessions: ReadonlyMap<number, Session>): Promise<Wait[]> {
  const askedAt = performance.now()
  const waitedMs = ({ transaction }: Session): number => askedAt - (transaction.busySince ?? askedAt)
  if (![...sessions.values()].some((session) => waitedMs(session) >= SUSPECT_AFTER_MS)) return []
  const rows = await db.query<{ pid: number; blockers: number[] }>(sql`SELECT pid, pg_blocking_pids(pid) AS blockers
    FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()`)
  const blockersOf = new Map(rows.map(({ pid, blockers }) => [pid, blockers]))
  const idOf = new Map(Array.from(sessions, ([id, { transaction }]) => [transaction.pid, id]))

  function endsOf(waiter: number): number[] {
    const reached = new Set(blockersOf.get(waiter))
    for (const pid of reached) for (const next of blockersOf.get(pid) ?? []) reached.add(next)
    return [...reached].filter((pid) => !blockersOf.has(pid))
  }
  const ownOf = (pids: number[]): number[] => [...new Set(pids.flatMap((pid) => idOf.get(pid) ?? []))]

  const blockingOthers = ownOf(rows.flatMap(({ pid }) => (idOf.has(pid) ? [] : endsOf(pid))))
  const waits: Wait[] = []
  for (const [id, session] of sessions) {
    const { pid } = session.transaction
    if (pid === undefined || waitedMs(session) < SUSPECT_AFTER_MS) continue
    const ends = endsOf(pid)
    const own = ownOf(ends)
    const mayLeadBack = own.length === 0 && ends.length > 0 && waitedMs(session) >= ACROSS_NODES_AFTER_MS
    const blockers = mayLeadBack ? blockingOthers : own
    if (blockers.length > 0) waits.push([id, blockers])
  }
  return waits
}
