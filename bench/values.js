// Text, rows and numbers as services send them, against piscina.
import assert from 'node:assert/strict'
import { contenders } from './contenders.js'
import { rate } from './rate.js'
import { echo, escapeHtml, gzip, hash } from './workers/work.js'

const work = { echo, escapeHtml, gzip, hash }

const SENTENCES = [
  'The clerk said "the ledger is closed", and went home.\n',
  'Orders from Zürich and São Paulo are up by 12% on the quarter. ',
  '<p class="note">Terms & conditions apply — see page 4.</p>\n',
  'Each transaction either commits as a whole or leaves nothing behind. ',
  '\tThe report was saved as C:\\reports\\june.txt at noon.\n',
  'A queue that is never empty is a sign that more capacity is needed. ',
]

/** Prose with quotes, newlines and markup. It is one flat string, as text from a file or a socket is. */
function prose(length, { isAscii = false, seed = 1 } = {}) {
  let text = ''
  for (let x = seed; text.length < length; ) {
    x = (x * 48271) % 2147483647
    text += `${x % 1000} ${SENTENCES[x % SENTENCES.length]}`
  }
  const cut = text.slice(0, length)
  return Buffer.from(isAscii ? cut.replace(/[^ -~\s]/g, '-') : cut).toString()
}

const list = (length, make) => Array.from({ length }, (_, i) => make(i))

const samples = {
  document: () => ({ id: 7, text: prose(150_000) }),
  rows: () =>
    list(1000, (i) => ({
      id: i,
      name: `Customer ${i}`,
      email: `customer${i}@example.com`,
      balance: (i * 137) / 100,
      isActive: i % 3 > 0,
      createdAt: new Date(1.7e12 + i * 86_400_123),
    })),
  numbers: () => list(100_000, (i) => Math.sin(i) * 1000),
  'string-4mb': () => prose(4_000_000, { isAscii: true }),
  'string-100kb': () => prose(100_000, { isAscii: true }),
  strings: () => list(50, (i) => prose(3000, { seed: i + 1 })),
}

export const trials = {
  async values({ contender, threads, keyword, sample }) {
    const pool = await contenders[contender](threads)
    const input = samples[sample]()
    // Checked once, since a check of each result would cost more than the call.
    const [result, expected] = [await pool.call(keyword, input), work[keyword](input)]
    assert.deepEqual(keyword === 'gzip' ? Buffer.from(result) : result, expected)
    return rate(8, () => () => pool.call(keyword, input))
  },
}

/** The rows of `main.js`. `sides` are tpos and its peers. */
export function valueRows(sides) {
  const row = (title, keyword, sample, atLeast) => ({
    title: `${title}, 8 in flight`,
    trial: 'values',
    options: { keyword, sample },
    unit: 'calls/s',
    sides,
    atLeast,
  })
  return {
    'text-hash': row('Hash 150 KB of text held in a field', 'hash', 'document', 0.9),
    'text-gzip': row('Gzip 150 KB of text held in a field', 'gzip', 'document', 0.9),
    'text-escape': row('Escape 150 KB of text held in a field', 'escapeHtml', 'document', 0.9),
    'echo-rows': row('Echo 1,000 rows with dates', 'echo', 'rows', 0.9),
    'echo-numbers': row('Echo 100,000 numbers', 'echo', 'numbers', 0.9),
    'echo-4mb': row('Echo a 4 MB string', 'echo', 'string-4mb', 0.9),
    'echo-100kb': row('Echo a 100 KB string', 'echo', 'string-100kb', 0.8),
    'echo-strings': row('Echo 50 strings of 3 KB', 'echo', 'strings', 0.8),
  }
}
