import type { Timer } from '@tpos/link'
import type { Cluster, News } from '@tpos/store'
import { writeLog } from '../host/logger.js'
import type { Machine } from '../machine.js'
import { JobSharing } from './job-sharing.js'

const POLL_MS = 1000
/** Of the jobs that someone waits for, each poll looks at so many, in rotation. */
const POLL_JOBS = 10_000

/** Keeps a node up with what the others on its store have done: at once by their news, and failing that by looking. */
export class ClusterWatch {
  private timer: Timer | undefined
  private unpolled: string[] = []
  private isOutOfTouch = false
  private readonly sharing: JobSharing

  constructor(
    private readonly machine: Machine,
    private readonly cluster: Cluster,
  ) {
    cluster.listen((news) => this.hear(news))
    this.sharing = new JobSharing(machine.clock.time, cluster, machine.claimer, machine.claimedJobs)
    this.pollLater()
  }

  stop(): void {
    this.sharing.stop()
    this.timer?.cancel()
  }

  private hear({ lanes = [], survey, ended = [], mail = [], turns = [], trouble, missed }: News): void {
    const { claimer, resultWaiters, claimedJobs, mailboxes, config } = this.machine
    const { isStopping } = this.machine.closing
    if (isStopping) return
    for (const [keyword, priority, delayMs] of lanes) claimer.queued({ keyword, priority }, delayMs)
    if (survey || missed) claimer.survey()
    for (const id of ended) resultWaiters.refresh(id)
    for (const name of mail) mailboxes.arrived(name)
    for (const terminal of turns) this.machine.onTurn?.(terminal)
    // If this fails, the store still refuses their commits.
    claimedJobs.dropLost(this.cluster, missed ? undefined : ended).catch(() => {})
    if (trouble) writeLog(config.logger, 'error', {}, trouble)
    else if (missed && this.isOutOfTouch) writeLog(config.logger, 'warn', {}, 'the store is back.')
    if (trouble || missed) this.isOutOfTouch = Boolean(trouble)
  }

  private pollLater(): void {
    // The heartbeat reports trouble with the store.
    const poll = (): unknown =>
      this.poll()
        .catch(() => {})
        .then(() => this.machine.closing.isStopping || this.pollLater())
    this.timer = this.machine.clock.time.after(POLL_MS, poll, false)
  }

  private async poll(): Promise<void> {
    const { claimer, resultWaiters, claimedJobs, mailboxes } = this.machine
    claimer.survey()
    if (this.unpolled.length === 0) this.unpolled = resultWaiters.watchedJobs()
    const ids = this.unpolled.splice(0, POLL_JOBS).filter((id) => !claimedJobs.holds(id))
    const leases = ids.length > 0 ? await this.cluster.leases(ids) : []
    for (const [i, id] of ids.entries()) if (leases[i] === undefined) resultWaiters.refresh(id)
    await claimedJobs.dropLost(this.cluster)
    const cursors = mailboxes.cursors()
    if (cursors.length > 0) for (const name of await this.cluster.withMail(cursors)) mailboxes.arrived(name)
  }
}
