import { type Declaration, FAILED_SERVICE, type Lane } from '@tpos/store'
import type { Database } from './database.js'
import { type Sql, sql } from './sql/text.js'
import { scheduleRow } from './timetable.js'
import { SYNCED, UNSYNCED } from './writer.js'

/** What this node has declared. The store keeps the declaration for as long as the node has its row. */
export class Declarations {
  /** The lane of `FAILED_SERVICE` while that is listed, as of the last look. */
  failedLane: Lane | undefined
  private declaring: Sql | undefined
  private isStored = false
  private last: Promise<unknown> = Promise.resolve()

  constructor(private readonly db: Database) {}

  declare({ keywords, schedules, processors, isWhole }: Declaration): Promise<void> {
    const listing = Object.fromEntries(keywords.map((listed) => [listed.keyword.toUpperCase(), listed]))
    const own = {
      schedules: schedules.map(scheduleRow),
      processors,
      isWhole,
      hasFailedService: FAILED_SERVICE in listing,
    }
    return this.inOrder(() => {
      this.declaring = sql`${SYNCED}; SELECT declare_node(${this.db.node}, ${own}, ${listing})`
      this.isStored = false
      return this.run(this.declaring)
    })
  }

  /** Follows the other nodes as they come and go, and declares again if a lapse of the lease has cost this node its row. */
  keepInForce(): Promise<void> {
    return this.inOrder(async () => {
      if (this.isStored || !this.declaring) await this.reconcile()
      if (!this.isStored && this.declaring) await this.run(this.declaring)
    })
  }

  reconcile(): Promise<void> {
    return this.run(sql`${UNSYNCED}; SELECT reconcile_declarations()`)
  }

  private async run(statements: Sql): Promise<void> {
    const [row] = await this.db.query<{ stored: boolean; service: Lane | null }>(sql`${statements};
      SELECT EXISTS (SELECT FROM declarations WHERE id = ${this.db.node}) AS stored,
        (SELECT listed FROM keywords WHERE name = ${FAILED_SERVICE}) AS service`)
    this.isStored = row?.stored ?? false
    this.failedLane = row?.service ?? undefined
  }

  /** So that no earlier declaration overtakes a later declaration. */
  private inOrder(work: () => Promise<void>): Promise<void> {
    const done = this.last.then(work)
    this.last = done.catch(() => {})
    return done
  }
}
