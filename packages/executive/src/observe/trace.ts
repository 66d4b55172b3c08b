// Writes the trace file that the `trace` option names, and defines its lines.

import { createHash, randomBytes } from 'node:crypto'
import { createWriteStream, fstatSync, mkdirSync, openSync, type WriteStream } from 'node:fs'
import { dirname } from 'node:path'
import { performance } from 'node:perf_hooks'
import { finished } from 'node:stream/promises'
import type { KeywordSpec, ProcessorSpec, Task } from '@tpos/kernel'
import { type Logger, writeLog } from '@tpos/link'
import { badConfig, formatSize, MiB, messageOf, show } from '@tpos/protocol'
import type { Limits } from '../host/limits.js'
import type { RouteOwner } from '../transaction/route.js'
import type { Transaction } from '../transaction/transaction.js'

export const TRACE_VERSION = 1

export interface TraceHeader {
  readonly tpos: 'trace'
  readonly version: number
  readonly core: number
  readonly cpus: number
  readonly maxTasks: number
  /** JSON makes `null` of a count of `Infinity`. */
  readonly processors: (ProcessorSpec & { readonly keywords: readonly KeywordSpec[] })[]
}

/** One run of a handler. Times are milliseconds, and `at` counts from 1970. */
export interface TraceLine {
  readonly at: number
  readonly keyword: string
  readonly priority: number
  /** Stands for the user within one recording, and cannot be traced back. */
  readonly user?: string | undefined
  readonly deadline?: number | undefined
  readonly bytes: number
  readonly wait: number
  readonly run: number
  readonly cpu: number
}

const MAX_FILE_BYTES = 250 * MiB
const MAX_UNWRITTEN_BYTES = 8 * MiB
const rounded = (ms: number): number => Math.round(ms * 1000) / 1000

export interface TraceNeeds {
  readonly logger: Logger
  readonly limits: Limits
  readonly processors: readonly RouteOwner[]
}

/** Records what an executive runs, for the lab to replay: timings and sizes, and never an input, a result or a user's name. */
export class Trace {
  private readonly stream: WriteStream
  private readonly salt = randomBytes(16)
  private room: number
  private lines = ''
  private dropped = 0

  constructor(
    private readonly needs: TraceNeeds,
    path: string,
  ) {
    let fd: number
    try {
      mkdirSync(dirname(path), { recursive: true })
      fd = openSync(path, 'a')
    } catch (error) {
      throw badConfig(`cannot write the trace ${show(path)}: ${messageOf(error)}.`)
    }
    const { size } = fstatSync(fd)
    this.room = MAX_FILE_BYTES - size
    // A crash may have left half a line.
    if (size > 0) this.lines = '\n'
    this.stream = createWriteStream(path, { fd }).on('error', (error) => this.giveUp(error.message))
  }

  /** Writes the header, with the limits and the processors. A new header comes when a processor is added. */
  describe(): void {
    const { limits, processors: owners } = this.needs
    const processors = owners.map(
      ({ processor: { name, size, concurrency, reusable, resident, maxCopies, maxBatch, keywords } }) => ({
        ...{ name, size, concurrency, reusable, resident, maxCopies, maxBatch },
        keywords: keywords.map(({ name, priority, bypass }) => ({ name, priority, bypass })),
      }),
    )
    this.write({
      tpos: 'trace',
      version: TRACE_VERSION,
      core: limits.core,
      cpus: limits.cpus,
      maxTasks: limits.maxTasks,
      processors,
    } satisfies TraceHeader)
  }

  loaded(processor: string, ms: number): void {
    this.write({ load: processor, ms: rounded(ms) })
  }

  ran(
    { keyword, priority, user, deadline, startedAt, waitedMs, data }: Task<Transaction>,
    now: number,
    cpuMs: number | undefined,
  ): void {
    if (this.room < 0) return
    const arrivedAt = startedAt - waitedMs
    const runMs = Math.max(now - startedAt, cpuMs ?? 0)
    this.write({
      at: rounded(performance.timeOrigin + arrivedAt),
      keyword: keyword.name,
      priority,
      user: user && createHash('sha256').update(this.salt).update(user).digest('hex').slice(0, 8),
      deadline: Number.isFinite(deadline) ? rounded(Math.max(0, (deadline as number) - arrivedAt)) : undefined,
      bytes: data.bytes,
      wait: rounded(waitedMs),
      run: rounded(runMs),
      cpu: rounded(cpuMs ?? 0),
    } satisfies TraceLine)
  }

  /** Called on each tick. */
  flush(): void {
    if (this.dropped > 0 && this.stream.writableLength < MAX_UNWRITTEN_BYTES) {
      this.lines += `{"dropped":${this.dropped}}\n`
      this.dropped = 0
    }
    if (this.lines && this.stream.writable) this.stream.write(this.lines)
    this.lines = ''
  }

  async close(): Promise<void> {
    this.flush()
    // An error has been logged already.
    await finished(this.stream.end()).catch(() => {})
  }

  private write(entry: object): void {
    if (this.room < 0) return
    if (this.stream.writableLength + this.lines.length > MAX_UNWRITTEN_BYTES) {
      this.dropped++
      return
    }
    const line = `${JSON.stringify(entry)}\n`
    this.lines += line
    this.room -= Buffer.byteLength(line)
    if (this.room < 0) this.giveUp(`it has reached ${formatSize(MAX_FILE_BYTES)}`)
  }

  private giveUp(why: string): void {
    this.room = -1
    writeLog(this.needs.logger, 'warn', {}, `the trace has stopped: ${why}.`)
  }
}
