// Reads records, checks what units have read, and commits the units that have no SQL of their own.
import { MiB } from '@tpos/protocol'
import { type Commit, type Evidence, type Query, type Snapshot, splitId, type Verdict } from '@tpos/store'
import { addEvidence, type Group, groupOf, lengthOf, type Round } from './commit-rounds.js'
import { type Database, sqlStateOf } from './database.js'
import { nameOf, type Receipt } from './receipts.js'
import type { SqlRetention } from './retention.js'
import { type Sql, sql } from './sql/text.js'
import { type Reason, verdictsOf } from './verdicts.js'
import { type Writer, withReceipt } from './writer.js'

/**
 * The record lock. Commits that touch records go one at a time, across all nodes. Each commit is a whole group of
 * units, and readers do not wait.
 */
export const TAKE_RECORD_LOCK = sql`LOCK TABLE record_turn IN EXCLUSIVE MODE`
const ONE_AT_A_TIME = 'TP002'
const MAX_CHECK_LENGTH = 16 * MiB

/** Reads, checks and commits units. */
export class Records {
  private snapshot = ''
  private stamp = 0

  constructor(
    private readonly db: Database,
    private readonly writer: Writer,
    private readonly retention: SqlRetention,
  ) {}

  async read(queries: readonly Query[]): Promise<Snapshot> {
    const asked = queries.map((query) => {
      if (typeof query !== 'string') return { scan: query }
      const [t, k] = splitId(query)
      return { t, k }
    })
    const [first, ...rows] = await this.db.query<{ answer: string; digest: string | null }>(
      sql`SELECT * FROM read(${asked})`,
    )
    if (first?.answer !== this.snapshot) this.stamp++
    this.snapshot = first?.answer as string
    const answers = rows.map(({ answer, digest }) => (digest === null ? answer : { text: answer ?? undefined, digest }))
    return { answers, stamp: this.stamp }
  }

  async check(units: readonly Evidence[]): Promise<boolean[]> {
    const evidence: Round = {}
    const holds: boolean[] = []
    let length = 0
    for (const unit of units) {
      addEvidence(evidence, holds.push(true) - 1, unit)
      length += lengthOf(unit)
      if (length > MAX_CHECK_LENGTH) break
    }
    for (const { u } of await this.db.query<{ u: number }>(sql`SELECT DISTINCT u FROM stale(${evidence}) u`))
      holds[u] = false
    return holds
  }

  async commit(units: readonly Commit[], receipt: Receipt, apart = false): Promise<Verdict[]> {
    const group = groupOf(units, { node: this.db.node, claim: nameOf(receipt) }, apart)
    try {
      const { count, reasons } = await this.writer.write<CommitResult>(receipt, (attempt) =>
        this.statementsFor(group, attempt),
      )
      return verdictsOf(units.slice(0, count), reasons)
    } catch (error) {
      if (sqlStateOf(error) === ONE_AT_A_TIME && !apart) return this.commit(units, receipt, true)
      throw this.db.explain(error, 'This did not commit.')
    }
  }

  private statementsFor({ rounds, count, needsRecordLock }: Group, receipt: Receipt): Sql {
    const { endedMs, failedMs } = this.retention
    const reasons = sql`commit_rounds(${rounds}, ${this.db.node}, ${endedMs}, ${failedMs})`
    const commit = sql`SELECT ${withReceipt(receipt, sql`jsonb_build_object('count', ${count}, 'reasons', ${reasons})`)}`
    return needsRecordLock ? sql`${TAKE_RECORD_LOCK}; ${commit}` : commit
  }

  async didCommit(receipt: Receipt, index: number): Promise<boolean> {
    const result = await this.writer.lookUp<Partial<CommitResult> & { refused?: string[] }>(receipt)
    // A receipt in this form was moved here from SQLite.
    if (result?.refused) return !result.refused.includes(`${receipt.serial}.${index}`)
    return index < (result?.count ?? 0) && !result?.reasons?.some(([u]) => u === index)
  }
}

/** What a commit leaves in its receipt. */
export interface CommitResult {
  readonly count: number
  readonly reasons: Reason[]
}
