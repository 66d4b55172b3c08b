// The `diagnostics_channel` channels on which the executive publishes.

import { channel } from 'node:diagnostics_channel'
import type { Transaction } from '../transaction/transaction.js'

/** The message on the channels `tpos:transaction:start` and `tpos:transaction:end`. */
export interface TransactionEvent {
  id: number
  keyword: string
  user: string | undefined
  /** The user, unless the work has a group of its own. */
  group?: string | undefined
  jobId: string | undefined
  priority: number
  /** At the end: the time since it was admitted. */
  durationMs?: number
  /** At the end: for how long its handlers held a thread, over all its attempts and members. */
  cpuMs?: number
  /** At the end: the part of the duration in which it was neither running nor committing. */
  waitMs?: number
  /** At the end: its last `tx.attempt`, or one less if that never started. */
  attempts?: number
  /** At the end, if it failed. */
  error?: unknown
}

export const channels = {
  start: channel('tpos:transaction:start'),
  end: channel('tpos:transaction:end'),
  load: channel('tpos:copy:load'),
  unload: channel('tpos:copy:end'),
  reload: channel('tpos:reload'),
}

export function eventOf({ task, name, job }: Transaction): TransactionEvent {
  return { id: task.id, keyword: name, user: task.user, jobId: job?.id, priority: task.priority }
}
