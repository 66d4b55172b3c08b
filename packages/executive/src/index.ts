export { checkMailbox, delay, type LogLevel, mailboxOfUser, type Service } from '@tpos/link'
export { type Executive, startExecutive } from './executive.js'
export type { Chance } from './host/chance.js'
export { type Logger, writeLog } from './host/logger.js'
export { doubtedId } from './jobs/doubts.js'
export type { FailedOptions, JobStatus, ResultOptions, SubmitOptions } from './jobs/job-verbs.js'
export type { CloseOptions } from './lifecycle.js'
export { DEFAULT_REDELIVER_MS, type Mail, type MailboxOptions } from './mail/mailboxes.js'
export type { Reader } from './mail/reader.js'
export type { TransactionEvent } from './observe/events.js'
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
export { TRACE_VERSION, type TraceHeader, type TraceLine } from './observe/trace.js'
export type { Why } from './observe/why.js'
export { type ExecutiveOptions, type ProcessorEntry, readConfig, type TerminalOptions } from './options.js'
export { type CallOptions, type CheckedCallOptions, type Numbered, SHARED_OPTIONS } from './transaction/call-options.js'
export { errorOf, hasEnded, notFound } from './transaction/job-ending.js'
export { keyOf } from './transaction/key.js'
export { NOBODY, type Principal } from './transaction/principal.js'
export { closedError } from './transaction/refusals.js'
export type { Route } from './transaction/route.js'
