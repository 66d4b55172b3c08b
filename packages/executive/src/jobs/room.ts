import { Doubts, type JobsInHand, ScheduleVerbs, Submissions, type SubmissionsNeeds } from '@tpos/queue'
import type { Cluster, Timetable } from '@tpos/store'
import { closedError } from '../transaction/refusals.js'
import type { Transaction } from '../transaction/transaction.js'
import { ClaimedJobs, type ClaimedJobsNeeds } from './claimed-jobs.js'
import { Claimer, type ClaimerNeeds } from './claimer.js'
import { ClusterWatch, type ClusterWatchNeeds } from './cluster-watch.js'
import { Declarer, type DeclarerNeeds } from './declarer.js'
import { ForeignChanges, type ForeignChangesNeeds } from './foreign-changes.js'
import { JobLimits, type JobLimitsNeeds } from './job-limits.js'
import { JobProgress, type JobProgressNeeds } from './job-progress.js'
import { JobVerbs, type JobVerbsNeeds } from './job-verbs.js'
import { ResultWaiters, type ResultWaitersNeeds } from './result-waiters.js'
import { Schedules, type SchedulesNeeds } from './schedules.js'
import { StartMarks, type StartMarksNeeds } from './start-marks.js'
import { StoreHealth, type StoreHealthNeeds } from './store-health.js'
import { TryRecords, type TryRecordsNeeds } from './try-records.js'

// biome-ignore format: a list of words
export type JobsRoomNeeds = Omit<
  ClaimerNeeds & ClaimedJobsNeeds & ResultWaitersNeeds & JobVerbsNeeds & ClusterWatchNeeds & DeclarerNeeds & ForeignChangesNeeds &
  JobLimitsNeeds & JobProgressNeeds & SchedulesNeeds & StartMarksNeeds & StoreHealthNeeds & TryRecordsNeeds & SubmissionsNeeds,
  keyof JobsRoom | 'tryRecords' | 'inHand' | 'whyClosed'
> & {
  readonly store: Timetable & Partial<Pick<Cluster, 'submitWith'>>
  readonly limitGate: { whyWaits(transaction: Transaction): string | undefined }
}

export interface JobsRoom {
  readonly doubts: Doubts
  readonly claimer: Claimer
  readonly claimedJobs: ClaimedJobs
  readonly startMarks: StartMarks
  readonly progress: JobProgress
  readonly jobLimits: JobLimits
  readonly resultWaiters: ResultWaiters
  readonly submissions: Submissions
  readonly jobVerbs: JobVerbs
  readonly schedules: Schedules
  readonly scheduleVerbs: ScheduleVerbs
  readonly declarer: Declarer
  readonly foreignChanges: ForeignChanges
  readonly storeHealth: StoreHealth
  /** Only where several executives share the store. */
  readonly clusterWatch: ClusterWatch | undefined
}

/** Builds the room in which jobs are submitted, scheduled, claimed, retried and waited for. */
// biome-ignore format: one part at a time
export function buildJobs(needs: JobsRoomNeeds): JobsRoom {
  const { clock, loop, closing, logger, ids, chance, limits, store, commits, finds, scheduler, terminator, keepsAlive } = needs
  const { routes, processors, listings, authorize, keys, limitGate, onceEffects, mailboxes, turned, observer } = needs
  const whyClosed = (): ReturnType<typeof closedError> | undefined => (closing.closesAt === undefined ? undefined : closedError())
  const doubts = new Doubts(clock, store, (unit) => commits.get(unit))
  const inHand: JobsInHand & ResultWaitersNeeds['inHand'] = {
    holds: (id) => claimedJobs.holds(id),
    unstarted: () => claimedJobs.unstarted(),
    isUnstarted: (id) => claimedJobs.isUnstarted(id),
    progressOf: (id) => progress.of(id),
    cancelled: (job) => claimedJobs.cancelled(job),
    retried: (job) => claimer.queued(job, 0),
    async whyWaits(job) {
      const transaction = claimedJobs.find(job.id)
      return transaction ? limitGate.whyWaits(transaction) : jobLimits.whyWaits(job)
    },
  }

  const claimer: Claimer = new Claimer({
    clock, closing, logger, limits, store, scheduler, routes, processors, keepsAlive,
    get claimedJobs() { return claimedJobs },
    get resultWaiters() { return resultWaiters },
    get tryRecords() { return tryRecords },
  })
  const resultWaiters: ResultWaiters = new ResultWaiters({
    clock, closing, logger, limits, store, finds, terminator, routes, doubts, claimer, inHand,
    get claimedJobs() { return claimedJobs },
  })
  const progress: JobProgress = new JobProgress({ clock, logger, commits, resultWaiters })
  const tryRecords: TryRecords = new TryRecords({ clock, closing, logger, commits, routes, claimer, resultWaiters, onceEffects })
  const jobLimits: JobLimits = new JobLimits({ store, routes, claimer, get claimedJobs() { return claimedJobs } })
  const claimedJobs: ClaimedJobs = new ClaimedJobs({
    clock, loop, closing, logger, chance, store, scheduler, terminator, routes, authorize, keys, limitGate,
    claimer, resultWaiters, tryRecords, progress, jobLimits, observer,
  })

  const submissions = new Submissions({ clock, logger, limits, store, finds, doubts, keys, whyClosed })
  const jobVerbs = new JobVerbs({
    loop, ids, store, finds, routes, authorize, doubts, submissions, claimer, claimedJobs, resultWaiters, inHand, whyClosed, observer,
  })
  const schedules = new Schedules({ clock, closing, logger, ids, store, routes, processors, claimer, keepsAlive })
  const scheduleVerbs = new ScheduleVerbs({ store, timetable: schedules, targetOf: (keyword) => routes.known(keyword), whyClosed })
  const declarer = new Declarer({ clock, closing, logger, store, processors, listings, claimer, schedules })

  const foreignChanges = new ForeignChanges({ clock, closing, store, claimer, claimedJobs, resultWaiters, schedules })
  const clusterWatch =
    store.cluster && new ClusterWatch({ clock, closing, logger, claimer, claimedJobs, resultWaiters, foreignChanges, mailboxes, turned }, store.cluster)
  return {
    doubts, claimer, claimedJobs, progress, jobLimits, resultWaiters, submissions, jobVerbs, schedules, scheduleVerbs, declarer, foreignChanges, clusterWatch,
    startMarks: new StartMarks({ commits, terminator }),
    storeHealth: new StoreHealth({ clock, logger, store }),
  }
}
