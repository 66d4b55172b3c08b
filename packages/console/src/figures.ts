import type { CopyView, KeywordStats, Stats, Times, TransactionView } from '@tpos/executive'
import type { ConversationView } from './conversation-views.js'

export const STAGES = [
  ['coreWait', 'Core wait'],
  ['cpuWait', 'CPU wait'],
  ['run', 'Run'],
  ['commit', 'Commit'],
] as const

export type Stage = (typeof STAGES)[number][0]

export const formatCount = (n: number): string => Math.round(n).toLocaleString('en')

export function formatMs(ms: number): string {
  if (ms >= 1000) return `${Number((ms / 1000).toPrecision(3))} s`
  return `${Number(ms < 1 ? ms.toFixed(2) : ms.toPrecision(3))} ms`
}

export const formatTimes = ({ count, p50Ms, p99Ms }: Times): string =>
  count === 0 ? '' : `${formatMs(p50Ms)} / ${formatMs(p99Ms)}`

export const formatWhy = ({ why, copy }: Pick<TransactionView, 'why' | 'copy'>): string =>
  why?.text ?? `It is in copy ${copy}.`
export const formatState = ({ state, retiring }: Pick<CopyView, 'state' | 'retiring'>): string =>
  retiring ? `${state}, retiring` : state
export const formatKeyword = (name: string, { paused }: KeywordStats): string => (paused ? `${name} (paused)` : name)

// biome-ignore format: a list
const TOTALS = [
  'received', 'committed', 'aborted', 'active', 'refused', 'stalls', 'overflows', 'reruns', 'conflicts', 'reservations', 'lockups', 'repeats', 'spawns',
  'allocations', 'dispatches', 'copies', 'loads', 'swaps', 'swapsRefused', 'bypasses', 'tenureBypasses', 'promotions', 'terminals', 'logons', 'dialogs',
] as const

/** The counts that are not by keyword, with their names. */
export function totalsOf(stats: Stats): [string, string][] {
  const spaced = (name: string): string => name.replace(/[A-Z]/, (capital) => ` ${capital.toLowerCase()}`)
  return [
    ...TOTALS.map((name): [string, string] => [spaced(name), formatCount(stats[name])]),
    ['CPU time', formatMs(stats.cpuMs)],
  ]
}

/** The p99 of a stage between two snapshots, over all keywords, interpolated in its bucket. Nothing if nothing ran. */
export function recentP99(before: Stats, after: Stats, stage: Stage): number | undefined {
  const pairs = Object.entries(after.keywords).map(
    ([name, own]) => [before.keywords[name]?.[stage], own[stage]] as const,
  )
  const rise = (countOf: (times: Times) => number): number =>
    pairs.reduce((sum, [old, now]) => sum + countOf(now) - (old ? countOf(old) : 0), 0)
  const goal = 0.99 * rise(({ count }) => count)
  if (goal <= 0) return undefined
  let [lowMs, below] = [0, 0]
  for (const [i, [highMs]] of (pairs[0]?.[1].buckets ?? []).entries()) {
    const under = rise(({ buckets }) => buckets[i]?.[1] ?? 0)
    if (under >= goal) return lowMs + ((highMs - lowMs) * (goal - below)) / (under - below)
    ;[lowMs, below] = [highMs, under]
  }
  return lowMs
}

export const formatConversation = ({ state, connected }: ConversationView): string =>
  connected ? `${state}, connected` : state
