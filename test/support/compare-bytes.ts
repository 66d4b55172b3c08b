import { expect } from 'vitest'

const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength)

// Vitest compares typed arrays one property at a time, which takes a second for 300 KB. It still judges all that differ.
expect.addEqualityTesters([
  (a, b) => {
    const areAlike = ArrayBuffer.isView(a) && ArrayBuffer.isView(b) && a.constructor === b.constructor
    return areAlike && bytesOf(a).equals(bytesOf(b)) ? true : undefined
  },
])
