export type { Chance } from '@tpos/link'
export { checkMailbox, delay, type Logger, type LogLevel, mailboxOfUser, type Service, writeLog } from '@tpos/link'
export type {
  Backlog,
  FailedOptions,
  JobFilter,
  JobStatus,
  JobsOptions,
  ResultOptions,
  ScheduleOptions,
  ScheduleStatus,
  SubmitOptions,
} from '@tpos/queue'
export { doubtedId, errorOf, hasEnded, keyOf, NOBODY, notFound, type Principal, SHARED_OPTIONS } from '@tpos/queue'
export { Footprint, type Reservation, Reservations } from '@tpos/store'
export { type Executive, startExecutive } from './executive.js'
export type { CloseOptions } from './lifecycle.js'
export { DEFAULT_REDELIVER_MS, type Mail, type MailboxOptions } from './mail/mailboxes.js'
export type { Reader } from './mail/reader.js'
export type { TransactionEvent } from './observe/events.js'
export type { HistoryPoint, Recent } from './observe/history.js'
export {
  type CopyView,
  type Excerpt,
  type InspectOptions,
  readInspectOptions,
  type TransactionView,
  transactionId,
  type Workings,
} from './observe/inspection.js'
export type { Times } from './observe/meter.js'
export type { KeywordStats, Stats } from './observe/stats.js'
export type { Activity, Percentiles } from './observe/tally.js'
export { TRACE_VERSION, type TracedLimit, type TraceHeader, type TraceLine } from './observe/trace-lines.js'
export type { Why } from './observe/why.js'
export { type ExecutiveOptions, type ProcessorEntry, readConfig, type TerminalOptions } from './options.js'
export {
  type CallOptions,
  type CheckedCallOptions,
  type Dialog,
  LOGON_DIALOG,
  type Numbered,
} from './transaction/call-options.js'
export { closedError } from './transaction/refusals.js'
export type { Route } from './transaction/route.js'
export { jobOfRequest } from './transaction/stored-job.js'
export { transactionOf } from './transaction/transaction.js'
