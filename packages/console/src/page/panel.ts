import type { Excerpt, Recent, Stats } from '@tpos/executive'
import { formatCount } from '../figures.js'
import type { Inspection } from '../master.js'
import type { Card } from './dom.js'

/** Rows in a list. */
export const LIMIT = 20

export interface Snapshot {
  readonly at: number
  readonly stats: Stats
  readonly recent: Recent
  readonly inspection: Inspection
  /** It was taken to show what a command has done, and not by the clock. */
  readonly isPrompted: boolean
}

export interface Panel {
  readonly card: Card
  show(snapshot: Snapshot): unknown
}

/** Gives a command, once the reader has agreed to `question`, and shows what came of it: `false`, a text, or else done. */
export type Act = (label: string, command: () => Promise<unknown>, question?: string) => void

export const timeOf = (ms: number): string => new Date(ms).toLocaleTimeString()
export const share = ({ length, items }: Excerpt<unknown>): string =>
  items.length < length ? `${items.length} of ${formatCount(length)}` : `${length}`

export const dateOf = (ms: number): string => new Date(ms).toLocaleString()

/** A read that is slow is repeated less often, so that an open page takes little of the store's time. */
const REST_FACTOR = 9
const MAX_REST_MS = 10_000

/**
 * A panel that reads the store. `read` gives a function that draws, which is dropped if a later read has begun. A
 * failure is shown in the panel's title, and a slow read holds up no other panel.
 */
export function storePanel(
  card: Card,
  read: () => Promise<() => void>,
  everyMs = 0,
): Panel & { reload(): Promise<void> } {
  let [latest, dueAt] = [0, 0]
  async function reload(): Promise<void> {
    const [own, startedAt] = [++latest, performance.now()]
    dueAt = Infinity
    const fail = (error: Error) => (): void => {
      card.note.textContent = error.message
      card.note.className = 'bad'
    }
    const draw = await read().catch(fail)
    if (own !== latest) return
    dueAt = performance.now() + Math.max(everyMs, Math.min(REST_FACTOR * (performance.now() - startedAt), MAX_REST_MS))
    card.note.className = ''
    draw()
  }
  return { card, reload, show: ({ at, isPrompted }) => void ((isPrompted || at >= dueAt) && reload()) }
}
