import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { PostgresStore, readAddress } from '../../packages/postgres/src/index.js'
import { root } from './executive.js'

/** A node's store with no executive. `heard` has the news that it has had. */
export async function nodeOn(url, keptMs = 1e9) {
  const entry = join(root, 'dist/postgres-thread.cjs')
  const store = new PostgresStore({
    address: readAddress(url),
    retention: { endedMs: keptMs, failedMs: keptMs },
    entry,
  })
  const heard = []
  onTestFinished(() => store.close())
  store.listen((news) => heard.push(news))
  await store.open(() => {})
  return Object.assign(store, { heard })
}
