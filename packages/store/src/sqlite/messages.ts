import type { ErrorCode } from '@tpos/protocol'
import type { Receipt } from '../receipt.js'
import type { Retention } from '../retention.js'
import type { Engine } from './engine.js'

export interface ThreadData {
  readonly path: string
  readonly retention: Retention
  /** Becomes 1 once the thread has closed the file and will not call SQLite again. */
  readonly closed: Int32Array
}

export type Reading =
  'read' | 'check' | 'didCommit' | 'isAnyDue' | 'survey' | 'census' | 'find' | 'failed' | 'conversations' | 'letters'
export type Writing = 'commit' | 'promote' | 'claim' | 'claimSuspects' | 'claimById' | 'cancel' | 'retry' | 'hasten'
export type Method = Reading | Writing

/** One that writes has a receipt. `null` closes the store. */
export type Request =
  [id: number, method: Method, args: Parameters<Engine[Method]>, receipt: Receipt | undefined] | null

/** For the executive's log. */
export interface Warning {
  readonly warning: string
}

export type Reply = [id: number, result: unknown, error?: { readonly code: ErrorCode; readonly message: string }]
