import { CoreAllocator } from '@tpos/kernel'
import { type Blob, copyBytes, copyInto, type Encoded, KiB, MiB } from '@tpos/protocol'

const SIZE = 32 * MiB
const MIN_BLOB_BYTES = 64 * KiB

/**
 * Shared memory for the snapshots of large binary input. The host writes into pages that it has used
 * before, and the copy takes its bytes from there: the host's thread copies once and cheaply, not twice.
 * What does not fit gets an ordinary snapshot.
 */
export class InputSpace {
  private memory: SharedArrayBuffer | undefined
  private readonly allocator = new CoreAllocator<object>({ size: SIZE })
  private readonly ids = new WeakMap<Blob, object>()

  readonly snapshot = (bytes: Uint8Array): Blob => {
    if (bytes.length < MIN_BLOB_BYTES || bytes.length > SIZE - this.allocator.used) return copyBytes(bytes)
    const id = {}
    this.allocator.request({ id, size: bytes.length })
    const [grant] = this.allocator.allocate()
    if (!grant) {
      this.allocator.cancel(id)
      return copyBytes(bytes)
    }
    this.memory ??= new SharedArrayBuffer(SIZE)
    const blob = Buffer.from(this.memory, grant.address, bytes.length)
    copyInto(blob, bytes)
    this.ids.set(blob, id)
    return blob
  }

  /** Call this only once no copy can still be reading the input, or a handler might start on another caller's bytes. */
  release(input: Encoded): void {
    if (typeof input === 'string') return
    for (const blob of input.blobs) this.allocator.release(this.ids.get(blob) ?? blob)
  }
}
