import { expect } from 'vitest'

const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength)

/** Vitest compares typed arrays one property at a time, which takes a second for 300 KB. It still judges all that differ. */
function haveSameBytes(a, b) {
  const areAlike = ArrayBuffer.isView(a) && ArrayBuffer.isView(b) && a.constructor === b.constructor
  return areAlike && bytesOf(a).equals(bytesOf(b)) ? true : undefined
}

// This file runs before each test file, and a worker keeps its testers.
const ADDED = Symbol.for('tpos.haveSameBytes')
if (!globalThis[ADDED]) expect.addEqualityTesters([haveSameBytes])
globalThis[ADDED] = true
