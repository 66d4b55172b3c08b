// All that the host and a copy say to each other, and the interfaces of a link's two ends.
import type { Encoded, ErrorCode, PackedError, TraceContext } from '@tpos/protocol'
import type { SharedFile } from '@tpos/store'
import type { Manifest } from './manifest.js'
import type { Answers, Request } from './requests.js'

/** What few transactions have, kept out of the common case. */
export interface Extras {
  readonly user: string | undefined
  /** Set only if it is not the user. */
  readonly group?: string | undefined
  readonly roles: readonly string[] | undefined
  readonly attempt: number
  readonly context: Encoded
  readonly isMember?: boolean
  readonly jobId?: string | undefined
  readonly trace?: TraceContext | undefined
  readonly terminal?: string | undefined
  /** The answers to a form's passwords, to be masked in the run's log lines and errors. */
  readonly secrets?: readonly string[] | undefined
  readonly state?: Encoded | undefined
  /** The input is what the store keeps of other jobs, as JSON. It holds errors, which the codec cannot carry. */
  readonly inputForm?: 'joined' | 'failure' | undefined
  /** The handler must not start until its start mark is on disk. */
  readonly marksStart?: boolean
  /** The host will store or relay the output as text, so the copy writes that text and spares the host's thread. */
  readonly wantsText?: boolean
}

/**
 * A dispatch, flat because that clones several times faster than objects. For each member: its run
 * number in this copy, its keyword's index above its mode or `RESUME`, its transaction number, its input, its extras.
 * An empty dispatch asks the copy to report when it is at rest.
 */
export type Batch = (number | Encoded | Extras | undefined)[]
export const STRIDE = 5
export const INPUT_AT = 3
export const RESUME = -1

/** Bits that say how a run treats its unit. */
export const Mode = {
  /** The host commits something for the run even if the run writes nothing, so the host must hear what was read. */
  isRecorded: 1,
  /** The run may read the writes of commits that are not durable yet. */
  readsAhead: 2,
  /** The run may also read the writes of earlier runs in its dispatch, and shows its own to later runs. */
  takesTurns: 4,
} as const
export const MODE_BITS = 3

/** The commits since a copy was last told. The news comes just before a dispatch. */
export interface PendingNews {
  readonly type: 'pending'
  /** Commits with a lower serial have ended. */
  readonly oldest: number
  readonly voided: readonly number[]
  /** The news leaves out no commit, and no commit has failed. */
  readonly isWhole: boolean
  /** A serial, then the sealed unit, or the number of the copy's own run that made the unit. */
  readonly added: readonly (number | string)[]
}

/** The contents of files, by path, to be loaded in place of what is on disk. */
export type Pins = ReadonlyMap<string, string>

/** The code of an import's error, when another copy should try `withLoader`. */
export const NEEDS_LOADER = 'NEEDS_LOADER'

export interface Import {
  readonly type: 'import'
  readonly url: string
  readonly runawayBytes: number
  readonly listsFiles?: boolean
  readonly pins?: Pins | undefined
  /** Load through tsx, without trying a quicker way. */
  readonly withLoader?: boolean | undefined
}

export interface Imported {
  readonly type: 'imported'
  readonly manifest: Manifest
  readonly files?: string[] | undefined
  /** The import turned out to need tsx. */
  readonly withLoader?: boolean | undefined
}

export interface Setup {
  readonly type: 'setup'
  /** A gap stands for a keyword that only other versions have. */
  readonly keywords: readonly (
    | { readonly name: string; readonly maxOutput: number; readonly maxUnit: number }
    | undefined
  )[]
  readonly options: Encoded
  readonly core: number
  readonly runawayBytes: number
  readonly nice: boolean
}

/** Orders for the transactions in a copy. */
export type SeatOrder =
  | Batch
  | PendingNews
  | { readonly type: 'stop'; readonly run: number; readonly code: ErrorCode; readonly message: string }
  /** The copy is lost, and its thread lives on only until an addon has finished. */
  | { readonly type: 'halt' }
  | { readonly type: 'answers'; readonly answers: Answers }
  | { readonly type: 'file'; readonly file: SharedFile; readonly core: number }

/** From the host to a copy. */
export type Order =
  SeatOrder | Import | Setup | { readonly type: 'profile'; readonly ms: number } | { readonly type: 'close' }

export function isSeatOrder(order: Order): order is SeatOrder {
  if (Array.isArray(order)) return true
  const { type } = order
  return type === 'answers' || type === 'pending' || type === 'stop' || type === 'file' || type === 'halt'
}

