import { createProducer } from '@tpos/queue'

export type { Logger } from '@tpos/link'
export type {
  InputOf,
  JobId,
  JobStatus,
  KeywordOf,
  Prefixed,
  ResultOf,
  ResultOfId,
  ScheduleOptions,
} from '@tpos/processor'
export { type Duration, type ErrorCode, TposError } from '@tpos/protocol'
export type {
  Backlog,
  FailedOptions,
  JobFilter,
  JobsOptions,
  Producer,
  ProducerOptions,
  ResultOptions,
  ScheduleStatus,
  SubmitOptions,
} from '@tpos/queue'
export { createProducer }
