type ViewType = {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): ArrayBufferView
  readonly BYTES_PER_ELEMENT?: number
}

const VIEWS = new Map<string, ViewType>(
  [
    DataView,
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
  ].map((type) => [type.name, type as ViewType]),
)

/** Absent in browsers, where a `Buffer` arrives as a `Uint8Array`. */
export const NodeBuffer: typeof Buffer | undefined = globalThis.Buffer

export type Binary = ArrayBuffer | ArrayBufferView

/**
 * The bytes of a binary value on its way: a buffer of its own, a `Uint8Array` on memory that belongs to someone else,
 * or a `DataView` on shared memory that the receiver is to share. A message between threads keeps each kind as it is.
 */
export type Blob = ArrayBuffer | Uint8Array | DataView

export const isSharedBlob = (blob: Blob): blob is DataView => blob[Symbol.toStringTag] === 'DataView'

/** Shared memory takes no room on the way, so no limit counts it. */
export const sizeOfBlob = (blob: Blob): number => (isSharedBlob(blob) ? 0 : blob.byteLength)

/** `instanceof` would miss the buffers of other realms. */
const isSharedBuffer = (buffer: ArrayBufferLike): boolean => buffer[Symbol.toStringTag] === 'SharedArrayBuffer'

/** Borrows a value's bytes. `shares`: the receiver is a thread, and can have the value's shared memory itself. */
export function blobOf(value: Binary, shares: boolean): Uint8Array | DataView {
  const isView = ArrayBuffer.isView(value)
  const buffer = isView ? value.buffer : value
  if (shares && isSharedBuffer(buffer)) return new DataView(buffer, isView ? value.byteOffset : 0, value.byteLength)
  return bytesOf(value)
}

export const isOnSharedMemory = (view: ArrayBufferView): boolean => isSharedBuffer(view.buffer)

/** The name under which a binary value travels, or `undefined` for any other value. `kind` is its built-in tag. */
export function binaryType(value: object, kind: string, shares: boolean): string | undefined {
  if (kind === 'ArrayBuffer' || (shares && kind === 'SharedArrayBuffer')) return 'ArrayBuffer'
  if (!VIEWS.has(kind) || !ArrayBuffer.isView(value)) return undefined
  return NodeBuffer?.isBuffer(value) ? 'Buffer' : kind
}

export function bytesOf(value: Binary): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value)
}

/** Copies exactly the value's own bytes: a small Buffer is a window on a pool that holds other people's data. */
export function copyBytes(value: Binary): ArrayBuffer {
  if (!NodeBuffer) return bytesOf(value).slice().buffer
  const copy = NodeBuffer.allocUnsafeSlow(value.byteLength)
  copyInto(copy, bytesOf(value))
  return copy.buffer as ArrayBuffer
}

/** For a target of the same length. Where either is shared memory, `fill` is three to five times as fast as `set`. */
export function copyInto(target: Buffer, source: Uint8Array): void {
  if (source.length < 1024) target.set(source)
  else target.fill(source)
}

export function reviveBinary(type: string, blob: Blob): Binary {
  if (isSharedBlob(blob) && isOnSharedMemory(blob)) return reviveShared(type, blob)
  const bytes = ArrayBuffer.isView(blob) ? copyBytes(blob) : blob
  if (type === 'Buffer') return NodeBuffer?.from(bytes) ?? new Uint8Array(bytes)
  const View = VIEWS.get(type)
  if (!View && type !== 'ArrayBuffer') throw new Error('a value has an unknown tag')
  return View ? new View(bytes) : bytes
}

function reviveShared(type: string, { buffer, byteOffset, byteLength }: DataView): Binary {
  if (type === 'Buffer') return Buffer.from(buffer, byteOffset, byteLength)
  const View = VIEWS.get(type)
  return View ? new View(buffer, byteOffset, byteLength / (View.BYTES_PER_ELEMENT ?? 1)) : (buffer as ArrayBuffer)
}

export function toBase64(value: Binary): string {
  const bytes = bytesOf(value)
  if (NodeBuffer) return NodeBuffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64')
  let text = ''
  for (let i = 0; i < bytes.length; i += 8192) text += String.fromCharCode(...bytes.subarray(i, i + 8192))
  return btoa(text)
}

export function fromBase64(text: string): Uint8Array {
  return NodeBuffer?.from(text, 'base64') ?? Uint8Array.from(atob(text), (character) => character.charCodeAt(0))
}
