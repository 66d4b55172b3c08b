import { randomBytes } from 'node:crypto'

/** The executive's randomness. A simulation draws its numbers from a seed. */
export interface Chance {
  /** From 0 up to 1. */
  fraction(): number
  /** So many bytes that nobody can guess, in hexadecimal. */
  hex(bytes: number): string
}

/** Each call for random bytes costs more than a job's admission, so the bytes are drawn in bulk. */
const POOL_BYTES = 4096
let pool = Buffer.alloc(0)

export const systemChance: Chance = {
  fraction: () => Math.random(),
  hex(bytes: number): string {
    if (pool.length < bytes) pool = randomBytes(Math.max(bytes, POOL_BYTES))
    const text = pool.toString('hex', 0, bytes)
    pool = pool.subarray(bytes)
    return text
  },
}
