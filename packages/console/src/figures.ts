import type { CopyView, KeywordStats, Stats, Times, TransactionView } from '@tpos/executive'
import type { ConversationView } from './conversation-views.js'

export const STAGES = [
  ['coreWait', 'Core wait'],
  ['cpuWait', 'CPU wait'],
  ['run', 'Run'],
  ['commit', 'Commit'],
] as const

export const formatCount = (n: number): string => Math.round(n).toLocaleString('en')

/** A slow rate keeps its fraction, so that it does not read as none. */
export const formatRate = (n: number): string => (n < 10 ? `${Number(n.toPrecision(2))}` : formatCount(n))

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

export const formatConversation = ({ state, connected }: ConversationView): string =>
  connected ? `${state}, connected` : state
