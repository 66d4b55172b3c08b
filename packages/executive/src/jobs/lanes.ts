import type { Claim, Job, Lane } from '@tpos/store'
import type { Route } from '../transaction/route.js'
import { ClaimBudget } from './claim-budget.js'

const MIN_WINDOW = 256
const MAX_CLAIM = 1024

/** The jobs of one keyword at one priority. */
export interface LaneState extends Lane {
  /** How many of the lane's jobs are claimed and have not ended. */
  held: number
  mayHaveMore: boolean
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
  private readonly lanes = new Map<string, LaneState>()

  constructor(
    private readonly maxTasks: number,
    private readonly maxBytes: number,
    /** Set in a cluster. */
    private readonly cpus: number | undefined,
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
        leftUntil: 0,
        budget: this.cpus ? new ClaimBudget() : undefined,
      }
      this.lanes.set(name, lane)
    }
    return lane
  }

  weigh(job: Job, sign: 1 | -1): void {
    this.get(job).held += sign
    this.heldBytes += sign * (job.input.length + job.state.length + job.terms.length)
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
    const bytes = (this.maxBytes - this.heldBytes) / wanting.length
    return wanting.flatMap(({ keyword, priority, held, budget }) => {
      const { owner } = routeOf(keyword) as Route
      const seats = owner.processor.concurrency * owner.processor.copyLimit
      let window = Math.min(this.maxTasks, Math.max(MIN_WINDOW, 2 * seats))
      for (const other of all)
        if (other.priority > priority && routeOf(other.keyword)?.owner === owner) window -= other.held
      // Refilling by halves keeps claims large, and still leaves a job for every seat.
      if (held > 0 && (held > window / 2 || bytes <= 0)) return []
      const room = budget?.room(Math.min(this.cpus as number, seats), now) ?? MAX_CLAIM
      return room > 0
        ? [{ keyword, priority, limit: Math.max(1, Math.min(MAX_CLAIM, window - held, room)), bytes }]
        : []
    })
  }
}
