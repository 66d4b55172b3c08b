import { defineProcessor } from 'tpos/processor'
import { add, crunch, echo, escapeHtml, gzip, hash } from './work.js'

export default defineProcessor({
  name: 'bench',
  keywords: { add, crunch, echo, escapeHtml, gzip, hash, move: (bytes, tx) => tx.transfer(bytes) },
})
