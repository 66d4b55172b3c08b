import type { ErrorCode, PackedError } from '@tpos/protocol'
import type { Cluster } from './cluster.js'
import type { Conversation, DialogChange, KeptConversation, Letter, NewLetter, TerminalRange } from './dialog.js'
import type { Claim, Claimed, Job, JobChange, JobRecord, NewJob, Survey } from './job.js'
import type { Range } from './keys.js'
import type { Limit } from './limit.js'
import type { Note } from './note.js'

/** The value of a record that does not exist. Any other is JSON text. */
export const ABSENT = ''

/** A new value, `ABSENT` to delete the record, or a number to add to it. */
export type Write = string | number

/** Rows of a range. If their text would pass `maxBytes`, none are given. */
export interface Scan extends Range {
  readonly limit: number | undefined
  readonly reverse: boolean
  readonly maxBytes: number
}

export interface Rows {
  /** A JSON array of `[key, value]` pairs, or `undefined` if that is too large. */
  readonly text: string | undefined
  /** `digestOf` the text. */
  readonly digest: string
}

/** A record's id, or a scan. */
export type Query = string | Scan

export interface Snapshot {
  /** A value for each id and rows for each scan, in order. Once they grow large, the last queries are left out. */
  readonly answers: (string | Rows)[]
  /** Equal for two snapshots only if nothing was committed between them. */
  readonly stamp: number
}

/** What a unit saw. */
export interface Evidence {
  /** The text of a `SealedUnit`, in place of `reads`, `scans` and `writes`. */
  readonly sealed?: string | undefined
  /** An id, then the value that it had. */
  readonly reads?: readonly string[] | undefined
  readonly scans?: readonly (readonly [Scan, digest: string])[] | undefined
}

/** A unit, ready to take effect. It does so only if all that it saw is still so: that makes units serializable. */
export interface Commit extends Evidence {
  /** An id, then what to do to it. */
  readonly writes?: readonly Write[] | undefined
  /** Jobs to queue. One whose id exists is skipped, or refused if its fingerprint differs. */
  readonly submits?: readonly NewJob[] | undefined
  /** The unit's own job, if it has none yet. It must be new, or take the place of a job with its key and input that has had no try. */
  readonly begins?: NewJob | undefined
  /** What becomes of the job that the unit ran for. */
  readonly change?: JobChange | undefined
  /** Done jobs with ids from the first up to the second, whose results nobody will ask for again. */
  readonly forgets?: readonly [from: string, to: string] | undefined
  /** These commit whatever has become of their job's lease. A unit with notes has nothing else. */
  readonly notes?: readonly Note[] | undefined
  readonly dialog?: DialogChange | undefined
  readonly letters?: readonly NewLetter[] | undefined
  /** A letter that has been dealt with. */
  readonly acknowledges?: { readonly mailbox: string; readonly seq: number } | undefined
  /** Of its own hold in a cluster. 0 is kept waiting by none. */
  readonly rank?: number | undefined
}

/**
 * `superseded`: `begins` exists already, or the lease in `change` is no longer good. `reserved`: another unit holds
 * a record that it writes, so it may be offered again later. That and `thrown`, an error of its SQL, come only in a cluster.
 */
export type Verdict =
  | 'committed'
  | 'conflict'
  | 'superseded'
  | 'reserved'
  | { readonly thrown: PackedError }
  | { readonly code: ErrorCode; readonly message: string }

/** An SQLite file that a store has open, for a `FileReader`. */
export interface SharedFile {
  readonly path: string
  readonly inode: number
}

/**
 * Keeps records, jobs, conversations and letters. Whatever a method reports is durable, and the store judges every conflict
 * itself, so several executives can share one. `test/conformance.ts` is the contract.
 *
 * Any method may reject with `STORE_LOCKED` or `STORE_FAILED`, and has then changed nothing. One that
 * writes may also reject with `IN_DOUBT`, whose `id` is a receipt for `didCommit`.
 */
export interface Store {
  readonly cluster?: Cluster
  /** Set once other threads and processes can read the records for themselves. */
  readonly file?: SharedFile | undefined
  /** How many groups one source should have under way. A store that does not merge them does better with few and large. */
  readonly commitsAtOnce?: number
  /** `onJobs` is called when the store may hold jobs, ends of jobs or letters that this executive has not heard of. */
  open(onJobs: () => void): Promise<void>
  /** Answers from one state of the records. */
  read(queries: readonly Query[]): Promise<Snapshot>
  /** Whether each unit would still see what it saw. */
  check(units: readonly Evidence[]): Promise<boolean[]>
  /** Judges and applies units in order, each whole or not at all, with one sync. It may leave the last of a large group alone, and give no verdict on them. */
  commit(units: readonly Commit[]): Promise<Verdict[]>
  /** Whether the unit at `index` of a commit in doubt took effect. */
  didCommit(receipt: string, index: number): Promise<boolean>

  /**
   * Makes delayed jobs wait if they are due or their join is over, carries out debounces, gives unlisted jobs their
   * keyword, and says what waits.
   */
  survey(): Promise<Survey>
  /** Takes waiting jobs from each lane, one lane after the other. */
  claim(claims: readonly Claim[]): Promise<Claimed[]>
  /** Takes jobs that were running at several crashes: a few, or one if it has been at many. Each is held to the limits that name its keyword. */
  claimSuspects(keywords: readonly string[], limits?: readonly Limit[]): Promise<Job[]>
  /** Takes those of these jobs that wait, have one of the keywords, and are not held back by a limit that names it. */
  claimById(ids: readonly string[], keywords: readonly string[], limits?: readonly Limit[]): Promise<Job[]>
  /** Jobs that wait or are delayed, counted by keyword. */
  census(): Promise<[keyword: string, count: number][]>
  find(ids: readonly string[]): Promise<(JobRecord | undefined)[]>
  /** In order of submission, starting after the job `after`. */
  failed(limit: number, after: string | undefined): Promise<JobRecord[]>
  /** Cancels a job that has not ended, or has failed. Gives it as it was before. */
  cancel(id: string): Promise<JobRecord | undefined>
  /** Makes a failed job wait again, with all its tries. Gives it as it was before. */
  retry(id: string): Promise<JobRecord | undefined>

  /** Those that have not expired. */
  conversations(terminals: readonly string[]): Promise<(Conversation | undefined)[]>
  /**
   * The prompts that have not expired, and the jobs that have not ended and name a `terminal` in their terms. They come in
   * order of terminal, and a terminal's prompt comes before its jobs. A row with no keyword only marks a step, and is left out.
   */
  keptConversations(range: TerminalRange): Promise<KeptConversation[]>
  /**
   * The oldest letters after `seq`. The one that passes a few megabytes is the last. In a cluster there are none while
   * another node reads the mailbox, which it does until it leaves, or has neither read nor acknowledged for its `leaseMs`.
   */
  letters(mailbox: string, seq: number, limit: number, leaseMs?: number): Promise<Letter[]>
  close(): Promise<void>
}
