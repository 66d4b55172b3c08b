import type { Copy, Scheduler } from '@tpos/kernel'
import type { Catalog } from './catalog.js'
import type { Chains } from './chains.js'
import type { Clock } from './clock.js'
import type { Commitment } from './commitment.js'
import type { InputSpace } from './input-space.js'
import type { Backlog } from './jobs/backlog.js'
import type { Desk } from './jobs/desk.js'
import type { Doubts } from './jobs/doubts.js'
import type { Followers } from './jobs/followers.js'
import type { Idempotency } from './jobs/idempotency.js'
import type { Intake } from './jobs/intake.js'
import type { LiveCopy } from './live-copy.js'
import type { Observer } from './observe/observer.js'
import type { Trace } from './observe/trace.js'
import type { Config } from './options.js'
import type { Post } from './post.js'
import type { Reloader } from './reload/reloader.js'
import type { Services } from './services.js'
import type { Terminator } from './terminator.js'
import type { Ticket } from './ticket.js'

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
