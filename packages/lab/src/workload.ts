import type { TracedLimit } from '@tpos/executive'
import type { KeywordSpec, ProcessorSpec } from '@tpos/kernel'
import { MiB } from '@tpos/protocol'

export interface ModelKeyword extends KeywordSpec {
  /** What `load` sends to a real processor. */
  readonly input?: unknown
  readonly limits?: readonly TracedLimit[] | undefined
  /** An executive cannot tell its records from its input, so it never reserves them before a first run. */
  readonly isUnforeseen?: boolean | undefined
}

export interface ModelProcessor extends ProcessorSpec {
  readonly keywords: readonly ModelKeyword[]
  /** The CPU time that a copy takes to start. */
  readonly loadMs: number
}

/** One transaction. It computes, waits for I/O in its seat, and then commits without a seat. Times are milliseconds. */
export interface Job {
  /** From the start of the workload. For a follow-up, from the end of the job that led to it. */
  readonly at: number
  /** Its place among the keywords of all processors, in order. */
  readonly keyword: number
  readonly cpuMs: number
  readonly ioMs: number
  readonly priority?: number | undefined
  readonly user?: string | undefined
  /** From its arrival. */
  readonly deadlineMs?: number | undefined
  /** How long it says that it will run. Otherwise the kernel learns that for each keyword. */
  readonly estimateMs?: number | undefined
  readonly group?: string | undefined
  /** Set for a stored job: how long a claim takes. */
  readonly claimMs?: number | undefined
  readonly commitMs?: number | undefined
  /** The records of its unit, from which conflicts are worked out. */
  readonly reads?: readonly string[] | undefined
  readonly writes?: readonly string[] | undefined
  /** How often it runs again, where its records are not known. */
  readonly reruns?: number | undefined
  readonly followUps?: readonly Job[] | undefined
  /** Another job's handler starts it, so a load test of real processors must not. */
  readonly isCaused?: boolean | undefined
  readonly recorded?: { readonly waitMs: number; readonly latencyMs: number } | undefined
}

/** Rows of a file that gave no job, for one reason. */
export interface Skip {
  readonly reason: string
  count: number
  /** The first of them. */
  readonly line?: number | undefined
}

/** The machine that a workload is meant for. */
export interface Site {
  readonly core: number
  /** `Infinity` for no limit. */
  readonly cpus: number
  readonly maxTasks: number
  /** What each dispatch costs beside its work. */
  readonly dispatchMs: number
  /** As an executive does: one copy of each processor that fits is loaded before the first arrival. */
  readonly preload: boolean
  readonly policy: string
}

export interface Workload {
  readonly name: string
  readonly processors: readonly ModelProcessor[]
  readonly site: Site
  /** What sizes count. */
  readonly unit: 'bytes' | 'processors'
  /** Whether the seed changes its jobs. */
  readonly isRandom: boolean
  /** It is a trace, whose jobs say how long they took. */
  readonly isRecorded?: boolean | undefined
  /** Some of its jobs have records or follow-ups. */
  readonly usesStore?: boolean | undefined
  /** What happened in it that the simulator has no model of, in sentences. */
  readonly unseen?: readonly string[] | undefined
  readonly skips: readonly Skip[]
  /** What was assumed in reading it. */
  readonly notes: readonly string[]
  /** If its jobs are made as they are read, and are not all in memory: about when the last arrives. */
  readonly spanMs?: number | undefined
  /** Gives a function that gives each job in order of arrival, and then `undefined`. */
  jobs(seed: number): () => Job | undefined
}

export const DEFAULT_SIZE = 64 * MiB
export const DEFAULT_LOAD_MS = 60
export const MAX_KEYWORDS = 2000
/** In a longer line of follow-ups, the next has a time of its own. */
export const MAX_FOLLOW_UP_DEPTH = 16
/** For `maxCopies` and `cpus`, where the kernel wants a number. */
export const UNLIMITED = 1_000_000

/** Not this machine's, so that a result is the same everywhere. */
export const DEFAULT_SITE: Site = {
  core: 1024 * MiB,
  cpus: 2,
  maxTasks: 100_000,
  dispatchMs: 0.1,
  preload: true,
  policy: 'fair',
}

export class Skips {
  private readonly byReason = new Map<string, Skip>()

  get all(): Skip[] {
    return [...this.byReason.values()]
  }

  add(reason: string, line?: number, count = 1): void {
    const skip = this.byReason.get(reason) ?? { reason, count: 0, line }
    skip.count += count
    this.byReason.set(reason, skip)
  }
}

export function describeSkip({ reason, count, line }: Skip): string {
  return `${count.toLocaleString('en')} skipped: ${reason}${line === undefined ? '' : ` (${count > 1 ? 'first at ' : ''}line ${line})`}`
}

/** Sorts jobs by arrival, keeping the order of equals, and counts time from the first. */
export function replay(jobs: Job[]): Workload['jobs'] {
  jobs.sort((a, b) => a.at - b.at)
  const start = jobs[0]?.at ?? 0
  for (const job of jobs) Object.assign(job, { at: job.at - start })
  return () => {
    let next = 0
    return () => jobs[next++]
  }
}
