import { borrow, type Encoded, tagWithin, withOwnBlobs } from './codec.js'
import { writeTape } from './tape/writer.js'

/**
 * The effort, as the `Tagger` counts it, from which a tape is faster than JSON. Below it, JSON is short enough
 * for the ring that a copy shares with its host, which spares a message.
 */
const BULKY = 2048

/**
 * As `borrow`, for a value on its way to another thread or process: a bulky one becomes a tape.
 * `wantsText`: the value will end in `toText`, so JSON is the shortest way.
 * `isForThread`: unless it ends as text, the value's shared memory stays shared.
 */
export function borrowToSend(
  value: unknown,
  name: string,
  maxBytes: number,
  wantsText = false,
  isForThread = false,
): Encoded {
  if (wantsText) return borrow(value, name, maxBytes)
  return (
    tagWithin(BULKY, value, name, maxBytes, isForThread) ??
    writeTape(value, maxBytes, isForThread) ??
    borrow(value, name, maxBytes, isForThread)
  )
}

/** As `borrowToSend`, but a snapshot of the binary parts too. */
export function encodeToSend(value: unknown, name: string, maxBytes: number, wantsText = false): Encoded {
  return withOwnBlobs(borrowToSend(value, name, maxBytes, wantsText))
}
