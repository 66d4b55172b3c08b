// What a handler asks of the host, and the text forms in which the commonest requests travel.
import { type Encoded, type Form, KiB, sizeOf } from '@tpos/protocol'
import type { SubmitTerms } from './job-settings.js'

/** The commonest requests are text: one of these letters, a record's id and, for a write, NUL and its value. */
export const GET = 'g'
export const PUT = 'p'
export const ADD = 'a'
/** Followed by the scan as JSON. */
export const SCAN = 's'
/** Made by `unitRequest`. */
export const UNIT = 'u'

/** The answer to a scan whose rows are too large. */
export const TOO_MANY_ROWS = ''
/** Nobody reads ahead of a unit with a longer sealed text. */
export const MAX_SHARED_LENGTH = 64 * KiB

/** What a unit commits besides records. */
export type Effect =
  | { readonly verb: 'submit'; readonly keyword: string; readonly value: string; readonly terms: SubmitTerms }
  | { readonly verb: 'next'; readonly keyword: string; readonly value: string; readonly afterMs: number }
  | { readonly verb: 'join'; readonly keyword: string; readonly value: string }
  | {
      readonly verb: 'ask'
      readonly keyword: string
      readonly value: string
      readonly prompt: Encoded
      readonly form: Form | undefined
    }
  | { readonly verb: 'post'; readonly mailbox: string; readonly value: string }

/** What a handler asks of the host. A get, a scan, `sql`, `spawn`, `start` and `once` are answered. */
export type Request =
  | string
  | Effect
  | { readonly verb: 'unit'; readonly unit: string; readonly effects: readonly Effect[] }
  /** A spawn takes along the messages sent so far, which must stay ahead of the member's. */
  | { readonly verb: 'spawn'; readonly keyword: string; readonly value: Encoded; readonly messages: Encoded[] }
  /** With `columns`, the rows come as arrays, whose members are parsed or are the server's text. */
  | { readonly verb: 'sql'; readonly text: string; readonly value: Encoded; readonly columns?: 'parsed' | 'text' }
  | { readonly verb: 'await'; readonly ask: number }
  | { readonly verb: 'parked'; readonly isParked: boolean }
  | { readonly verb: 'start' }
  /** Gets a `OnceAnswer`, after any run of that effect which is under way. */
  | { readonly verb: 'once'; readonly name: string; readonly ticket: number; readonly hasReadAhead: boolean }

/** The remembered value in its stored form, or leave to run the effect. The copy must then report on the request's ticket. */
export type OnceAnswer = { readonly value: string } | { readonly key: string }

/** For each answer: the run, the number of its request, the value, and the stamp of a read. */
export type Answers = (number | Encoded | undefined)[]
export const ANSWER_STRIDE = 4

export function weightOf(request: Request): number {
  if (typeof request === 'string') return request.length
  if (request.verb === 'unit') return request.effects.reduce((sum, each) => sum + weightOf(each), request.unit.length)
  return 'value' in request ? sizeOf(request.value) : 0
}

/** What a copy says of a unit that it has kept. */
export interface UnitNotes {
  /** The unit's handler waited for nothing but records, and took no longer than the store will. */
  readonly isQuick: boolean
  /** The copy shows the unit's writes to the rest of the dispatch. */
  readonly isKept: boolean
  /** The handler has not ended, and its further requests act on the unit at the host. */
  readonly goesOn: boolean
  /** The serials of the commits that the unit has read ahead of. A negative serial is a run of the same dispatch. */
  readonly sources: number[] | undefined
}

export function unitRequest(sealed: string, notes: Omit<UnitNotes, 'sources'>, sources: UnitNotes['sources']): string {
  const flags = Number(notes.isQuick) | (Number(notes.isKept) << 1) | (Number(notes.goesOn) << 2)
  return `${UNIT}${flags}${sources ?? ''}\0${sealed}`
}

export function readUnitRequest(request: string): UnitNotes & { readonly sealed: string } {
  const end = request.indexOf('\0')
  const flags = Number(request[1])
  return {
    isQuick: (flags & 1) !== 0,
    isKept: (flags & 2) !== 0,
    goesOn: (flags & 4) !== 0,
    sources: end > 2 ? request.slice(2, end).split(',').map(Number) : undefined,
    sealed: request.slice(end + 1),
  }
}
