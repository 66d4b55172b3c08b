import {
  type ConversationPage,
  type FailedJob,
  formatConversation,
  formatCount,
  formatKeyword,
  formatMs,
  formatState,
  formatTimes,
  formatWhy,
  type Inspection,
  STAGES,
  type Traced,
  totalsOf,
} from '@tpos/console'
import type { Excerpt, Stats, TransactionView } from '@tpos/executive'
import { formatSize, oneLine } from '@tpos/protocol'
import type { TerminalView } from '@tpos/tds'

type Cell = string | number | undefined

const WIDTH = 120
const MAX_CELL = 40

const plain = (cell: Cell): string => oneLine(`${cell ?? ''}`)

/** Only the last column is never cut. */
export function table(title: string, headings: string[], rows: Cell[][]): string {
  if (rows.length === 0) return title
  const last = headings.length - 1
  const cut = (text: string, i: number): string =>
    i < last && text.length > MAX_CELL ? `${text.slice(0, MAX_CELL - 1)}…` : text
  const all = [headings, ...rows].map((row) => row.map(plain).map(cut))
  const widths = headings.map((_, i) => Math.max(...all.map((row) => row[i]?.length ?? 0)))
  return [
    title,
    ...all.map((row) => `  ${row.map((text, i) => text.padEnd(widths[i] ?? 0)).join('  ')}`.trimEnd()),
  ].join('\n')
}

const counted = (title: string, { length, items }: Excerpt<unknown>): string =>
  `${title}: ${items.length < length ? `${items.length} of ` : ''}${formatCount(length)}`

export function showStats(stats: Stats): string {
  const lines = ['']
  for (const [name, text] of totalsOf(stats)) {
    if (`${lines.at(-1)}${name} ${text}`.length > WIDTH) lines.push('')
    lines[lines.length - 1] += `${name} ${text}   `
  }
  const rows = Object.entries(stats.keywords).map(([name, own]) => [
    formatKeyword(name, own),
    own.priority,
    own.bypass,
    ...[own.active, own.committed, own.aborted].map(formatCount),
    ...STAGES.map(([stage]) => formatTimes(own[stage])),
  ])
  const headings = [
    'keyword',
    'priority',
    'bypass',
    'active',
    'committed',
    'aborted',
    ...STAGES.map(([, name]) => name.toLowerCase()),
  ]
  return `${lines.map((line) => line.trimEnd()).join('\n')}\n\n${table('Keywords, with p50 / p99', headings, rows)}`
}

function showTransactions(title: string, list: Excerpt<TransactionView>): string {
  const rows = list.items.map(({ id, keyword, user, priority, ageMs, why, copy }) => [
    ...[id, keyword, user, priority, formatMs(ageMs)],
    formatWhy({ why, copy }),
  ])
  return table(counted(title, list), ['id', 'keyword', 'user', 'priority', 'age', 'why'], rows)
}

export function showInspection(all: Inspection): string {
  const copies = all.copies.map(({ id, processor, version, state, size, seats, seated, retiring }) => [
    ...[id, processor, version, formatSize(size), `${seated} / ${seats}`],
    formatState({ state, retiring }),
  ])
  return [
    ...(all.logonsBarred ? ['Logons are barred.'] : []),
    ...(all.listenerClosed ? ['The listener is closed.'] : []),
    table(
      `Core: ${formatSize(all.core.used)} of ${formatSize(all.core.size)}`,
      ['copy', 'processor', 'version', 'core', 'seats', 'state'],
      copies,
    ),
    showTransactions('Core queue', all.coreQueue),
    showTransactions('Dispatcher queue', all.dispatcherQueue),
    showTransactions('Running', all.running),
    showTransactions('Suspended', all.suspended),
    showTerminals(all.terminals),
  ].join('\n')
}

export function showTerminals(list: Excerpt<TerminalView>): string {
  const rows = list.items.map(({ user, terminal, address, state, requests }) => [
    user,
    terminal,
    address,
    state,
    requests,
  ])
  return table(counted('Terminals', list), ['user', 'terminal', 'address', 'state', 'requests'], rows)
}

export function showConversations({ items, next }: ConversationPage): string {
  const rows = items.map((each) => [
    ...[each.user, each.terminal, formatConversation(each), each.keyword],
    each.expiresAt && new Date(each.expiresAt).toJSON(),
    each.id,
  ])
  const list = table(`Conversations: ${items.length}`, ['user', 'terminal', 'state', 'keyword', 'expires', 'id'], rows)
  return next === undefined ? list : `${list}\nThere are more: add --after ${next}`
}

export function showFailed(jobs: FailedJob[]): string {
  const rows = jobs.map(({ id, keyword, user, attempts, endedAt, code, message }) => [
    ...[id, keyword, user, attempts, new Date(endedAt).toISOString()],
    `${code}: ${message}`,
  ])
  return table(`Failed jobs: ${jobs.length}`, ['id', 'keyword', 'user', 'tries', 'ended', 'error'], rows)
}

export function showTraced({ endedAt, id, keyword, user, durationMs, code, message }: Traced): string {
  const fields = [new Date(endedAt).toISOString(), `#${id}`, keyword, user, formatMs(durationMs), code, message]
  return fields.filter(Boolean).map(plain).join('  ')
}
