// What passes between the command and the threads that simulate for it.
import type { Outcome, Trial, Workload } from '@tpos/lab'
import type { ErrorCode } from '@tpos/protocol'
import type { PolicySource } from './policy-sources.js'

/** Where a workload was read from, and how. */
export interface Origin {
  readonly path: string | undefined
  readonly flags: Record<string, unknown>
}

/** Given to each thread as it starts. */
export interface Setup extends Origin {
  readonly workload: Omit<Workload, 'jobs'>
}

export interface Task {
  readonly options: Omit<Trial, 'policy'>
  readonly policy: PolicySource | undefined
  /** Serialized jobs. Without them the thread reads the workload again, and makes its jobs as it goes. */
  readonly jobs: { readonly seed: number; readonly bytes: Uint8Array } | undefined
  /** The thread keeps here the time of arrival that it has reached. */
  readonly reachedMs: Float64Array
}

/** An error would lose its class and code on the way. */
export type Reply =
  | { readonly outcome: Outcome }
  | { readonly code: ErrorCode | undefined; readonly message: string; readonly stack: string | undefined }
