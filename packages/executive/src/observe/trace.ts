// Writes the trace file that the `trace` option names.

import { createWriteStream, fstatSync, mkdirSync, openSync, type WriteStream } from 'node:fs'
import { dirname } from 'node:path'
import { performance } from 'node:perf_hooks'
import { finished } from 'node:stream/promises'
import type { Policy } from '@tpos/kernel'
import { type Logger, writeLog } from '@tpos/link'
import { badConfig, formatSize, MiB, messageOf, show } from '@tpos/protocol'
import type { Limits } from '../host/limits.js'
import type { RouteOwner } from '../transaction/route.js'
import { type JournalReader, rounded } from './journal.js'
import { TRACE_VERSION, type TraceHeader, type TraceLine } from './trace-lines.js'

const MAX_FILE_BYTES = 250 * MiB
const MAX_UNWRITTEN_BYTES = 8 * MiB

export interface TraceNeeds {
  readonly logger: Logger
  readonly limits: Limits
  readonly policy: Pick<Policy, 'name'>
  readonly processors: readonly RouteOwner[]
}

/** Records what an executive runs, for the lab to replay: timings and sizes, and never an input, a result, a key or a user's name. */
export class Trace implements JournalReader {
  private readonly stream: WriteStream
  private readonly startedAt = rounded(performance.timeOrigin + performance.now())
  private room: number
  private lines = ''
  private dropped = 0
  private unrunCalls = 0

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
    const { limits, policy, processors: owners } = this.needs
    const processors = owners.map(
      ({ processor: { name, size, concurrency, reusable, resident, maxCopies, maxBatch, keywords }, routes }) => ({
        ...{ name, size, concurrency, reusable, resident, maxCopies, maxBatch },
        keywords: keywords.map(({ name, priority, bypass }) => ({
          ...{ name, priority, bypass },
          limits: routes
            .find(({ scheduled }) => scheduled.name === name)
            ?.limits?.map(({ keywords: _, ...limit }) => limit),
        })),
      }),
    )
    this.write({
      tpos: 'trace',
      version: TRACE_VERSION,
      startedAt: this.startedAt,
      policy: policy.name,
      core: limits.core,
      cpus: limits.cpus,
      maxTasks: limits.maxTasks,
      processors,
    } satisfies TraceHeader)
  }

  loaded(processor: string, ms: number): void {
    this.write({ load: processor, ms: rounded(ms) })
  }

  line(line: TraceLine): void {
    this.write(line)
  }

  unrun(): void {
    this.unrunCalls++
  }

  /** Called on each tick. */
  flush(): void {
    if (this.unrunCalls > 0) this.write({ unrun: this.unrunCalls })
    this.unrunCalls = 0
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
