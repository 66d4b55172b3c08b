import { on, once } from 'node:events'
import { onTestFinished } from 'vitest'
import { WebSocket } from 'ws'

export async function* framesOf(socket) {
  for await (const [data] of on(socket, 'message', { close: ['close'] }))
    for (const frame of String(data).split('\n')) if (!'hc'.includes(frame[0])) yield frame
}

/** A client that is written from docs/wire.md. `next` gives the next frame, as its letter and its value. */
export async function openByHand(url, opening) {
  const socket = new WebSocket(url, 'tpos.cam.1')
  onTestFinished(() => socket.terminate())
  const frames = framesOf(socket)
  const next = async () => {
    const { value = 'z' } = await frames.next()
    return [value[0], value.length > 1 ? JSON.parse(value.slice(1)) : undefined]
  }
  const first = next()
  await once(socket, 'open')
  socket.send(
    `o${JSON.stringify({ mailbox: '$TERMINAL', path: { mode: 'simultaneous' }, password: 'pw', ...opening })}`,
  )
  const send = (record) => socket.send(`r${JSON.stringify(record)}`)
  /** Sends a request, and gives its reply, skipping any news of the prompt. */
  async function ask(request) {
    send(request)
    for (;;) {
      const [letter, record] = await next()
      if (letter !== 'r' || record.n === request.n || record.farewell) return record
    }
  }
  return { socket, opened: await first, next, send, ask }
}
