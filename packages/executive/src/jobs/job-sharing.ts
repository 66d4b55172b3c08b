import { clearTimeout, setTimeout } from 'node:timers'
import type { Cluster } from '@tpos/store'
import type { Backlog } from './claimed-jobs.js'
import type { Intake } from './claimer.js'

const LOOK_MS = 200
/** A job that has been claimed for this long without starting is offered to the other nodes. */
const STALLED_MS = 200
/** What this node wants is written again after so many looks, since a lapse of its lease wipes that. */
const REPEAT_EVERY = 10

/**
 * Moves claimed jobs from a node that cannot start them to one that can. Each node shows the keywords for which it
 * has a free seat. A job is given back only if another node shows its keyword, so while all are busy it keeps its
 * place in this node's scheduler, and with that its bound on bypasses.
 */
export class JobSharing {
  private timer: NodeJS.Timeout | undefined
  private shown = ''
  private looks = 0
  private isStopped = false

  constructor(
    private readonly cluster: Pick<Cluster, 'exchangeWants'>,
    private readonly intake: Pick<Intake, 'startableKeywords' | 'leaveToOthers'>,
    private readonly backlog: Pick<Backlog, 'stalled' | 'handOver'>,
  ) {
    this.lookLater()
  }

  stop(): void {
    this.isStopped = true
    clearTimeout(this.timer)
  }

  private lookLater(): void {
    // The heartbeat reports trouble with the store.
    const look = (): unknown =>
      this.look()
        .catch(() => {})
        .then(() => this.isStopped || this.lookLater())
    this.timer = setTimeout(look, LOOK_MS).unref()
  }

  private async look(): Promise<void> {
    const { intake, backlog } = this
    const ours = intake.startableKeywords().map((keyword) => keyword.toUpperCase())
    const isDue = ours.join(' ') !== this.shown || (++this.looks % REPEAT_EVERY === 0 && ours.length > 0)
    if (!isDue && backlog.stalled(STALLED_MS).length === 0) return
    const theirs = new Set(await this.cluster.exchangeWants(ours))
    this.shown = ours.join(' ')
    if (theirs.size === 0) return
    for (const ticket of backlog.stalled(STALLED_MS))
      if (theirs.has(ticket.name.toUpperCase()) && backlog.handOver(ticket)) intake.leaveToOthers(ticket.job)
  }
}
