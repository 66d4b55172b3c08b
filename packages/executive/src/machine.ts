import type { Copy, Scheduler } from '@tpos/kernel'
import type { InputSpace } from './admission/input-space.js'
import type { Idempotency } from './admission/keys.js'
import type { Catalog } from './copies/catalog.js'
import type { LiveCopy } from './copies/live-copy.js'
import type { Reloader } from './copies/reloader.js'
import type { Clock } from './host/clock.js'
import type { Backlog } from './jobs/claimed-jobs.js'
import type { Intake } from './jobs/claimer.js'
import type { Doubts } from './jobs/doubts.js'
import type { Desk } from './jobs/job-verbs.js'
import type { Followers } from './jobs/result-waiters.js'
import type { Post } from './mail/mailboxes.js'
import type { Observer } from './observe/observer.js'
import type { Trace } from './observe/trace.js'
import type { Config } from './options.js'
import type { Terminator } from './transaction/terminator.js'
import type { Ticket } from './transaction/transaction.js'
import type { Chains } from './units/chains.js'
import type { Commitment } from './units/commitment.js'
import type { Services } from './units/handler-requests.js'

/** The parts of an executive, as they see each other. */
export interface Machine {
  readonly config: Config
  readonly clock: Clock
  readonly scheduler: Scheduler<Ticket>
  readonly catalog: Catalog
  readonly services: Services
  readonly chains: Chains
  readonly commitment: Commitment
  readonly terminator: Terminator
  readonly trace: Trace | undefined
  readonly observer: Observer
  readonly reloader: Reloader
  readonly desk: Desk
  readonly doubts: Doubts
  readonly post: Post
  /** Told when a terminal's conversation has changed in the store. */
  onTurn?(terminal: string): void
  readonly intake: Intake
  readonly backlog: Backlog
  readonly followers: Followers
  readonly idempotency: Idempotency
  readonly inputSpace: InputSpace
  /** Every thread and child process that has not ended. */
  readonly copies: Set<LiveCopy>
  /** Those of them that stand for a copy in the scheduler. */
  readonly assigned: Map<Copy<Ticket>, LiveCopy>
  /** When `close` stops waiting for work, once it has been called. */
  readonly closesAt: number | undefined
  /** Set once `close` has stopped waiting for work. Nothing is loaded or dispatched after that. */
  readonly isStopping: boolean
  /** Runs the scheduler now. Not for use from within the scheduler, or while a link is delivering. */
  advance(): void
  /** Runs it once the present synchronous work is done. */
  advanceSoon(): void
}
