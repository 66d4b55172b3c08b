// What a log does not say, filled in so that a simulation shows no waits that only the log's format causes.
import { randomStream } from '../../random.js'
import type { Entry } from './entries.js'

const byText = (a = '', b = ''): number => (a < b ? -1 : Number(a > b))

/**
 * Moves the entries that share a second to random moments in it, which is where independent arrivals fall.
 * An entry that is alone goes to the middle, so that the gaps of a sparse log stay. True if any shared one.
 */
export function spreadOver(stepMs: number, entries: Entry[]): boolean {
  // The order of the rows must change nothing.
  entries.sort(
    (a, b) =>
      a.at - b.at || a.runMs - b.runMs || a.ioMs - b.ioMs || byText(a.keyword, b.keyword) || byText(a.user, b.user),
  )
  const isShared = entries.map(({ at }, i) => at === entries[i - 1]?.at || at === entries[i + 1]?.at)
  const random = randomStream(1, 'spread')
  for (const [i, entry] of entries.entries()) entry.at += stepMs * (isShared[i] ? random() : 0.5)
  return isShared.includes(true)
}

/** How many jobs were under way at once, as a mean over the busiest second. */
export function peakConcurrency(entries: Entry[]): number {
  const origin = entries.reduce((least, { at }) => Math.min(least, at), Infinity)
  // For each second in which a job starts or ends: the change for the rest of it, and for all later seconds.
  const changes = new Map<number, { within: number; after: number }>()
  const add = (ms: number, sign: number): void => {
    const second = Math.floor(ms / 1000)
    const change = changes.get(second) ?? { within: 0, after: 0 }
    change.within += sign * (second + 1 - ms / 1000)
    change.after += sign
    changes.set(second, change)
  }
  for (const { at, runMs } of entries) {
    add(at - origin, 1)
    add(at - origin + runMs, -1)
  }
  let [level, peak] = [0, 0]
  for (const [second, { within, after }] of [...changes].sort(([a], [b]) => a - b)) {
    peak = Math.max(peak, level + within, changes.has(second + 1) ? 0 : level + after)
    level += after
  }
  return peak
}
