export { authorize, NOBODY, type Principal } from './authority.js'
export { type CallOptions, type CheckedCallOptions, closedError, type Numbered, SHARED_OPTIONS } from './call.js'
export { Handlers } from './copy/handlers.js'
export { type CloseOptions, Executive } from './executive.js'
export type { FailedOptions, JobStatus, ResultOptions, SubmitOptions } from './jobs/desk.js'
export { doubtedId } from './jobs/doubts.js'
export { errorOf, hasEnded, notFound } from './jobs/ending.js'
export { keyOf } from './jobs/idempotency.js'
export { entryFile } from './link/entry-file.js'
export { LocalLink } from './link/local-link.js'
export type { LinkListener } from './link/wire.js'
export { type Logger, type LogLevel, writeLog } from './logger.js'
export { checkMailbox, mailboxOfUser } from './mailbox-names.js'
export type { TransactionEvent } from './observe/events.js'
export {
  type CopyView,
  type Excerpt,
  type InspectOptions,
  inspect,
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
export { DEFAULT_REDELIVER_MS, type Mail, type MailboxOptions, type Reader } from './post.js'
export { delay, type Service } from './settings.js'
export type { Route } from './ticket.js'
