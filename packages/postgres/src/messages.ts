// The messages between the host and the store's thread.
import type { ErrorCode } from '@tpos/protocol'
import type { News, Retention } from '@tpos/store'
import type { Address } from './address.js'
import type { Engine } from './engine.js'

export interface ThreadData {
  readonly address: Address
  readonly node: string
  readonly retention: Retention
}

export type Method = Exclude<keyof Engine, 'db'>

export type Request = [id: number, method: Method, args: unknown[]]

/** The answer to the request with this id, or news if the id is 0. */
export type Reply = [id: number, result: News | unknown, error?: { readonly code: ErrorCode; readonly message: string }]