/** From a copy to the host, apart from results and coming to rest. Run 0 is no transaction. */
export type Report =
  | Imported
  | { readonly type: 'profile'; readonly text: string | undefined }
  | { readonly type: 'ready' | 'closed' }
  | { readonly type: 'load-failed'; readonly how: string; readonly error: PackedError; readonly misconfigured: boolean }
  | {
      readonly type: 'failed'
      readonly run: number
      readonly cpuMs: number
      readonly error: PackedError
      readonly isInResult: boolean
    }
  | { readonly type: 'postponed'; readonly run: number; readonly cpuMs: number; readonly delayMs: number }
  /** The effect of a `tx.once` has given a value, or without one has thrown or not begun. Its run may have ended. */
  | { readonly type: 'effect'; readonly ticket: number; readonly value: string | undefined }
  | { readonly type: 'progress'; readonly run: number; readonly value: Encoded; readonly hasReadAhead: boolean }
  | { readonly type: 'request'; readonly run: number; readonly request: Request }
  | { readonly type: 'wake' | 'stopped'; readonly run: number }
  | { readonly type: 'log'; readonly level: LogLevel; readonly fields: PackedError; readonly message: string }
  | { readonly type: 'output'; readonly stream: 'stdout' | 'stderr'; readonly chunk: ArrayBuffer }
  | { readonly type: 'over-core'; readonly bytes: number }
  | { readonly type: 'dying'; readonly run: number; readonly how: string; readonly error?: PackedError }

/** The copy's end of a link. What the copy has sent arrives even if the copy then hangs or dies. */
export interface CopyEnd {
  readonly board: Int32Array
  /** The copy is in the host's process, so a result can share memory with its caller. */
  readonly sharesMemory?: boolean
  onOrder(listener: (order: Order) => void): void
  /** Takes the next member of the dispatch under way. False if the host has taken the member back. */
  claim(): boolean
  /** Completes the input of a member that has been claimed, where the link has carried part of that input separately. */
  receive?(input: Encoded): void
  /** `isLast`: no other transaction can run before the next `flush`, so the result may wait for that flush. */
  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined, isLast: boolean): void
  /** A short cut for a request that is text. The host may not see the request before the next `flush`. */
  request?(run: number, request: string): boolean
  /** Makes sure that the host looks at the results and requests so far. */
  flush(atRest: boolean): void
  /** Blocks while the host is far behind, so that a flood of logs cannot fill memory. `bytes` is a rough size. */
  report(report: Report, bytes?: number): void
  /** Told when the copy has come to rest with nothing in hand. */
  linger?(): void
  /** Told whether there is work in hand, where the copy keeps its own watch. */
  setBusy?(busy: boolean): void
}

/** What the host hears over a link. */
export interface LinkListener {
  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void
  request(run: number, request: Request): void
  rested(): void
  report(report: Report): void
  /** A fresh reading of the copy's memory. */
  measured(bytes: number): void
  /** The thread or process is gone, and all that it sent has been delivered. */
  exited(how: string, error?: unknown): void
  /** Comes before and after each run of the above. */
  opening(): void
  delivered(): void
}

export type LinkMaker = (listener: LinkListener) => Link

/** The time that a killed thread is given for an addon's async work. */
export interface Reprieve {
  /** Resolves with whether the work has finished. */
  readonly over: Promise<boolean>
  cutShort(): void
}

/** The host's end of a link to a thread or a child process. A link never keeps the host alive. */
export interface Link {
  /** Where the slots of `board.ts` can be read, or their latest known values. */
  readonly board: Int32Array
  send(order: Order): void
  /** The link now owns the blobs in `movable`. */
  dispatch(batch: Batch, movable: ArrayBuffer[] | undefined): void
  /** How many members of the latest dispatch the copy has taken. */
  claimed(): number
  /** Takes back the unclaimed members after the first `keep`, if it can. Gives how many stay with the copy. */
  recall(keep: number): number
  /** Delivers what a blocked copy has left without telling. */
  poll(): void
  /** Asks for a reading of the copy's memory. */
  measure(): void
  /** The text of a CPU profile over `ms`. Nothing if the copy ends first, or takes more than `limitMs`. */
  profile?(ms: number, limitMs: number): Promise<string | undefined>
  /**
   * Resolves once nothing more can start in the copy and all that it sent has been delivered. A copy whose memory
   * `isRunaway` gets no time to finish loading a module.
   */
  kill(isRunaway?: boolean): Promise<void>
  /** After `kill`, if the end is put off for an addon's async work. */
  readonly reprieve?: Reprieve | undefined
  readonly gone: Promise<void>
}

export type LogLevel = 'debug' | 'info' | 'warn' | 'error'

/** How long a closing copy waits for abandoned handlers, before its `teardown`. */
export const SETTLE_MS = 1000
