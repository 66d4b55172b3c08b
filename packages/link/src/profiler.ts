// Takes CPU profiles through the inspector's protocol.
import { sleep } from '@tpos/protocol'

/** Sends a command of the inspector's protocol, and gives its result. */
export type Post = (method: string, params?: object) => Promise<unknown>

/** The text of a `.cpuprofile` file. */
export async function takeProfile(post: Post, ms: number): Promise<string> {
  await post('Profiler.enable')
  await post('Profiler.start')
  await sleep(ms, false)
  return JSON.stringify(Object(await post('Profiler.stop')).profile)
}

/** Profiles the calling thread. The profile can start and stop only between handlers. */
export async function profileSelf(ms: number): Promise<string> {
  const session = new (await import('node:inspector/promises')).Session()
  session.connect()
  try {
    return await takeProfile((method) => session.post(method), ms)
  } finally {
    session.disconnect()
  }
}
