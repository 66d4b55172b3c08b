// Makes jobs of a trace's lines, and finds what in those lines the simulator has no model of.

import type { TraceLine } from '@tpos/executive'
import { type Job, MAX_FOLLOW_UP_DEPTH } from '../workload.js'

/** A timer or an I/O call never takes less, so a smaller gap is the executive's own overhead. */
const LEAST_IO_MS = 1
/** What touches fewer of the transactions than this can hardly move a p99. */
const NOTABLE_SHARE = 0.005
/** An executive that can foresee a keyword's records has learnt them well within this many clashes. */
const LEARNT_AFTER = 100

const latencyOf = ({ latency, wait = 0, run }: TraceLine): number => latency ?? wait + run
const endOf = (line: TraceLine): number => line.at + latencyOf(line)

/** The jobs that came from outside, each with its follow-ups. The time between two recordings is cut out. */
export function jobsOf(recordings: TraceLine[][], places: ReadonlyMap<string, number>, notes: string[]): Job[] {
  // Most of a long stay in the store is a wait for a seat or a limit, which the simulator works out anew.
  const stays = recordings.flatMap((lines) => lines.flatMap(({ stored }) => stored ?? [])).sort((a, b) => a - b)
  const claimMs = stays[Math.floor(stays.length / 10)] ?? 0
  const spans = recordings
    .filter((lines) => lines.length > 0)
    .map((lines) => ({
      lines,
      from: lines.reduce((first, { at }) => Math.min(first, at), Infinity),
      until: lines.reduce((last, line) => Math.max(last, endOf(line)), 0),
    }))
    .sort((a, b) => a.from - b.from)
  let cutMs = 0
  let lastEnd = spans[0]?.from ?? 0
  const jobs = spans.flatMap(({ lines, from, until }) => {
    cutMs += Math.max(0, from - lastEnd)
    lastEnd = Math.max(lastEnd, until)
    return jobsOfOne(lines, places, cutMs, claimMs)
  })
  if (cutMs > 0) {
    const seconds = (cutMs / 1000).toLocaleString('en', { maximumSignificantDigits: 3 })
    notes.push(`It spans ${spans.length} starts of an executive. The ${seconds} s between them are cut out.`)
  }
  return jobs
}

function jobsOfOne(lines: TraceLine[], places: ReadonlyMap<string, number>, cutMs: number, claimMs: number): Job[] {
  const jobs: Job[] = []
  const parents = new Set(lines.map(({ parent }) => parent))
  const earlier = new Map<number | undefined, { followUps: Job[]; endedAt: number; depth: number }>()
  // A line is written at its transaction's end, and so before the lines of its follow-ups.
  for (const line of lines) {
    const { id, at, keyword, priority, user, group, deadline, wait = 0, run, cpu, reads, writes, isMember } = line
    const parent = isMember ? undefined : earlier.get(line.parent)
    const follows = parent && parent.depth < MAX_FOLLOW_UP_DEPTH ? parent : undefined
    const followUps: Job[] | undefined = id !== undefined && parents.has(id) ? [] : undefined
    if (followUps) earlier.set(id, { followUps, endedAt: endOf(line), depth: follows ? follows.depth + 1 : 0 })
    ;(follows?.followUps ?? jobs).push({
      at: follows ? Math.max(0, at - follows.endedAt) : at - cutMs,
      keyword: places.get(keyword) as number,
      cpuMs: cpu,
      ioMs: run - cpu < LEAST_IO_MS ? 0 : run - cpu,
      priority,
      user,
      group,
      deadlineMs: deadline,
      claimMs: line.stored === undefined ? (parent ? 0 : undefined) : Math.min(line.stored, claimMs),
      commitMs: line.commit,
      reads,
      writes,
      reruns: writes ? undefined : line.reruns,
      followUps,
      isCaused: isMember || parent !== undefined,
      recorded: { waitMs: wait, latencyMs: latencyOf(line) },
    })
  }
  return jobs
}

/** Keywords that went on running twice long after an executive would have learnt to reserve their records. */
export function unforeseenKeywords(lines: readonly TraceLine[]): Set<string> {
  const counts = new Map<string, { late: number; reruns: number }>()
  for (const { keyword, reruns, reserving = 0 } of lines) {
    if (!reruns && reserving < LEAST_IO_MS) continue
    const count = counts.get(keyword) ?? { late: -LEARNT_AFTER, reruns: 0 }
    counts.set(keyword, count)
    if (++count.late > 0 && reruns) count.reruns++
  }
  const unforeseen = [...counts].filter(([, { late, reruns }]) => late > 0 && reruns > 0.8 * late)
  return new Set(unforeseen.map(([keyword]) => keyword))
}

/** `unrun` counts the calls that never ran. */
export function unseenIn(lines: readonly TraceLine[], unrun: number): string[] {
  const ifNotable = (count: number, what: string): string[] =>
    count > NOTABLE_SHARE * lines.length ? [`${count.toLocaleString('en')} ${what}`] : []
  const countOf = (fits: (line: TraceLine) => unknown): number => lines.filter(fits).length
  return [
    ...ifNotable(
      countOf(({ id }) => id === undefined),
      'lines are from an older tpos, which recorded no commits, conflicts or limits, nor which job led to which. So `tpos load` sends follow-ups as well as the calls that submit them. Record the trace again.',
    ),
    ...ifNotable(
      countOf(({ writes, reruns, reserving = 0 }) => !writes && (reruns || reserving >= LEAST_IO_MS)),
      'transactions ran again or waited for records that the trace does not list, as with scans and SQL. Their reruns are replayed as they were, and their waits for records are not.',
    ),
    ...ifNotable(
      countOf(({ isMember }) => isMember),
      'transactions were spawned. A parent waits for them as long as it did, whatever the settings.',
    ),
    ...ifNotable(unrun, 'calls never ran, so the trace lacks the work that they would have been.'),
  ]
}
