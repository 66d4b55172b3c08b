import type { Time, Timer } from '@tpos/link'
import type { Cluster } from '@tpos/store'
import type { ClaimedJobs } from './claimed-jobs.js'
import type { Claimer } from './claimer.js'

const LOOK_MS = 200
/** A job that has been claimed for this long without starting is offered to the other nodes. */
const STALLED_MS = 200
/** What this node wants is written again after so many looks, since a lapse of its lease wipes the list. */
const REPEAT_EVERY = 10

/**
 * Moves claimed jobs from a node that cannot start them to a node that can. Each node shows the keywords for which it
 * has a free seat. A job is given back only if another node shows its keyword, so while all are busy the job keeps its
 * place in this node's scheduler, and with that its bound on bypasses.
 */
export class JobSharing {
  private timer: Timer | undefined
  private shown = ''
  private looks = 0
  private isStopped = false

  constructor(
    private readonly time: Pick<Time, 'after'>,
    private readonly cluster: Pick<Cluster, 'exchangeWants'>,
    private readonly claimer: Pick<Claimer, 'startableKeywords' | 'leaveToOthers'>,
    private readonly claimedJobs: Pick<ClaimedJobs, 'stalled' | 'handOver'>,
  ) {
    this.lookLater()
  }

  stop(): void {
    this.isStopped = true
    this.timer?.cancel()
  }

  private lookLater(): void {
    // The heartbeat reports trouble with the store.
    const look = (): unknown =>
      this.look()
        .catch(() => {})
        .then(() => this.isStopped || this.lookLater())
    this.timer = this.time.after(LOOK_MS, look, false)
  }

  private async look(): Promise<void> {
    const { claimer, claimedJobs } = this
    const ours = claimer.startableKeywords().map((keyword) => keyword.toUpperCase())
    const isDue = ours.join(' ') !== this.shown || (++this.looks % REPEAT_EVERY === 0 && ours.length > 0)
    if (!isDue && claimedJobs.stalled(STALLED_MS).length === 0) return
    const theirs = new Set(await this.cluster.exchangeWants(ours))
    this.shown = ours.join(' ')
    if (theirs.size === 0) return
    for (const transaction of claimedJobs.stalled(STALLED_MS))
      if (theirs.has(transaction.name.toUpperCase()) && claimedJobs.handOver(transaction))
        claimer.leaveToOthers(transaction.job)
  }
}
