export { Doubts, doubtedId, jobIdOf, unlessVoid } from './doubts.js'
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
export { type Keyed, keyOf } from './key.js'
export { NO_ROLES, NOBODY, type Principal, withRoles } from './principal.js'
