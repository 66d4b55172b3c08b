// A thread that reaches V8's heap limit can abort the whole process, and a child that reaches the limit dies without
// naming the guilty run. So each copy's limit is kept well above the mark at which tpos ends it as a runaway.

import { getHeapStatistics, setFlagsFromString } from 'node:v8'
import { Worker, type WorkerOptions } from 'node:worker_threads'
import { MiB } from '@tpos/protocol'
import { threadEntry } from './node-flags.js'

/** An array just under the mark grows by half in one step, while its old elements are still alive. */
const TIMES_THE_MARK = 3

const hostLimitMiB = Math.floor(getHeapStatistics().heap_size_limit / MiB)
/** The flags that limit the host's heap, in the form that V8 takes. */
const hostFlags = [...(process.env.NODE_OPTIONS ?? '').split(/[\s"]+/), ...process.execArgv]
  .filter((flag) => /^--?max[-_](old[-_]space|heap)[-_]size/.test(flag))
  .map((flag) => (/size=\d+$/.test(flag) ? flag : `--max-old-space-size=${hostLimitMiB}`))

/** Threads that have yet to make their heap, and need the flags out of the way until then. */
let starting = 0

export function heapLimitMiB(runawayBytes: number): number {
  return Math.max(hostLimitMiB, Math.ceil((TIMES_THE_MARK * runawayBytes) / MiB))
}

/** Gives no flags where Node's default will do, since any V8 flag makes Node start without its code cache. */
export function heapFlagsOfChild(limitMiB: number): string[] {
  return limitMiB > hostLimitMiB || hostFlags.length > 0 ? [`--max-old-space-size=${limitMiB}`] : []
}

/**
 * V8's flags overrule a thread's `resourceLimits`. V8 reads the flags only as it makes a heap, so the host keeps its
 * own limit.
 */
export function startThread(file: string, options: WorkerOptions, limitMiB: number): Worker {
  const { entry, isCode } = threadEntry(file)
  const start = (): Worker =>
    new Worker(entry, { ...options, eval: isCode, resourceLimits: { maxOldGenerationSizeMb: limitMiB } })
  if (limitMiB <= hostLimitMiB) return start()
  let isStarting = true
  const restoreFlags = (): void => {
    if (isStarting && --starting === 0) for (const flag of hostFlags) setFlagsFromString(flag)
    isStarting = false
  }
  starting++
  setFlagsFromString('--max-old-space-size=0 --max-heap-size=0')
  try {
    return start().once('online', restoreFlags).once('exit', restoreFlags)
  } catch (error) {
    restoreFlags()
    throw error
  }
}
