import type { Timer } from '@tpos/link'
import { type Logger, writeLog } from '@tpos/link'
import type { Cluster, News } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { ClaimedJobs } from './claimed-jobs.js'
import type { Claimer } from './claimer.js'
import type { ForeignChanges } from './foreign-changes.js'
import { JobSharing } from './job-sharing.js'
import type { ResultWaiters } from './result-waiters.js'

const POLL_MS = 1000

export interface ClusterWatchNeeds {
  readonly clock: Pick<Clock, 'time'>
  readonly closing: Closing
  readonly logger: Logger
  readonly claimer: Pick<Claimer, 'queued' | 'survey' | 'startableKeywords' | 'leaveToOthers'>
  readonly claimedJobs: Pick<ClaimedJobs, 'dropLost' | 'stalled' | 'handOver'>
  readonly resultWaiters: Pick<ResultWaiters, 'refresh'>
  readonly foreignChanges: Pick<ForeignChanges, 'checkJobs'>
  readonly mailboxes: {
    arrived(name: string): void
    /** How far each mailbox has been read, for the mailboxes whose readers have run out of letters. */
    cursors(): [name: string, seq: number][]
  }
  /** Told when a terminal's conversation has changed in the store. */
  readonly turned: (terminal: string) => void
}

/** Keeps a node up with what the other nodes on its store have done: at once by their news, or else by polling. */
export class ClusterWatch {
  private timer: Timer | undefined
  private isOutOfTouch = false
  private readonly sharing: JobSharing

  constructor(
    private readonly needs: ClusterWatchNeeds,
    private readonly cluster: Cluster,
  ) {
    cluster.listen((news) => this.hear(news))
    this.sharing = new JobSharing(needs.clock.time, cluster, needs.claimer, needs.claimedJobs)
    this.pollLater()
  }

  stop(): void {
    this.sharing.stop()
    this.timer?.cancel()
  }

  private hear({ lanes = [], survey, ended = [], mail = [], turns = [], trouble, missed }: News): void {
    const { claimer, resultWaiters, claimedJobs, mailboxes, logger } = this.needs
    const { isStopping } = this.needs.closing
    if (isStopping) return
    for (const [keyword, priority, delayMs] of lanes) claimer.queued({ keyword, priority }, delayMs)
    if (survey || missed) claimer.survey()
    for (const id of ended) resultWaiters.refresh(id)
    for (const name of mail) mailboxes.arrived(name)
    for (const terminal of turns) this.needs.turned(terminal)
    // If this fails, the store still refuses the commits of lost jobs.
    claimedJobs.dropLost(this.cluster, missed ? undefined : ended).catch(() => {})
    if (trouble) writeLog(logger, 'error', {}, trouble)
    else if (missed && this.isOutOfTouch) writeLog(logger, 'warn', {}, 'the store is back.')
    if (trouble || missed) this.isOutOfTouch = Boolean(trouble)
  }

  private pollLater(): void {
    // The heartbeat reports trouble with the store.
    const poll = (): unknown =>
      this.poll()
        .catch(() => {})
        .then(() => this.needs.closing.isStopping || this.pollLater())
    this.timer = this.needs.clock.time.after(POLL_MS, poll, false)
  }

  private async poll(): Promise<void> {
    const { claimer, foreignChanges, mailboxes } = this.needs
    claimer.survey()
    await foreignChanges.checkJobs()
    const cursors = mailboxes.cursors()
    if (cursors.length > 0) for (const name of await this.cluster.withMail(cursors)) mailboxes.arrived(name)
  }
}
