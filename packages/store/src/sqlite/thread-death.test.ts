import { EventEmitter } from 'node:events'
import { expect, test, vi } from 'vitest'
import { GroupRunner } from './group-runner.js'
import { openFile } from './owned-file.js'
import { SqliteStore } from './sqlite-store.js'

const ID = 't\0a'

/** A store whose thread is a stand-in. After `dieAtNext`, that runs one more request and dies before it replies. */
function mortalStore() {
  const file = openFile(':memory:')
  const retention = { endedMs: 1000, failedMs: 1000 }
  let now = 0
  let isDying = false
  const startThread = () => {
    const thread = new EventEmitter()
    const post = (message) => {
      const event = isDying ? 'exit' : 'message'
      isDying = false
      queueMicrotask(() => thread.emit(event, message))
    }
    const runner = new GroupRunner({ path: 'a.db', retention, openFile: () => file, date: () => ++now, post })
    return Object.assign(thread, { postMessage: (request) => runner.run([request]), ref() {}, unref() {} })
  }
  const dieAtNext = () => {
    isDying = true
  }
  return { store: new SqliteStore({ path: 'a.db', lazy: false, retention, entry: '', startThread }), dieAtNext }
}

test("two states of the records never share a stamp, though the store's thread died between them", async () => {
  const { store, dieAtNext } = mortalStore()
  const before = await store.read([ID])
  dieAtNext()
  await expect(store.commit([{ writes: [ID, '1'] }])).rejects.toMatchObject({ code: 'IN_DOUBT' })
  const after = await store.read([ID])
  expect([before.answers, after.answers]).toEqual([[''], ['1']])
  expect(after.stamp).not.toBe(before.stamp)
})

test("the executive is told to look again when the store's thread dies in a write, and not in a read", async () => {
  const { store, dieAtNext } = mortalStore()
  const onJobs = vi.fn()
  await store.open(onJobs)
  onJobs.mockClear()
  dieAtNext()
  await expect(store.read([ID])).rejects.toMatchObject({ code: 'STORE_FAILED' })
  expect(onJobs).not.toHaveBeenCalled()
  dieAtNext()
  await expect(store.commit([{ writes: [ID, '1'] }])).rejects.toMatchObject({ code: 'IN_DOUBT' })
  expect(onJobs).toHaveBeenCalledOnce()
})
