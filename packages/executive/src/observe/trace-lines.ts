// The lines of a trace file. Times are milliseconds.

import type { KeywordSpec, ProcessorSpec } from '@tpos/kernel'
import type { Limit } from '@tpos/store'

/** Version 1 had a line for each run of a handler, with the fields of `TraceLine` up to `cpu`. */
export const TRACE_VERSION = 2

export type TracedLimit = Omit<Limit, 'keywords'>

export interface TraceHeader {
  readonly tpos: 'trace'
  readonly version: number
  /** When this executive began to record, from 1970. Ids and codes hold among the lines of one recording. */
  readonly startedAt?: number
  readonly policy?: string
  readonly core: number
  readonly cpus: number
  readonly maxTasks: number
  /** JSON makes `null` of a count of `Infinity`. */
  readonly processors: (ProcessorSpec & {
    readonly keywords: readonly (KeywordSpec & { readonly limits?: readonly TracedLimit[] | undefined })[]
  })[]
}

/** One call, spawned member or try of a job. A code stands for a name within one recording, and cannot be traced back. */
export interface TraceLine {
  /** The arrival, from 1970. A job arrives when it is due, if this executive queued it, and otherwise when it is claimed. */
  readonly at: number
  readonly keyword: string
  readonly priority: number
  /** A code. */
  readonly user?: string | undefined
  readonly deadline?: number | undefined
  readonly bytes: number
  /** From the arrival to the start of the last run, and that run's times. */
  readonly wait: number
  readonly run: number
  readonly cpu: number
  readonly id?: number | undefined
  /** From the arrival to the end. */
  readonly latency?: number | undefined
  /** A code. */
  readonly group?: string | undefined
  /** Time spent in the store before the claim, waiting for a limit, waiting for records, and committing. */
  readonly stored?: number | undefined
  readonly limited?: number | undefined
  readonly reserving?: number | undefined
  readonly commit?: number | undefined
  /** Runs before the last. */
  readonly reruns?: number | undefined
  /** Codes of the records of a unit that wrote. A unit with many records, a scan or SQL has neither list. */
  readonly reads?: readonly string[] | undefined
  readonly writes?: readonly string[] | undefined
  /** The `id` of the transaction that submitted or spawned this one, or that was its earlier step or try. */
  readonly parent?: number | undefined
  readonly isMember?: true | undefined
  readonly hasFailed?: true | undefined
}
