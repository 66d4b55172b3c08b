// The entry point of a copy that is a worker thread.
import { workerData } from 'node:worker_threads'
import { ThreadEnd } from '@tpos/link'
import { copyBytes } from '@tpos/protocol'
import { guardRequires } from './loading/guard-requires.js'
import { serve } from './runtime.js'

const end = new ThreadEnd(workerData)

// A worker's own stdout holds each write until the last is acknowledged, so a hang or a kill would lose lines.
for (const stream of ['stdout', 'stderr'] as const) {
  process[stream]._writev = (writes, written): void => {
    const bytes = Buffer.concat(writes.map(({ chunk, encoding }) => Buffer.from(chunk, encoding)))
    end.report({ type: 'output', stream, chunk: copyBytes(bytes) }, bytes.length)
    written()
  }
}

guardRequires(end.board)
serve(end)
