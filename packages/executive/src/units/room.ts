import { Chains, type ChainsNeeds } from './chains.js'
import { Commitment, type CommitmentNeeds } from './commitment.js'
import { Conflicts, type ConflictsNeeds } from './conflicts.js'
import { Contests } from './contests.js'
import { Effects, type EffectsNeeds } from './effects.js'
import { HandlerRequests, type HandlerRequestsNeeds } from './handler-requests.js'
import { HostedReads, type HostedReadsNeeds } from './hosted-reads.js'
import { OnceEffects, type OnceEffectsNeeds } from './once-effects.js'
import { Pipeline } from './pipeline.js'
import { Reserving, type ReservingNeeds } from './reserving.js'
import { Starts, type StartsNeeds } from './starts.js'
import { Statements, type StatementsNeeds } from './statements.js'
import { UnitEnds, type UnitEndsNeeds } from './unit-ends.js'
import { Verdicts, type VerdictsNeeds } from './verdicts.js'

/** What the room's parts give each other. */
// biome-ignore format: a list of words
type Own = keyof UnitsRoom | 'verdicts' | 'hostedReads' | 'statements' | 'effects' | 'onGranted' | 'offer' | 'halt'

// biome-ignore format: a list of words
export type UnitsRoomNeeds = Omit<
  ReservingNeeds & StartsNeeds & ConflictsNeeds & ChainsNeeds & VerdictsNeeds & CommitmentNeeds & UnitEndsNeeds &
  HostedReadsNeeds & StatementsNeeds & EffectsNeeds & OnceEffectsNeeds & HandlerRequestsNeeds,
  Own
>

export interface UnitsRoom {
  readonly contests: Contests
  readonly pipeline: Pipeline
  readonly reserving: Reserving
  readonly starts: Starts
  readonly conflicts: Conflicts
  readonly chains: Chains
  readonly commitment: Commitment
  readonly unitEnds: UnitEnds
  readonly onceEffects: OnceEffects
  readonly handlerRequests: HandlerRequests
}

/** Builds the room in which a unit is put together, waits for its records, commits and gets its verdict. */
// biome-ignore format: one part at a time
export function buildUnits(needs: UnitsRoomNeeds): UnitsRoom {
  const { clock, loop, closing, logger, ids, store, commits, scheduler, terminator, routes, authorize, observer } = needs
  const { keys, limitGate, claimer, startMarks, submissions, resultWaiters, doubts, mailboxes, turned, hasKeyword, promptExpiryMs, mailBounds } = needs
  const contests = new Contests()
  const pipeline = new Pipeline()
  const reserving = new Reserving({
    clock, loop, closing, store, scheduler, terminator, contests, pipeline,
    onGranted: (chain) => commitment.order(chain),
  })
  const starts = new Starts({ clock, loop, scheduler, contests, reserving })
  const conflicts: Conflicts = new Conflicts({ terminator, contests, reserving, halt: (root, reason) => chains.halt(root, reason) })
  const chains = new Chains({ clock, loop, logger, store, scheduler, terminator, routes, authorize, limitGate, contests, conflicts, hasKeyword, observer })
  const verdicts: Verdicts = new Verdicts({
    clock, loop, terminator, contests, reserving, conflicts, keys, claimer, resultWaiters, mailboxes, turned, observer,
    offer: (chain) => commitment.offer(chain),
  })
  const commitment: Commitment = new Commitment({ loop, closing, ids, store, commits, terminator, contests, pipeline, reserving, conflicts, verdicts, doubts })
  const unitEnds = new UnitEnds({ clock, ids, promptExpiryMs, scheduler, terminator, chains, commitment, verdicts, observer })
  const onceEffects = new OnceEffects({ clock, closing, ids, store, commits, terminator, conflicts })
  const handlerRequests = new HandlerRequests({
    pipeline, chains, unitEnds, onceEffects, startMarks,
    hostedReads: new HostedReads({ loop, store, terminator, contests, pipeline, reserving, unitEnds }),
    statements: new Statements({ loop, store, terminator, contests, conflicts, chains, unitEnds }),
    effects: new Effects({ logger, ids, mailBounds, routes, authorize, keys, submissions }),
  })
  return { contests, pipeline, reserving, starts, conflicts, chains, commitment, unitEnds, onceEffects, handlerRequests }
}
