export type { JobStatus, ScheduleOptions } from '@tpos/processor'
export { Doubts, doubtedId } from './doubts.js'
export {
  type Ending,
  errorOf,
  hasEnded,
  jobCancelled,
  leftBehind,
  notFound,
  stranded,
  unknownOutcome,
  withSteps,
} from './job-ending.js'
export {
  type CheckedSubmitOptions,
  checkSubmitOptions,
  type FailedOptions,
  type JobFilter,
  type JobsOptions,
  type ResultOptions,
  SHARED_OPTIONS,
  type SubmitOptions,
  WAIT_OPTIONS,
} from './job-options.js'
export { isFailureNotice, readFailure, readJoined } from './job-status.js'
export { JobWaiters, type JobWaitersNeeds, type Waiter } from './job-waiters.js'
export { type Keyed, keyOf, onceKeyOf } from './key.js'
export { newJob } from './new-job.js'
export { groupOf, lacksRole, NO_ROLES, NOBODY, ownGroupOf, type Principal, withRoles } from './principal.js'
export { createProducer, type Producer, type ProducerOptions } from './producer/create-producer.js'
export { firstAfter, nextAfter, readRule, writeRule } from './schedule-rule.js'
export { type ScheduleStatus, ScheduleVerbs } from './schedule-verbs.js'
export { sqlitePathOf, storeOption } from './store-option.js'
export { type Backlog, type JobsInHand, StoredJobs, type StoredJobsNeeds } from './stored-jobs.js'
export { Submissions, type SubmissionsNeeds } from './submissions.js'
export { inSubmitSpan, type JobSpans, messagingAttributes } from './submit-span.js'
export { readTerms, type Terms, writeTerms } from './terms.js'
export { type Arguments, type QueueVerbs, queueVerbs } from './verbs.js'
