import type { Blob } from '../binary.js'
import { stringsSize } from '../size/string-size.js'

/**
 * A bulky value on its way between threads or processes. Nothing in it is escaped, printed or parsed.
 * It is never stored and never crosses the network, and no text can be read as one.
 */
export interface Tape {
  /** The value in prefix order: for each part an `Op`, and then what that says. Numbers are little-endian. */
  readonly ops: ArrayBuffer
  /** The names of fields. */
  readonly keys: string[]
  /** In order of use. A string cannot change, so these are the sender's own. */
  readonly strings: string[]
  /** In order of use. */
  readonly blobs: Blob[]
  /** The size that the value has as JSON with binary parts, less that of `strings`. */
  readonly restBytes: number
  /** The size of `strings` as JSON, or -1 until something has asked for it. */
  stringBytes: number
}

/** Exactly the size that the value has as JSON with binary parts, which is what every limit counts. */
export function sizeOfTape(tape: Tape): number {
  if (tape.stringBytes < 0) tape.stringBytes = stringsSize(tape.strings)
  return tape.restBytes + tape.stringBytes
}

export const Op = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  /** The number follows. */
  uint8: 4,
  int32: 5,
  float64: 6,
  /** Its time follows, as a float64. */
  date: 7,
  /** Each takes the next string: the text, the digits, or the type of the next blob. */
  string: 8,
  bigint: 9,
  binary: 10,
  /** A count follows, and then the items. `numbers` is an array of nothing else, and a map's count is of pairs. */
  array: 11,
  numbers: 12,
  set: 13,
  map: 14,
  /** For each field follow a count, which is its key's index plus 1, and its value. A count of 0 ends the object. */
  object: 15,
} as const

/** A count below this is one byte. Any other is this byte and an int32. */
export const LONG_COUNT = 255
