import type { Excerpt, Stats } from '@tpos/executive'
import { formatCount } from '../figures.js'
import type { Inspection } from '../master.js'
import type { Card } from './dom.js'

/** Rows in a list. */
export const LIMIT = 20

export interface Snapshot {
  readonly at: number
  readonly stats: Stats
  readonly inspection: Inspection
  /** It was taken to show what a command has done, and not by the clock. */
  readonly isPrompted: boolean
}

export interface Panel {
  readonly card: Card
  show(snapshot: Snapshot): unknown
}

/** Gives a command, once the reader has agreed to `question`, and shows what came of it. */
export type Act = (label: string, command: () => Promise<unknown>, question?: string) => void

export const timeOf = (ms: number): string => new Date(ms).toLocaleTimeString()
export const share = ({ length, items }: Excerpt<unknown>): string =>
  items.length < length ? `${items.length} of ${formatCount(length)}` : `${length}`
