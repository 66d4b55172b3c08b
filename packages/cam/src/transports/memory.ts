import { setImmediate } from '@tpos/protocol'
import { Line } from '../line.js'

/**
 * The two ends of a line within this thread. Messages cross on a later turn of the event loop, so that a busy pair
 * starves nothing.
 */
export function linePair(): [Line, Line] {
  const towards = (peer: () => Line): Line => {
    const messages: string[] = []
    const deliver = (): void => {
      for (const message of messages.splice(0)) peer().receive(message)
    }
    return new Line({
      send: (message) => messages.push(message) === 1 && setImmediate(deliver),
      // A close crosses at once, so that the code that ends a session or an offer finds both ends closed.
      close(): void {
        deliver()
        peer().lose('the peer has gone')
      },
    })
  }
  const lines: [Line, Line] = [towards(() => lines[1]), towards(() => lines[0])]
  return lines
}
