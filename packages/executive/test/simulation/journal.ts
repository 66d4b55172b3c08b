import { inspect } from 'node:util'
import type { Timeline } from './timeline.js'

const ON_ONE_LINE = { depth: 5, breakLength: Infinity, compact: true }

/** What happens in a run, as a digest, and what goes wrong in it. */
export class Journal {
  readonly failures: string[] = []
  /** FNV-1a of every event and its time. */
  digest = 0x811c9dc5
  /** Rises with each event, so it orders those that share a time. */
  moment = 0

  constructor(
    private readonly timeline: Timeline,
    private readonly print: ((line: string) => void) | undefined,
  ) {}

  /** `details` are only printed. */
  note(event: string, details?: unknown): void {
    const { now } = this.timeline
    let digest = Math.imul(this.digest ^ (now * 1000), 0x01000193)
    for (let i = 0; i < event.length; i++) digest = Math.imul(digest ^ event.charCodeAt(i), 0x01000193)
    this.digest = digest >>> 0
    this.moment++
    this.print?.(`${now.toFixed(3)} ${event} ${details === undefined ? '' : inspect(details, ON_ONE_LINE)}`)
  }

  fail(what: string): void {
    this.failures.push(what)
    this.print?.(`${this.timeline.now.toFixed(3)} FAILED: ${what}`)
  }
}
