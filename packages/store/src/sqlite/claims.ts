import { type Claim, type Claimed, type Job, SUSPECT_AFTER_CRASHES, SUSPECTS_AT_ONCE } from '../job.js'
import type { Hindrance, Limit } from '../limit.js'
import { type Database, prepareAll, prepareArrays, type Statement } from './driver.js'
import { GROUP } from './format-3.js'
import { GroupRound } from './group-round.js'
import { columnsToJob, JOB } from './job-rows.js'
import type { Head, Lanes } from './lanes.js'
import { type Candidate, type Limits, markOf, type Room } from './limits.js'

const CANDIDATE = `seq, keyword, priority, ${GROUP} AS "group", crashes`
const CHOSEN = 'seq IN (SELECT value FROM json_each(?))'

const SQL = {
  take: `UPDATE OR FAIL jobs SET status = 'running', lease = lease + 1, limits = ? WHERE ${CHOSEN}`,
  suspects: `SELECT ${CANDIDATE} FROM jobs WHERE status = 'suspect' ORDER BY crashes, seq`,
  anySuspect: "SELECT 1 FROM jobs WHERE status = 'suspect' LIMIT 1",
  byId: `SELECT ${CANDIDATE} FROM jobs WHERE id = ?
    AND (status = 'waiting' OR status = 'suspect' OR (status = 'delayed' AND due_at <= ?))`,
}

const UNBOUNDED: Room = { count: Infinity }

const isAmong = (keywords: readonly string[], { keyword }: Candidate): boolean =>
  keywords.some((each) => each.toUpperCase() === keyword.toUpperCase())
const limitsOf = (job: Candidate, limits: readonly Limit[]): Limit[] =>
  limits.filter(({ keywords }) => isAmong(keywords, job))

/** Makes waiting jobs run, as far as their limits allow. */
export class Claims {
  private readonly sql: Record<keyof typeof SQL, Statement>
  private readonly taken: (list: string) => unknown[][]

  constructor(
    db: Database,
    private readonly lanes: Lanes,
    private readonly limits: Limits,
  ) {
    this.sql = prepareAll(db, SQL)
    this.taken = prepareArrays(db, `SELECT ${JOB} FROM jobs WHERE ${CHOSEN} ORDER BY seq`)
  }

  fromLane(claim: Claim, now: number): Claimed {
    const { keyword, priority, limits = [] } = claim
    const gauge = limits.length > 0 ? this.limits.gauge(now) : (): Room => UNBOUNDED
    const ofEachGroup = limits.filter(({ perGroup }) => perGroup)
    const ofAll = limits.filter(({ perGroup }) => !perGroup)
    const room = gauge(ofAll, { keyword, priority, seq: 0, group: '' }, true)
    const bounded = { ...claim, limit: Math.min(claim.limit, room.count) }
    const roomOf = ({ seq, group }: Head): Room => gauge(ofEachGroup, { keyword, priority, seq, group }, true)
    const goesByGroups = ofEachGroup.length > 0 || (claim.takesTurns && this.lanes.hasGroups(claim))
    const round = goesByGroups ? new GroupRound(this.lanes, bounded, roomOf) : undefined
    const jobs = this.take(round?.chosen ?? this.oldest(bounded), limits)
    const isHeldByRate =
      room.againInMs !== undefined && jobs.length === room.count && this.lanes.oldest(claim, 1).length > 0
    return { jobs, ...round?.report, ...(isHeldByRate && { againInMs: room.againInMs }) }
  }

  hasSuspects(): boolean {
    return this.sql.anySuspect.get() !== undefined
  }

  suspects(keywords: readonly string[], limits: readonly Limit[], now: number): Job[] {
    const jobs: Job[] = []
    for (const suspect of this.sql.suspects.all<Candidate & Pick<Job, 'crashes'>>()) {
      if (jobs.length === SUSPECTS_AT_ONCE || (jobs.length > 0 && suspect.crashes > SUSPECT_AFTER_CRASHES)) break
      jobs.push(...this.takeIfAllowed(suspect, keywords, limits, now))
    }
    return jobs
  }

  byId(ids: readonly string[], keywords: readonly string[], limits: readonly Limit[], now: number): Job[] {
    return ids.flatMap((id) => {
      const job = this.sql.byId.get<Candidate>(id, -Infinity)
      return job ? this.takeIfAllowed(job, keywords, limits, now) : []
    })
  }

  hindrances(ids: readonly string[], limits: readonly Limit[], now: number): (Hindrance | undefined)[] {
    const gauge = this.limits.gauge(now)
    return ids.map((id) => {
      const job = this.sql.byId.get<Candidate>(id, now)
      return job && gauge(limitsOf(job, limits), job, false).hindrance
    })
  }

  private oldest(claim: Claim): number[] {
    const chosen: number[] = []
    let total = 0
    for (const { seq, bytes } of this.lanes.oldest(claim, claim.limit)) {
      chosen.push(seq)
      total += bytes
      if (total >= claim.bytes) break
    }
    return chosen
  }

  private takeIfAllowed(job: Candidate, keywords: readonly string[], limits: readonly Limit[], now: number): Job[] {
    if (!isAmong(keywords, job)) return []
    const own = limitsOf(job, limits)
    return own.length > 0 && this.limits.gauge(now)(own, job, false).count === 0 ? [] : this.take([job.seq], own)
  }

  private take(chosen: readonly number[], limits: readonly Limit[]): Job[] {
    if (chosen.length === 0) return []
    const list = JSON.stringify(chosen)
    this.sql.take.run(markOf(limits), list)
    const jobs = this.taken(list).map(columnsToJob)
    this.limits.holdSlots(jobs, limits)
    return jobs
  }
}
