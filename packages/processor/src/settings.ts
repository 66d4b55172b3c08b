import type { Duration, Size } from '@tpos/protocol'

/** Bounds a keyword's jobs among all nodes, and its calls within their node. */
export interface Limit {
  /** Keywords that give the same name share the limit, and must give it the same settings. */
  name?: string
  /** How many may be under way at once. */
  running?: number
  /** How many may start in any window, as in `'100/s'` or `'5/10m'`. */
  rate?: string
  /** true: the limit is for each group. With `running: 1`, a group's jobs also keep their order. */
  perGroup?: boolean
}

/** When to queue a job: by `cron` or `every`. */
export interface ScheduleOptions<Input = unknown> {
  /** A cron line, as in `'0 2 * * *'`. A sixth field in front gives seconds. */
  cron?: string | undefined
  /** For `cron`, as in `'Europe/Paris'`. Default `'UTC'`. */
  timeZone?: string | undefined
  every?: Duration | undefined
  /** The input of each job. */
  input?: Input
}

/** Set on a keyword, or on a processor for all its keywords. */
export interface KeywordSettings {
  /** 0 to 100; higher goes first. Default 50. */
  priority?: number
  /**
   * Times a transaction may be overtaken while it waits for core. Default 8. Unless it is 0, the default policy also
   * lets equally urgent calls of a newly loaded processor pass, for at most 2 s after that load.
   */
  bypass?: number
  /** From the start of the handler. Default `'30s'`. */
  timeout?: Duration
  /** The largest encoded input. Default `'16MiB'`. */
  maxInput?: Size
  /** The largest encoded result and messages, together. Default `'16MiB'`. */
  maxOutput?: Size
  /** The most that one unit may read and write: records, spawned members' input and submitted work. Default `'64MiB'`. */
  maxUnit?: Size
  /** false: never started twice; it fails with `INTERRUPTED` or `CONFLICT` instead. Default true. */
  rerun?: boolean
  /** Further tries for submitted work that throws. Default 0. */
  retries?: number
  /** The wait before the first retry. It doubles for each further one, up to an hour, with jitter. Default `'1s'`. */
  backoff?: Duration
  /** The caller needs one of these. Default: none is needed. */
  roles?: readonly string[]
  /** true: only other keywords and the embedding program may start it. Default false. */
  internal?: boolean
  /** true: callers get an error's code, and only the log gets its text. Default false. */
  quiet?: boolean
  /** How many may run at once, or start in a window. With several limits, each must allow a start. */
  limit?: Limit | readonly Limit[]
  /** On a keyword only: queues a job at each occurrence, unless the last is unfinished. */
  schedule?: ScheduleOptions
}

export interface ProcessorSettings extends Omit<KeywordSettings, 'schedule'> {
  /** Memory reserved for each copy. Default `'64MiB'`. */
  core?: Size
  /** Transactions in progress in one copy. Default 64; 1 suits memory-hungry work. */
  concurrency?: number
  /** false: a fresh copy for each transaction. Default true. */
  reusable?: boolean
  /** Copies that are never swapped. Default 0. */
  resident?: number
  /** Default: one more than there are CPUs. */
  maxCopies?: number
  /** A copy that is not resident ends after so long unused. Default: it stays until its core is wanted. */
  idle?: Duration
  /** `'process'` makes each copy a child process. Default `'thread'`. */
  isolation?: 'thread' | 'process'
}
