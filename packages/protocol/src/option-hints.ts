// What to tell someone who has given an option that does not exist.

const RETRIES = 'Use `retries`, on the keyword or on `submit`. It counts the tries after the first.'
const SCHEDULE = 'To repeat a job, give its keyword `schedule: { cron }` or `{ every }`, or call `schedule`.'
const MAX_COPIES =
  'Set `maxCopies` on a processor to bound its worker threads, and `cpus` on createExecutive to bound how many compute at once.'
const RESIDENT = 'Set `resident` on a processor for the worker threads that it always keeps.'
const CONCURRENCY =
  "A processor's `concurrency` is how many calls each of its worker threads takes at once. To bound one keyword in all, give it `limit: { running }`."

/** The commonest names from BullMQ and piscina, and names of tpos's own that those two take in another place. */
const KNOWN_ELSEWHERE = new Map(
  Object.entries({
    attempts: RETRIES,
    maxRetries: RETRIES,
    backoff: '`backoff` is a setting of the keyword or the processor, and is a duration.',
    retries: 'Only a job is retried. Set `retries` on the keyword or the processor, or give it to `submit`.',
    timeout:
      'Set `timeout` on the keyword or the processor, or give it to `call` or `submit`. A wait takes a `deadline`.',
    idle: '`idle` is a setting of the processor.',
    jobId: 'To queue a job only once, give `submit` a `key`.',
    deduplication: 'Give `submit` a `key` to keep the first job, or `debounce` to keep the last.',
    repeat: SCHEDULE,
    pattern: SCHEDULE,
    tz: "A schedule's zone is its `timeZone`.",
    limiter: "Give the keyword a limit, as in `limit: { rate: '100/s' }`.",
    removeOnComplete: 'Finished jobs are kept for the `retention` of createExecutive.',
    removeOnFail: 'Failed jobs are kept for the `failedRetention` of createExecutive.',
    defaultJobOptions: 'Set defaults such as `retries` and `priority` on the keyword or the processor.',
    connection: 'Jobs are kept in the `store`: an SQLite file or a postgres:// URL.',
    parent: 'To wait for other jobs, submit them with `tx.submit` and return `tx.join`.',
    concurrency: CONCURRENCY,
    concurrentTasksPerWorker: CONCURRENCY,
    filename: 'List worker files in `processors` of createExecutive.',
    maxThreads: MAX_COPIES,
    maxWorkers: MAX_COPIES,
    minThreads: RESIDENT,
    minWorkers: RESIDENT,
    idleTimeout: "A processor's unused worker threads end after its `idle`.",
    maxQueue: 'The most calls that may wait or run is `maxTasks` of createExecutive.',
    resourceLimits: "The memory for each of a processor's worker threads is the processor's `core`.",
    memory: 'Memory is set with `core`: on createExecutive in all, and on a processor for each worker thread.',
    workerData: 'List the processor as `{ module, options }`, and its `setup` gets the options.',
    transferList: 'To move buffers, give `call` the option `transfer`.',
  }),
)

/** How many letters must be added, dropped, changed or swapped with a neighbour to make one name of the other. */
function distance(a: string, b: string): number {
  let older: number[] = []
  let above = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const changed = (above[j - 1] as number) + Number(a[i - 1] !== b[j - 1])
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? (older[j - 2] ?? Infinity) + 1 : Infinity
      row.push(Math.min(changed, swapped, (above[j] as number) + 1, (row[j - 1] as number) + 1))
    }
    older = above
    above = row
  }
  return above[b.length] as number
}

/** The name that `given` is most likely a slip for, if any is close. Letter case does not count. */
function closest(given: string, names: readonly string[]): string | undefined {
  let best: string | undefined
  let most = Math.min(3, Math.floor((given.length + 1) / 3))
  for (const name of names) {
    // This also keeps a long name from a remote caller from costing any time.
    if (Math.abs(name.length - given.length) > most) continue
    const slips = distance(given.toLowerCase(), name.toLowerCase())
    if (slips > most) continue
    best = name
    most = slips - 1
  }
  return best
}

/** A sentence on what was probably meant by the unknown option `given`, where the options are `names`. */
export function hintFor(given: string, names: readonly string[]): string | undefined {
  const meant = closest(given, names)
  return KNOWN_ELSEWHERE.get(given) ?? (meant && `Did you mean \`${meant}\`?`)
}
