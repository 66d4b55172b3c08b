// The frames of the wire format: their kinds, their limits, and how values and numbers are written in them.
import { borrow, KiB, messageOf, TposError, toText, utf8Length } from '@tpos/protocol'
import { CamError } from './errors.js'

/** The WebSocket subprotocol, which carries the version of this format. */
export const PROTOCOL = 'tpos.cam.1'

/** A frame is one of these letters and then text without a line feed. `docs/wire.md` has the rules. */
export const Kind = {
  open: 'o',
  accept: 'a',
  refuse: 'x',
  record: 'r',
  turn: 't',
  session: 's',
  credit: 'c',
  attention: 'b',
  telegram: 'g',
  telegramReceived: 'k',
  demand: 'd',
  closeRequest: 'q',
  abort: 'z',
  heartbeat: 'h',
} as const

export type Kind = (typeof Kind)[keyof typeof Kind]

export const MAX_OPTION_BYTES = 4 * KiB
export const MAX_OPENING_BYTES = 32 * KiB
export const MAX_TELEGRAM_BYTES = 140
export const MAX_CODE = 0xffff

/** Encodes a value as the text of a frame. Throws `BAD_VALUE` or `TOO_LARGE`. */
export function writeValue(value: unknown, name: string, maxBytes: number): string {
  try {
    const text = toText(borrow(value, name, maxBytes))
    if (text.length * 3 <= maxBytes || utf8Length(text) <= maxBytes) return text
  } catch (error) {
    const { code } = error as TposError
    const isOverLimit = code === 'TOO_LARGE' && messageOf(error).includes('over the limit')
    if (!isOverLimit) throw error instanceof TposError ? new CamError(code as 'BAD_VALUE', error.message) : error
  }
  throw new CamError('TOO_LARGE', `${name} is over the limit of ${maxBytes} encoded bytes. Send less.`)
}

/** Throws unless the text is a whole number from 0 to `max`. */
export function readNumber(text: string, max: number): number {
  if (!/^\d{1,10}$/.test(text) || Number(text) > max) throw new Error('a frame has a bad number')
  return Number(text)
}
