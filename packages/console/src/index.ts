export { Commands } from './commands.js'
export type { ConversationPage, ConversationView } from './conversation-views.js'
export {
  formatConversation,
  formatCount,
  formatKeyword,
  formatMs,
  formatState,
  formatTimes,
  formatWhy,
  STAGES,
  totalsOf,
} from './figures.js'
export {
  COUNTED,
  fieldsOf,
  formatJobCount,
  formatNote,
  formatOldest,
  formatRule,
  formatStanding,
} from './job-figures.js'
export { pageOfJobs } from './job-pages.js'
export type { JobDetails, JobSummary, ScheduleSummary } from './job-views.js'
export type { FailedJob, Inspection, Master, Traced, TraceFilter } from './master.js'
export { metricsOf } from './metrics.js'
export { connectMaster } from './remote.js'
export { ConsoleRoutes } from './routes.js'
