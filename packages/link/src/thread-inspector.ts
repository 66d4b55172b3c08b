import type { Session } from 'node:inspector'
import { isMainThread } from 'node:worker_threads'
import { clearTimeout, type Gate, gate, queueMicrotask, setTimeout, type Timeout } from '@tpos/protocol'
import type { Post } from './profiler.js'

/**
 * Talks to a thread's inspector, which answers even while the thread spins. Gives `undefined` if the thread ends,
 * or `work` takes longer than `limitMs`. A thread cannot exit while it is being talked to, so keep that short.
 */
export async function inspectThread<T>(
  threadId: number,
  limitMs: number,
  work: (post: Post) => Promise<T>,
): Promise<T | undefined> {
  const session: Session = new (await import('node:inspector')).Session()
  if (isMainThread) session.connect()
  else session.connectToMainThread()
  const asked: Gate<unknown>[] = []
  let timer: Timeout | undefined
  let isOver = false
  try {
    return await new Promise<T | undefined>((resolve, reject) => {
      let ours: string | undefined
      const post: Post = (method, params) => {
        const answer = gate<unknown>()
        if (isOver) return answer.promise
        const message = JSON.stringify({ id: asked.push(answer), method, params })
        session.post('NodeWorker.sendMessageToWorker', { sessionId: ours, message })
        return answer.promise
      }
      timer = setTimeout(() => resolve(undefined), limitMs).unref()
      session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
        // `workerId` counts this session's attachments. Only the title has the thread's id.
        if (workerInfo.title.startsWith(`[worker ${threadId}]`)) {
          ours = sessionId
          work(post).then(resolve, reject)
        } else queueMicrotask(() => isOver || session.post('NodeWorker.detach', { sessionId }))
      })
      session.on('NodeWorker.detachedFromWorker', ({ params }) => params.sessionId === ours && resolve(undefined))
      session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
        const { id, result } = JSON.parse(params.message)
        asked[id - 1]?.resolve(result)
      })
      session.post('NodeWorker.enable', { waitForDebuggerOnStart: false })
    })
  } finally {
    isOver = true
    clearTimeout(timer)
    session.disconnect()
  }
}
