import { expect, test } from 'vitest'
import { ManualTime, settle } from '../../test/manual-time.js'
import { Requests } from '../../test/requests.js'
import { Mailboxes } from './mailboxes.js'
import type { Reader } from './reader.js'

const REDELIVER_MS = 100

/** A mailbox whose store has the letters 1 to `length`. */
function mailboxWith(length: number) {
  const time = new ManualTime()
  const commits = new Requests()
  const stored = new Set(Array.from({ length }, (_, i) => i + 1))
  const letters = async (_: string, after: number, limit: number) =>
    [...stored]
      .filter((seq) => seq > after)
      .slice(0, limit)
      .map((seq) => ({ seq, value: '' }))
  const mailboxes = new Mailboxes({ clock: { time }, store: { letters }, commits })

  async function acknowledge(seq: number): Promise<void> {
    void mailboxes.acknowledge('box', seq)
    stored.delete(seq)
    await commits.answer('committed')
  }

  return { time, commits, stored, mailboxes, acknowledge, open: () => mailboxes.open('box', REDELIVER_MS) }
}

/** Reads for as long as the reader is open. Gives a function that takes the numbers delivered so far. */
function follow(reader: Reader): () => Promise<number[]> {
  const delivered: number[] = []
  void (async () => {
    for (let letter = await reader.next(); letter; letter = await reader.next()) delivered.push(letter.seq)
  })()
  return () => settle().then(() => delivered.splice(0))
}

test('a letter comes again when its time is up, unless it was acknowledged', async () => {
  const { time, open, acknowledge } = mailboxWith(3)
  const take = follow(open())
  expect(await take()).toEqual([1, 2, 3])
  await acknowledge(2)
  time.advance(REDELIVER_MS - 1)
  expect(await take()).toEqual([])
  time.advance(2)
  expect(await take()).toEqual([1, 3])
})

test("readers share the letters, and a closed reader's go to another at once", async () => {
  const { open } = mailboxWith(3)
  const first = open()
  await first.next()
  const take = follow(open())
  expect(await take()).toEqual([2, 3])
  first.close()
  expect(await take()).toEqual([1])
})

test('a letter does not come again while its acknowledgement is on its way, but does if that fails', async () => {
  const { time, commits, mailboxes, open } = mailboxWith(1)
  const take = follow(open())
  await take()
  void mailboxes.acknowledge('box', 1)
  time.advance(2 * REDELIVER_MS)
  expect(await take()).toEqual([])
  await commits.fail(new Error('the disk is full'))
  expect(await take()).toEqual([1])
})

test('a waiting reader gets a letter when it arrives', async () => {
  const { stored, mailboxes, open } = mailboxWith(0)
  const take = follow(open())
  await take()
  stored.add(1)
  mailboxes.arrived('box')
  expect(await take()).toEqual([1])
})

test('at most 1,024 letters are out at once', async () => {
  const { open, acknowledge } = mailboxWith(1100)
  const take = follow(open())
  expect(await take()).toHaveLength(1024)
  await acknowledge(1)
  expect(await take()).toEqual([1025])
})

test('stopping ends a waiting reader, and leaves no timer', async () => {
  const { time, mailboxes, open } = mailboxWith(0)
  const next = open().next()
  await settle()
  expect(time.keepsAlive).toBe(true)
  await mailboxes.stop()
  expect([await next, time.keepsAlive]).toEqual([undefined, false])
})
