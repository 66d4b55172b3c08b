// What handlers and callers are told of jobs.
import type { KeywordOf, ResultOf } from './define-processor.js'

/** A job as it stands. It is also the input of `$FAILED`. */
export interface JobStatus {
  id: string
  /** Of its current or last step. */
  keyword: string
  status: 'delayed' | 'waiting' | 'running' | 'done' | 'failed' | 'cancelled'
  priority: number
  user: string | undefined
  group?: string | undefined
  key: string | undefined
  /** Tries of this step that have ended, those cut short by a crash included. */
  attempts: number
  committedSteps: number
  submittedAt: Date
  /** While it is delayed, unless it waits for a join. */
  dueAt: Date | undefined
  endedAt: Date | undefined
  /** Kept until it is done or cancelled. `state` is what `tx.next` left for this step. */
  input: unknown
  state: unknown
  /** Its latest `tx.progress`. */
  progress?: unknown
  result: unknown
  /** Why it failed, or why its latest try did. `$FAILED` gets the error's fields as plain data. */
  error: (Error & { code?: string }) | undefined
  /** From `status` alone: the limit or the join that holds it back, in a sentence. */
  why?: string | undefined
}

/** How one of the jobs of a `tx.join` ended. The step after the join gets an array of these. */
export interface JoinedJob<Result = unknown> {
  id: string
  status: 'done' | 'failed' | 'cancelled'
  result: Result | undefined
  /** The error's fields, as plain data. */
  error: (Error & { code?: string }) | undefined
}

/** `_Result` is not used, so that the compiler can read it back, and yet accepts any job's id in place of another's. */
// biome-ignore lint/suspicious/noEmptyInterface: a type alias would lose its argument
interface Giving<_Result> {}

/**
 * The id that `submit` gives: a string, from whose type `result` learns the job's result. Any string may stand in for it.
 * The mark is for the compiler only. It is named after the keyword, so that a list of several keywords' ids keeps each type.
 */
export type JobId<Keyword extends string = string, Result = unknown> = string &
  (unknown extends Result
    ? unknown
    : string extends Keyword
      ? unknown
      : { readonly [Mark in `~job ${Keyword}`]?: Giving<Result> })

/** Each keyword's id. Looked up by keyword, it lets a stand-in for `submit` give a plain string, as `JobId` alone would not. */
export type JobIds<P> = { [K in KeywordOf<P>]: JobId<K, ResultOf<P, K>> }

type ResultIn<Mark> = Mark extends Giving<infer Result> ? Result : never

/** The result that an id's type tells of, which for a plain string is `unknown`. */
export type ResultOfId<Id> = Id extends unknown
  ? [keyof Id & `~job ${string}`] extends [never]
    ? unknown
    : ResultIn<Id[keyof Id & `~job ${string}`]>
  : never

/** The verb `result`, wherever it is offered. */
export interface ResultVerb<Options> {
  /** Waits for a job to end, and gives its result or rejects with its error. The result is typed by the `submit` that gave the id. */
  result<Id extends string, Result extends ResultOfId<Id>>(id: Id, options?: Options): Promise<Result>
  /** Waits for a job to end, and gives its result, of the type that you name, or rejects with its error. */
  result<Result = unknown>(id: string, options?: Options): Promise<Result>
}
