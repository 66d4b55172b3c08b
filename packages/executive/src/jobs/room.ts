import { Doubts } from '@tpos/queue'
import { ClaimedJobs, type ClaimedJobsNeeds } from './claimed-jobs.js'
import { Claimer, type ClaimerNeeds } from './claimer.js'
import { ClusterWatch, type ClusterWatchNeeds } from './cluster-watch.js'
import { JobVerbs, type JobVerbsNeeds } from './job-verbs.js'
import { ResultWaiters, type ResultWaitersNeeds } from './result-waiters.js'

export type JobsRoomNeeds = Omit<
  ClaimerNeeds & ClaimedJobsNeeds & ResultWaitersNeeds & JobVerbsNeeds & ClusterWatchNeeds,
  keyof JobsRoom
>

export interface JobsRoom {
  readonly doubts: Doubts
  readonly claimer: Claimer
  readonly claimedJobs: ClaimedJobs
  readonly resultWaiters: ResultWaiters
  readonly jobVerbs: JobVerbs
  /** Only where several executives share the store. */
  readonly clusterWatch: ClusterWatch | undefined
}

/** Builds the room in which jobs are submitted, claimed, retried and waited for. */
// biome-ignore format: one part at a time
export function buildJobs(needs: JobsRoomNeeds): JobsRoom {
  const { clock, loop, closing, logger, ids, chance, limits, store, commits, finds, scheduler, terminator } = needs
  const { routes, processors, authorize, keys, mailboxes, turned, observer } = needs
  const doubts = new Doubts(clock, store, (unit) => commits.get(unit))
  const claimer: Claimer = new Claimer({
    clock, closing, logger, limits, store, scheduler, routes, processors,
    get claimedJobs() { return claimedJobs },
    get resultWaiters() { return resultWaiters },
  })
  const resultWaiters: ResultWaiters = new ResultWaiters({
    clock, closing, limits, store, finds, terminator, routes, doubts, claimer,
    get claimedJobs() { return claimedJobs },
  })
  const claimedJobs: ClaimedJobs = new ClaimedJobs({
    clock, loop, closing, logger, chance, store, commits, scheduler, terminator, routes, keys, claimer, resultWaiters, observer,
  })
  const jobVerbs = new JobVerbs({
    clock, loop, closing, ids, limits, store, finds, routes, authorize, keys, doubts, claimer, claimedJobs, resultWaiters, observer,
  })
  const clusterWatch =
    store.cluster && new ClusterWatch({ clock, closing, logger, claimer, claimedJobs, resultWaiters, mailboxes, turned }, store.cluster)
  return { doubts, claimer, claimedJobs, resultWaiters, jobVerbs, clusterWatch }
}
