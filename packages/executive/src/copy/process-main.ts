import { Worker } from 'node:worker_threads'
import { entryFile } from '../link/entry-file.js'
import { ProcessEnd } from '../link/process-end.js'
import { HOST_SIGNALS } from '../link/process-group.js'
import { serve } from './runtime.js'

for (const signal of HOST_SIGNALS) process.on(signal, () => {})

const end = new ProcessEnd()
const workerData = { board: end.board, baseline: process.memoryUsage.rss(), parent: process.ppid }
new Worker(entryFile('copy-sentinel'), { workerData, execArgv: [], env: {} }).unref()
serve(end)
