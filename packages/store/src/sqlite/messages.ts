import type { ErrorCode } from '@tpos/protocol'
import type { Receipt } from '../receipt.js'
import type { Retention } from '../retention.js'
import type { SharedFile } from '../store.js'
import type { Engine } from './engine.js'

export interface ThreadData {
  readonly path: string
  readonly role: 'executive' | 'producer'
  /** For a producer: what holds until an executive has opened the store. */
  readonly retention: Retention
  /** Becomes 1 once the thread has closed the file and will not call SQLite again. */
  readonly closed: Int32Array
}

// biome-ignore format: a list of names
export type Reading =
  | 'read' | 'check' | 'didCommit' | 'isAnyDue' | 'survey' | 'census' | 'find' | 'failed' | 'conversations' | 'letters'
  | 'hindrances' | 'leases' | 'backlog' | 'list' | 'notes' | 'joined' | 'keywords' | 'schedules' | 'dueSchedules'
  | 'keptConversations'
// biome-ignore format: a list of names
export type Writing =
  | 'commit' | 'promote' | 'claim' | 'claimSuspects' | 'claimById' | 'noteStarts' | 'cancel' | 'retry' | 'changeSlice'
  | 'declare' | 'adopt' | 'setSchedule' | 'unschedule' | 'fire' | 'hasten'
export type Method = Reading | Writing

/** One that writes has a receipt. `null` closes the store. */
export type Request =
  [id: number, method: Method, args: Parameters<Engine[Method]>, receipt: Receipt | undefined] | null

/**
 * What the thread says unasked: the file that it has opened, a warning for the log, that a write has `queued` jobs
 * which no request named, or that a `foreign` connection has committed.
 */
export type Notice = SharedFile | { readonly warning: string } | { readonly news: 'queued' | 'foreign' }

export type Reply = [id: number, result: unknown, error?: { readonly code: ErrorCode; readonly message: string }]
