import { isStorable } from '@tpos/protocol'
import {
  type Claim,
  type Claimed,
  type Hindrance,
  type Job,
  type Limit,
  type Start,
  SUSPECTS_AT_ONCE,
  withoutNulls,
} from '@tpos/store'
import { type Database, isClean } from './database.js'
import { CLAIMED } from './job-columns.js'
import { nameOf, type Receipt } from './receipts.js'
import { type Sql, sql, texts } from './sql/text.js'
import { SYNCED, UNSYNCED, type Writer, withReceipt } from './writer.js'

/** Limits may hold the first suspects back, so a claim looks at this many. */
const MAX_SUSPECTS_SEEN = 1024

/** A job, or else what a lane has to say beside its jobs. */
type LaneRow = Job & { lane: number; round: Omit<Claimed, 'jobs'> | null }

const hasRate = (limits: readonly Limit[] = []): boolean => limits.some(({ rate }) => rate)

/** Takes jobs for this node, as far as limits allow. */
export class Claims {
  constructor(
    private readonly db: Database,
    private readonly writer: Writer,
  ) {}

  async fromLanes(claims: readonly Claim[], receipt: Receipt): Promise<Claimed[]> {
    const rows = await this.take<LaneRow>(
      receipt,
      claims.some(({ limits }) => hasRate(limits)),
      sql`SELECT lane, round, ${CLAIMED} FROM (
        SELECT lane_index AS lane, round, (job).* FROM claim_lanes(${claims}, ${this.db.node}, ${nameOf(receipt)})) taken ORDER BY seq`,
    )
    const answers: Claimed[] = claims.map(() => ({ jobs: [] }))
    for (const { lane, round, ...job } of rows) {
      const answer = answers[lane] as Claimed
      if (round) Object.assign(answer, round)
      else answer.jobs.push(withoutNulls(job))
    }
    return answers
  }

  suspects(keywords: readonly string[], limits: readonly Limit[], receipt: Receipt): Promise<Job[]> {
    const ids = sql`SELECT id FROM jobs WHERE status = 'suspect' AND ${among(keywords)} ORDER BY crashes, seq LIMIT ${MAX_SUSPECTS_SEEN}`
    return this.singly(ids, limits, sql`true, ${SUSPECTS_AT_ONCE}`, receipt)
  }

  byId(
    ids: readonly string[],
    keywords: readonly string[],
    limits: readonly Limit[],
    receipt: Receipt,
  ): Promise<Job[]> {
    const known = sql`SELECT id FROM jobs WHERE id = ANY ${texts(ids)} AND ${among(keywords)} ORDER BY seq`
    return this.singly(known, limits, sql`false, NULL`, receipt)
  }

  async noteStarts(starts: readonly Start[]): Promise<void> {
    await this.db.query(sql`${UNSYNCED}; SELECT note_starts(${starts})`, this.db.writers)
  }

  async hindrances(ids: readonly string[], limits: readonly Limit[]): Promise<(Hindrance | undefined)[]> {
    const rows = await this.db.query<{ id: string; hindrance: Hindrance | null }>(
      sql`SELECT id, hindrance_of(id, ${limits}) AS hindrance FROM jsonb_array_elements_text(${ids.filter(isStorable)}) id`,
    )
    const found = new Map(rows.map(({ id, hindrance }) => [id, hindrance]))
    return ids.map((id) => found.get(id) ?? undefined)
  }

  private async singly(ids: Sql, limits: readonly Limit[], bounds: Sql, receipt: Receipt): Promise<Job[]> {
    const taking = sql`SELECT ${CLAIMED} FROM claim_singly(ARRAY(${ids}), ${limits}, ${bounds}, ${this.db.node}, ${nameOf(receipt)}) ORDER BY seq`
    return (await this.take<Job>(receipt, hasRate(limits), taking)).map(withoutNulls)
  }

  /**
   * Most claims need not be synced: if a crash of the server undoes the claim, the lease is void, and the job is claimed
   * again. But a rate would then forget a start.
   */
  private async take<Row>(receipt: Receipt, isSynced: boolean, statement: Sql): Promise<Row[]> {
    const { db } = this
    const client = await db.connect(db.writers)
    try {
      return await db.transactAndRelease<Row>(
        client,
        sql`${isSynced ? SYNCED : UNSYNCED}; SELECT ${withReceipt(receipt, sql`'"claimed"'`)}; ${statement}`,
      )
    } catch (error) {
      if (!isClean(error)) this.writer.noteLostClaim(receipt)
      throw error
    }
  }
}

function among(keywords: readonly string[]): Sql {
  return sql`upper(keyword) IN (SELECT upper(value COLLATE "C") FROM jsonb_array_elements_text(${keywords}))`
}
