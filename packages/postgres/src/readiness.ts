import type { Lane, Survey } from '@tpos/store'
import type { Database } from './database.js'
import { sql } from './sql/text.js'
import { UNSYNCED } from './writer.js'

/** The most jobs that one pass makes ready, and gives their keyword. */
const MAX_READIED = 4096

/** What one pass has done. */
export interface Progress {
  /** By debounces. */
  readonly cancelled: string[]
  /** Jobs have begun to wait, or have moved to another lane. */
  readonly hasReadied: boolean
  /** Until another pass has work that this pass has left. */
  readonly againInMs: number | null
}

/** Does what has fallen due in the store: delays, joins, debounces, and the keywords of unlisted jobs. */
export class Readiness {
  constructor(private readonly db: Database) {}

  /** Makes one pass, and then says what waits. */
  async survey(): Promise<{ survey: Omit<Survey, 'setAside'>; progress: Progress }> {
    const [row] = await this.db.query<Progress & { lanes: Lane[]; hasSuspects: boolean; due: number | null }>(
      sql`${UNSYNCED}; SELECT * FROM survey(${MAX_READIED})`,
    )
    const { lanes, hasSuspects, due, ...progress } = row as NonNullable<typeof row>
    // If a job is due and was not moved, another node is moving that job just now.
    const dueInMs = Math.min(Math.max(1, due ?? Infinity), progress.againInMs ?? Infinity)
    return { survey: { lanes, hasSuspects, dueInMs }, progress }
  }

  /** Makes one pass over joins and debounces alone. */
  async workOffEvents(): Promise<Progress> {
    const [row] = await this.db.query<Progress>(sql`${UNSYNCED};
      SELECT cancelled, released > 0 AS "hasReadied", again_in_ms AS "againInMs" FROM work_off_events()`)
    return row as Progress
  }
}
