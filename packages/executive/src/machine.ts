import type { Copy, Scheduler } from '@tpos/kernel'
import type { Store } from '@tpos/store'
import type { InputSpace } from './admission/input-space.js'
import type { Keys } from './admission/keys.js'
import type { Catalog } from './copies/catalog.js'
import type { LiveCopy } from './copies/live-copy.js'
import type { Reloader } from './copies/reloader.js'
import type { Chance } from './host/chance.js'
import type { Clock } from './host/clock.js'
import type { Closing } from './host/closing.js'
import type { Ids } from './host/ids.js'
import type { Logger } from './host/logger.js'
import type { Loop } from './host/loop.js'
import type { ClaimedJobs } from './jobs/claimed-jobs.js'
import type { Claimer } from './jobs/claimer.js'
import type { Doubts } from './jobs/doubts.js'
import type { JobVerbs } from './jobs/job-verbs.js'
import type { ResultWaiters } from './jobs/result-waiters.js'
import type { Mailboxes } from './mail/mailboxes.js'
import type { Observer } from './observe/observer.js'
import type { Trace } from './observe/trace.js'
import type { Config } from './options.js'
import type { Terminator } from './transaction/terminator.js'
import type { Transaction } from './transaction/transaction.js'
import type { Chains } from './units/chains.js'
import type { Commitment } from './units/commitment.js'
import type { HandlerRequests } from './units/handler-requests.js'

/** The parts of an executive, as they see each other. */
export interface Machine {
  readonly config: Config
  readonly clock: Clock
  readonly scheduler: Scheduler<Transaction>
  readonly catalog: Catalog
  readonly handlerRequests: HandlerRequests
  readonly chains: Chains
  readonly commitment: Commitment
  readonly terminator: Terminator
  readonly trace: Trace | undefined
  readonly observer: Observer
  readonly reloader: Reloader
  readonly jobVerbs: JobVerbs
  readonly doubts: Doubts
  readonly mailboxes: Mailboxes
  /** Told when a terminal's conversation has changed in the store. */
  onTurn?(terminal: string): void
  readonly claimer: Claimer
  readonly claimedJobs: ClaimedJobs
  readonly resultWaiters: ResultWaiters
  readonly keys: Keys
  readonly inputSpace: InputSpace
  /** Every thread and child process that has not ended. */
  readonly copies: Set<LiveCopy>
  /** Those of them that stand for a copy in the scheduler. */
  readonly assigned: Map<Copy<Transaction>, LiveCopy>
  readonly closing: Closing
  readonly loop: Loop
  readonly store: Store
  readonly logger: Logger
  readonly ids: Ids
  readonly chance: Chance
}
