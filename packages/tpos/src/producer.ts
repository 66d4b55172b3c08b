export type { Logger } from '@tpos/link'
export type { InputOf, JobStatus, KeywordOf, Prefixed, ResultOf, ScheduleOptions } from '@tpos/processor'
export { type Duration, type ErrorCode, TposError } from '@tpos/protocol'
export {
  type Backlog,
  createProducer,
  type FailedOptions,
  type JobFilter,
  type JobsOptions,
  type Producer,
  type ProducerOptions,
  type ResultOptions,
  type ScheduleStatus,
  type SubmitOptions,
} from '@tpos/queue'
