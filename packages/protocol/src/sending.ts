import { borrow, type Encoded, encode } from './codec.js'

/** As `borrow`, for a value on its way to another thread or process. `wantsText`: it will end in `toText`. */
export function borrowToSend(value: unknown, name: string, maxBytes: number, _wantsText = false): Encoded {
  return borrow(value, name, maxBytes)
}

/** As `borrowToSend`, but a snapshot of the binary parts too. */
export function encodeToSend(value: unknown, name: string, maxBytes: number, _wantsText = false): Encoded {
  return encode(value, name, maxBytes)
}
