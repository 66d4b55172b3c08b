export {
  type Duration,
  type ErrorCode,
  type Field,
  type FieldValue,
  type Form,
  type FormAnswer,
  type Size,
  TposError,
} from '@tpos/protocol'
export {
  defineProcessor,
  type Handler,
  type InputOf,
  type KeywordOf,
  type Prefixed,
  type ProcessorDefinition,
  type ResultOf,
} from './define-processor.js'
export type { JobId, JobIds, JobStatus, JoinedJob, ResultOfId, ResultVerb } from './jobs.js'
export type { Keywords, Next, Postponed, Tables, TypeChecks } from './registry.js'
export type { Schema } from './schema.js'
export type { KeywordSettings, Limit, ProcessorSettings, ScheduleOptions } from './settings.js'
export type { Sql, SqlQuery, SqlResult } from './sql.js'
export type { FollowUpOptions, Log, ScanOptions, Tx } from './tx.js'
