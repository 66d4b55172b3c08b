// The entry point of a copy that is a child process.
import { Worker } from 'node:worker_threads'
import { entryFile, HOST_SIGNALS, ProcessEnd } from '@tpos/link'
import { ownThreadOptions } from '@tpos/store'
import { serve } from './runtime.js'

for (const signal of HOST_SIGNALS) process.on(signal, () => {})

const end = new ProcessEnd()
const workerData = { board: end.board, baseline: process.memoryUsage.rss(), parent: process.ppid }
new Worker(entryFile('copy-sentinel'), { workerData, ...ownThreadOptions() }).unref()
serve(end)
