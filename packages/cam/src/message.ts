// The messages that a session's reader receives, and how each is read from a frame.
import { decode, decodeUntrusted } from '@tpos/protocol'
import { Kind } from './frames.js'
import type { Code } from './path.js'
import type { Frame } from './session-end.js'

/**
 * What a record ends. `record`: more follows. `turn`: the receiver may now send. `session`: the sender will send no
 * more.
 */
export type End = 'record' | 'turn' | 'session'

export type Interrupt =
  | { readonly type: 'attention' | 'turn-demand'; readonly code: number }
  | { readonly type: 'telegram'; readonly value: unknown }
  | { readonly type: 'close-request' }

export type Message = { readonly type: 'data'; readonly value: unknown; readonly end: End } | Interrupt

/**
 * Whether a session of this code may carry the value. `undefined` fits every code, so that the turn can be given
 * without data.
 */
export function fitsCode(code: Code, value: unknown): boolean {
  return (
    code === 'value' ||
    value === undefined ||
    (code === 'text' ? typeof value === 'string' : value instanceof Uint8Array)
  )
}

/** Throws if the frame's text does not decode, or holds a value that does not fit the session's code. */
export function messageOfFrame({ kind, text }: Frame, code: Code, isTrusted: boolean): Message {
  if (kind === Kind.closeRequest) return { type: 'close-request' }
  if (kind === Kind.attention || kind === Kind.demand)
    return { type: kind === Kind.demand ? 'turn-demand' : 'attention', code: Number(text) }
  const value = isTrusted ? decode(text) : decodeUntrusted(text)
  if (kind === Kind.telegram) return { type: 'telegram', value }
  if (!fitsCode(code, value)) throw new Error(`a record is not ${code}`)
  return { type: 'data', value, end: kind === Kind.record ? 'record' : kind === Kind.turn ? 'turn' : 'session' }
}
