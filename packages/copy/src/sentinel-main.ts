// A thread in each child process, awake when the handlers' thread is blocked. The sentinel tells the host who
// holds that thread, and ends the process if its memory runs away or the host has died.

import { workerData } from 'node:worker_threads'
import { Fd, killOwnGroup, Slot, writeFrame } from '@tpos/link'
import { MiB } from '@tpos/protocol'

const BUSY_PERIOD_MS = 10
const IDLE_PERIOD_MS = 250

const { board, baseline, parent } = workerData as { board: Int32Array; baseline: number; parent: number }
const alarmClock = new Int32Array(new SharedArrayBuffer(4))
let told = ''

for (;;) {
  const bytes = process.memoryUsage.rss() - baseline
  const holder = Atomics.load(board, Slot.holder)
  const active = Atomics.load(board, Slot.active)
  const limit = Atomics.load(board, Slot.runawayMiB) * MiB
  const ranAway = limit > 0 && bytes > limit
  // Only changes are told, so the pipe to a stalled host fills slowly and the watch goes on.
  const news = `${holder} ${active} ${Math.floor(bytes / (16 * MiB))}`
  if (ranAway || news !== told) writeFrame(Fd.vitals, { type: 'vitals', holder, active, bytes })
  told = news
  if (ranAway || process.ppid !== parent) killOwnGroup()
  if (!active) Atomics.wait(board, Slot.busy, 0, IDLE_PERIOD_MS)
  Atomics.wait(alarmClock, 0, 0, BUSY_PERIOD_MS)
}
