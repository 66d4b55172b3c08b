import type { HeapInfo } from 'node:v8'
import type { Worker } from 'node:worker_threads'
import { inspectThread } from './thread-inspector.js'

const ANSWER_WITHIN_MS = 500
const QUESTION = {
  expression: '(({ heapUsed, external }) => heapUsed + external)(process.memoryUsage())',
  silent: true,
}

/**
 * A thread's heap and buffers, even while the thread spins. `undefined` if the thread has ended or is inside a native
 * call.
 */
export async function measureThread(
  worker: Worker & { getHeapStatistics?(): Promise<HeapInfo> },
): Promise<number | undefined> {
  try {
    if (worker.getHeapStatistics) {
      const heap = await worker.getHeapStatistics()
      return heap.used_heap_size + heap.external_memory
    }
    // Node 20 has no other way.
    const answer = await inspectThread(worker.threadId, ANSWER_WITHIN_MS, (post) => post('Runtime.evaluate', QUESTION))
    return Object(answer).result?.value
  } catch {
    return undefined
  }
}
