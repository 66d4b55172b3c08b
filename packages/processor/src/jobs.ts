// What a handler may be told of other jobs.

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
