export {
  type Authenticate,
  type Authority,
  CamError,
  type Credentials,
  type Listener,
  type ListenOptions,
  type LogonAttempt,
} from '@tpos/cam'
export {
  type ConversationView,
  connectMaster,
  type FailedJob,
  type Inspection,
  type JobDetails,
  type JobSummary,
  type Master,
  type ScheduleSummary,
  type Traced,
  type TraceFilter,
} from '@tpos/console'
export type {
  Activity,
  Backlog,
  CallOptions,
  CloseOptions,
  CopyView,
  ExecutiveOptions,
  FailedOptions,
  HistoryPoint,
  InspectOptions,
  JobFilter,
  JobStatus,
  JobsOptions,
  KeywordStats,
  Logger,
  Mail,
  MailboxOptions,
  Percentiles,
  ProcessorEntry,
  Recent,
  ResultOptions,
  ScheduleOptions,
  ScheduleStatus,
  Stats,
  SubmitOptions,
  TerminalOptions,
  Times,
  TransactionEvent,
  TransactionView,
  Why,
} from '@tpos/executive'
export type { Policy } from '@tpos/kernel'
export type { InputOf, JobId, KeywordOf, Prefixed, ResultOf, ResultOfId } from '@tpos/processor'
export { type Duration, type ErrorCode, type Size, TposError } from '@tpos/protocol'
export type { LocalLogonOptions, Terminal, TerminalView, Turn } from '@tpos/tds'
export { createExecutive, type Executive } from './create-executive.js'
