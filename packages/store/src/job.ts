import type { Limit } from './limit.js'

/**
 * A job is a transaction that the store knows by id: submitted work, the rest of a `next` sequence,
 * or the kept result of a call with a key.
 *
 * It is `delayed` until it is due or the jobs that it joins have ended, `waiting` until an executive claims it, and `running` until that one
 * commits a change to it. If its executive crashes it waits again, and once that has happened twice it is
 * a `suspect`, which is run apart from the others so that the guilty one can be told.
 */
export type Status = 'delayed' | 'waiting' | 'suspect' | 'running' | 'done' | 'failed' | 'cancelled'

export const SUSPECT_AFTER_CRASHES = 2
export const SUSPECTS_AT_ONCE = 16
export const SET_ASIDE_AFTER_CRASHES = 5

/** What a job runs next. Values are in their stored form, where the empty text is `undefined`. */
export interface Step {
  readonly keyword: string
  readonly priority: number
  readonly input: string
  readonly state: string
}

export interface NewJob extends Step {
  readonly id: string
  readonly user: string | undefined
  readonly key: string | undefined
  /** Set if its id could come again: of its first input, or empty. */
  readonly fingerprint: string | undefined
  /** What its caller asked for, which holds for every step. The store does not read it. */
  readonly terms: string
  /** Units that have committed. */
  readonly steps: number
  readonly delayMs: number
  /** Set if it is done already. */
  readonly result?: string | undefined
  /** With `result`: it only takes the id, so that nothing else can commit under that. */
  readonly isVoid?: true | undefined
  /** In a cluster: it is stored as claimed by this node, under this lease. */
  readonly lease?: number | undefined
  /** Set only if the job's group is not its user. */
  readonly group?: string | undefined
  /** When the job is due on the store's clock, in place of `delayMs`, which then only estimates the wait. */
  readonly at?: number | undefined
  /**
   * Of the jobs that have this name, all but the latest are cancelled, unless they have ended or been `settled`. The
   * name is a digest of the user, the keyword and what the caller gave.
   */
  readonly debounce?: string | undefined
  /**
   * A producer did not find the keyword listed. Once it is, the job takes the listed spelling, and with `priority`
   * also the listed priority.
   */
  readonly unlisted?: 'spelling' | 'priority' | undefined
  /** For a call's first commit: the ids of the jobs that its next step waits for. */
  readonly joins?: readonly string[] | undefined
}

export interface Job extends Step, Pick<NewJob, 'id' | 'user' | 'terms' | 'steps' | 'group' | 'debounce'> {
  /** In milliseconds since 1970, on the store's clock. A claim may leave it out for a job that has no key. */
  readonly submittedAt?: number | undefined
  /** This step has been claimed before, and so may have left notes. */
  readonly wasClaimed?: boolean | undefined
  /** A join may be waiting for this job. */
  readonly isJoined?: boolean | undefined
  /** This step follows a join, and its input is what `joined` gives. */
  readonly hasJoined?: boolean | undefined
  /** Rises with each claim, so that an earlier holder cannot commit. */
  readonly lease: number
  /** Of this step: times it has thrown, and crashes of its executive while it was claimed. */
  readonly tries: number
  readonly crashes: number
}

export interface JobRecord extends Job, Pick<NewJob, 'key' | 'fingerprint'> {
  readonly status: Status
  /** The result, or the latest error. */
  readonly outcome: string
  /** In milliseconds since 1970, on the store's clock. */
  readonly submittedAt: number
  /** Absent for a delayed job that waits for a join. */
  readonly dueAt: number | undefined
  readonly endedAt: number | undefined
  /** The value of the job's `PROGRESS` note. */
  readonly progress?: string | undefined
}

export type JobChange = Pick<Job, 'id' | 'lease'> &
  (
    | { readonly to: 'done' | 'failed'; readonly outcome: string }
    | { readonly to: 'retry'; readonly outcome: string; readonly delayMs: number }
    /** With `joins`, the step waits until each of those jobs has ended. They are among the unit's `submits`. */
    | {
        readonly to: 'next'
        readonly step: Step
        readonly delayMs: number
        readonly joins?: readonly string[] | undefined
      }
    /** `started` marks a step that must not start twice. `released` gives a job back as it was. */
    | { readonly to: 'started' | 'released' }
    /** The step runs again later, and keeps its tries. */
    | { readonly to: 'postponed'; readonly delayMs: number }
    /**
     * A debounced job is about to start, and gives up its `debounce` name. If a later job has that name, this job is
     * cancelled instead, and the change is `superseded`.
     */
    | { readonly to: 'settled' }
  )

export interface Lane {
  readonly keyword: string
  readonly priority: number
}

export interface Claim extends Lane {
  readonly limit: number
  /** The job that passes this is the last. */
  readonly bytes: number
  /** Groups get even shares of the claim. Otherwise the oldest jobs are taken, as far as `limits` allow. */
  readonly takesTurns?: boolean | undefined
  /** The `cursor` of the lane's last claim. */
  readonly cursor?: string | undefined
  readonly limits?: readonly Limit[] | undefined
}

/**
 * What a claim has taken from a lane.
 *
 * A claim that takes turns, or has a limit for each group, goes by groups. It first serves the groups of the oldest
 * `limit / 2` jobs, so that no job waits for ever. It then goes round the lane's groups by name, from its cursor.
 * A group that a limit holds back costs one look, however many of its jobs wait.
 */
export interface Claimed {
  /** Oldest first. */
  readonly jobs: Job[]
  /** The last group that the round looked at. */
  readonly cursor?: string | undefined
  /** The round went past the last group, and on from the first. */
  readonly hasWrapped?: boolean | undefined
  /** The round stopped after `MAX_HELD_GROUPS` groups that limits held back, and other groups may have room. */
  readonly isCut?: boolean | undefined
  /** A rate held a job back, and may let one through after this long. */
  readonly againInMs?: number | undefined
}

export const MAX_HELD_GROUPS = 2048

export interface Survey {
  readonly lanes: Lane[]
  readonly hasSuspects: boolean
  /** Until the next delayed job is due. */
  readonly dueInMs: number
  /** Jobs that the store has failed since the last survey, because their executive died. */
  readonly setAside: Pick<JobRecord, 'id' | 'keyword' | 'outcome'>[]
  /** Jobs that a debounce has cancelled since the last survey. */
  readonly debounced?: string[] | undefined
}

/** A job that was running when its executive died. */
export interface Orphan extends Pick<Job, 'id' | 'keyword' | 'crashes'> {
  readonly started: number | boolean
}

/** A database's row as these types have it. */
export function withoutNulls<T extends object>(row: T): T {
  for (const column in row) if (row[column] === null) row[column] = undefined as never
  return row
}
