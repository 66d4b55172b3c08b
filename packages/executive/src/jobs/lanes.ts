import type { Claim, Claimed, Job, Lane } from '@tpos/store'
import type { Route } from '../transaction/route.js'
import { ClaimBudget } from './claim-budget.js'

const MIN_WINDOW = 256
const MAX_CLAIM = 1024

/** The jobs of one keyword at one priority. */
export interface LaneState extends Lane {
  /** How many of the lane's jobs are claimed and have not ended. */
  held: number
  mayHaveMore: boolean
  /** Where the lane's turns among groups have got to. */
  cursor: string | undefined
  /** How often claims that gave nothing have come round to the first group. */
  emptyRounds: number
  /** Counts the claims that gave jobs, of all lanes, up to this lane's latest. */
  servedAt: number
  /** Until this time the lane is left to other nodes, unless this node has a free seat. */
  leftUntil: number
  /** Only a lane in a cluster has a budget. */
  readonly budget: ClaimBudget | undefined
}

/**
 * Decides how many of the stored jobs come into memory. Each lane has a window of its own, less what more urgent
 * lanes of its processor hold: bulk work cannot keep an urgent job on disk, and always has one job in the
 * scheduler for the policy to promote.
 */
export class Lanes {
  private heldBytes = 0
  private served = 0
  private readonly lanes = new Map<string, LaneState>()

  constructor(
    private readonly maxTasks: number,
    private readonly maxBytes: number,
    /** Set in a cluster. */
    private readonly cpus: number | undefined,
    private readonly takesTurns = false,
  ) {}

  get mayHaveMore(): boolean {
    for (const lane of this.lanes.values()) if (lane.mayHaveMore) return true
    return false
  }

  get({ keyword, priority }: Lane): LaneState {
    const name = `${priority} ${keyword}`
    let lane = this.lanes.get(name)
    if (!lane) {
      lane = {
        keyword,
        priority,
        held: 0,
        mayHaveMore: false,
        cursor: undefined,
        emptyRounds: 0,
        servedAt: 0,
        leftUntil: 0,
        budget: this.cpus ? new ClaimBudget() : undefined,
      }
      this.lanes.set(name, lane)
    }
    return lane
  }

  weigh(job: Job, sign: 1 | -1): void {
    this.get(job).held += sign
    this.heldBytes += sign * weightOf(job)
  }

  /** The lanes of these keywords may have jobs that a limit no longer holds back. */
  wake(isAffected: (keyword: string) => boolean): void {
    for (const lane of this.lanes.values()) {
      if (!isAffected(lane.keyword)) continue
      lane.mayHaveMore = true
      lane.emptyRounds = 0
    }
  }

  /** Takes the store's answer to a claim. */
  claimed(claim: Claim, { jobs, cursor, hasWrapped, isCut }: Claimed): void {
    const lane = this.get(claim)
    lane.cursor = cursor
    if (jobs.length > 0) lane.servedAt = ++this.served
    lane.emptyRounds = jobs.length > 0 || !isCut ? 0 : lane.emptyRounds + Number(hasWrapped ?? false)
    // Without a limit, only an empty answer is sure to mean an empty lane. With one, the end of each job wakes the lane.
    const isFull = claim.limits
      ? jobs.length === claim.limit || jobs.reduce((sum, job) => sum + weightOf(job), 0) >= claim.bytes / 4
      : true
    // Two wraps make at least one whole round.
    if ((jobs.length > 0 && isFull) || (isCut && lane.emptyRounds < 2)) lane.mayHaveMore = true
    else lane.emptyRounds = 0
  }

  /** What to claim now. `routeOf` gives nothing for a keyword that cannot be served. */
  claims(
    routeOf: (keyword: string) => Route | undefined,
    canStart: (keyword: string) => boolean,
    now: number,
  ): Claim[] {
    const all = [...this.lanes.values()]
    const wanting = all.filter(
      ({ mayHaveMore, keyword, leftUntil }) =>
        mayHaveMore && routeOf(keyword) && (now >= leftUntil || canStart(keyword)),
    )
    // Lanes that share a limit get its room by priority, and then in turn.
    wanting.sort((a, b) => b.priority - a.priority || a.servedAt - b.servedAt)
    const { takesTurns } = this
    const bytes = (this.maxBytes - this.heldBytes) / wanting.length
    return wanting.flatMap(({ keyword, priority, held, budget, cursor }) => {
      const { owner, limits } = routeOf(keyword) as Route
      const seats = owner.processor.concurrency * owner.processor.copyLimit
      let window = Math.min(this.maxTasks, Math.max(MIN_WINDOW, 2 * seats))
      for (const other of all)
        if (other.priority > priority && routeOf(other.keyword)?.owner === owner) window -= other.held
      // Refilling by halves keeps claims large, and still leaves a job for every seat.
      if (held > 0 && (held > window / 2 || bytes <= 0)) return []
      const room = budget?.room(Math.min(this.cpus as number, seats), now) ?? MAX_CLAIM
      return room > 0
        ? [
            {
              keyword,
              priority,
              limit: Math.max(1, Math.min(MAX_CLAIM, window - held, room)),
              bytes,
              takesTurns,
              cursor,
              limits,
            },
          ]
        : []
    })
  }
}

const weightOf = ({ input, state, terms }: Job): number => input.length + state.length + terms.length
