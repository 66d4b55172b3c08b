// Decides when the binary parts of a value are copied between threads, and when they are moved.
import { type Blob, badConfig, copyBytes, type Encoded, isSharedBlob, KiB, MiB, show } from '@tpos/protocol'

/** From this size, copying a blob and moving the copy beats cloning, which copies twice. */
const LARGE_BLOB_BYTES = 16 * KiB

/** The buffers behind a transfer list. Shared memory cannot move, so it is left out. */
export function buffersOf(list: readonly unknown[]): ArrayBuffer[] {
  return list.flatMap((item) => {
    const buffer = ArrayBuffer.isView(item) ? item.buffer : item
    const kind = Object.prototype.toString.call(buffer)
    if (kind === '[object SharedArrayBuffer]') return []
    if (kind === '[object ArrayBuffer]') return [buffer as ArrayBuffer]
    throw badConfig(`only a Buffer, a typed array or an ArrayBuffer can be transferred, not ${show(item)}.`)
  })
}

/**
 * Makes a borrowed value independent of its source. A blob that is the whole of a movable buffer is
 * taken from its owner, a shared blob stays as it is, and the rest are copied. Says whether any blob was taken.
 */
export function takeOver(
  borrowed: Encoded,
  movable?: readonly ArrayBuffer[],
  copy: (bytes: Uint8Array) => Blob = copyBytes,
): boolean {
  if (typeof borrowed === 'string') return false
  const { blobs } = borrowed
  const moving = new Map<ArrayBuffer, number>()
  // Copies come first, since a copy may be of a buffer that is about to move.
  for (const [i, view] of (blobs as (Uint8Array | DataView)[]).entries()) {
    if (isSharedBlob(view)) continue
    const buffer = view.buffer as ArrayBuffer
    if (movable?.includes(buffer) && view.length === buffer.byteLength && !moving.has(buffer)) moving.set(buffer, i)
    else blobs[i] = copy(view)
  }
  for (const [buffer, i] of moving) {
    try {
      blobs[i] = structuredClone(buffer, { transfer: [buffer] })
    } catch {
      // Node pins some buffers, such as WebAssembly memory.
      blobs[i] = copyBytes(buffer)
    }
  }
  return moving.size > 0
}

/**
 * A call's input as a dispatch carries it. Adds to `movable` the buffers that go with the message. The host
 * keeps its own snapshot, for a recall or a second attempt, unless the caller transferred it.
 */
export function forDispatch(input: Encoded, isTransferred: boolean, movable: ArrayBuffer[]): Encoded {
  if (typeof input === 'string') return input
  const forCopy = (buffer: ArrayBuffer): ArrayBuffer => {
    if (buffer.byteLength < LARGE_BLOB_BYTES) return buffer
    const own = isTransferred ? buffer : copyBytes(buffer)
    movable.push(own)
    return own
  }
  const blobs = input.blobs.map((blob) => (ArrayBuffer.isView(blob) ? blob : forCopy(blob)))
  return 'ops' in input ? { ...input, ops: forCopy(input.ops), blobs } : { text: input.text, blobs }
}

/** The buffers that move with a result, which has been taken over. */
export function movableOf(result: Encoded): ArrayBuffer[] | undefined {
  if (typeof result === 'string') return undefined
  const blobs = (
    result.blobs.some(isSharedBlob) ? result.blobs.filter((blob) => !isSharedBlob(blob)) : result.blobs
  ) as ArrayBuffer[]
  return 'ops' in result && result.ops.byteLength >= LARGE_BLOB_BYTES ? [...blobs, result.ops] : blobs
}

let bytesSinceNudge = 0

/**
 * V8 weighs up a minor collection only when a buffer is allocated, not when a buffer is moved in. Without
 * this nudge, only full collections would free large results, at a third of the CPU time under load.
 */
export function countArrival(result: Encoded): void {
  for (const blob of movableOf(result) ?? []) bytesSinceNudge += blob.byteLength
  if (bytesSinceNudge < 4 * MiB) return
  bytesSinceNudge = 0
  Buffer.allocUnsafeSlow(128)
}
