// The work itself, the same for every contender.
import { createHash } from 'node:crypto'
import { gzipSync } from 'node:zlib'

export const add = ({ a, b }) => a + b

/** A fixed amount of arithmetic. Spinning until a time would look as quick on half a CPU as on a whole one. */
export function crunch(rounds) {
  let x = 1
  for (let i = 0; i < rounds; i++) x = (Math.imul(x, 1103515245) + 12345) ^ (x >>> 15)
  return x
}

export const echo = (bytes) => bytes

export const hash = ({ text }) => createHash('sha256').update(text).digest('hex')

export const gzip = ({ text }) => gzipSync(text)

const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }

export const escapeHtml = ({ id, text }) => ({ id, html: text.replace(/[&<>"]/g, (mark) => ENTITIES[mark]) })

export function roundsPerMs() {
  const rounds = 2e7
  const times = Array.from({ length: 7 }, () => {
    const start = performance.now()
    crunch(rounds)
    return performance.now() - start
  })
  return Math.round(rounds / Math.min(...times))
}
