import { writeFileSync } from 'node:fs'
import { formatStanding, formatWhy } from '@tpos/console'
import { badConfig, messageOf, show } from '@tpos/protocol'
import { JOB_ORDERS } from './job-orders.js'
import { done, type Order, shown } from './order.js'
import { showConversations, showInspection, showStats, showTerminals, showTraced } from './screen.js'

const idOf = (text: string): number | string => (/^#?\d{1,15}$/.test(text) ? Number(text.replace('#', '')) : text)

/** The latest line of the trace that has been printed. */
let tracedSeq = 0

export const ORDERS: Record<string, Order> = {
  show: {
    flags: ['watch', 'limit', 'keyword', 'user'],
    help: 'counts, core, queues and terminals (the default)',
    async run(master, _, { limit = 10, keyword, user }) {
      const [stats, inspection] = [await master.stats(), await master.inspect({ limit, keyword, user })]
      if (keyword) {
        const own = Object.entries(stats.keywords).filter(([name]) => name.toUpperCase() === keyword.toUpperCase())
        stats.keywords = Object.fromEntries(own)
      }
      return { result: { stats, ...inspection }, text: `${showStats(stats)}\n\n${showInspection(inspection)}` }
    },
  },
  why: {
    argument: '<id>',
    flags: ['watch'],
    help: 'why a transaction or a job waits',
    async run(master, id) {
      const { coreQueue, dispatcherQueue, running, suspended } = await master.inspect({ id: idOf(id) })
      const found = [coreQueue, dispatcherQueue, running, suspended].flatMap(({ items }) => items)
      const lines = found.map(({ keyword, why, copy }) => `${keyword}: ${formatWhy({ why, copy })}`)
      if (found.length > 0) return { result: found, text: lines.join('\n') }
      if (typeof idOf(id) === 'number') return { result: found, text: 'No transaction with that number waits or runs.' }
      const job = await master.job(id)
      const isPaused = (await master.stats()).keywords[job.keyword]?.paused
      return { result: [job], text: `${job.keyword}: ${formatStanding(job, isPaused)}` }
    },
  },
  users: {
    argument: '[pattern]',
    flags: ['watch', 'limit', 'state'],
    help: 'list terminals',
    run: async (master, pattern, { state, limit }) =>
      shown(await master.users({ pattern: pattern || undefined, state, limit }), showTerminals),
  },
  bar: { help: 'refuse new logons', run: (master) => master.barLogons().then(done) },
  allow: { help: 'take them again', run: (master) => master.allowLogons().then(done) },
  'cancel-user': {
    argument: '<user>',
    flags: ['hard'],
    help: "put a user's terminals out",
    run: async (master, user, { hard }) =>
      shown(await master.cancelUser(user, { hard }), (n) => `Terminals put out: ${n}.`),
  },
  conversations: {
    flags: ['watch', 'user', 'limit', 'after'],
    help: 'list the conversations that are kept',
    run: async (master, _, { user, limit, after }) =>
      shown(await master.conversations({ user, limit, after }), showConversations),
  },
  'cancel-conversation': {
    argument: '<id>',
    help: 'give one up, and stop its step',
    run: async (master, id) =>
      shown(await master.cancelConversation(id), (was) => (was ? 'Done.' : 'There is none to cancel: it has ended.')),
  },
  close: {
    flags: ['hard'],
    help: 'close the listener',
    run: (master, _, { hard }) => master.closeListener({ hard }).then(done),
  },
  open: { help: 'open it again', run: (master) => master.openListener().then(done) },
  pause: {
    argument: '<keyword>',
    help: 'start none of its transactions',
    run: (master, keyword) => master.pause(keyword).then(done),
  },
  resume: {
    argument: '<keyword>',
    help: 'start them again',
    run: (master, keyword) => master.resume(keyword).then(done),
  },
  set: {
    argument: '<keyword>',
    flags: ['priority', 'bypass'],
    help: 'change its priority or bypass count',
    run: (master, keyword, { priority, bypass }) => master.set(keyword, { priority, bypass }).then(done),
  },
  cancel: {
    argument: '<id>',
    help: 'cancel a transaction or a job',
    run: async (master, id) =>
      shown(await master.cancel(idOf(id)), (was) =>
        was ? 'Done.' : 'There is none to cancel: it has ended, or its commit has begun.',
      ),
  },
  ...JOB_ORDERS,
  trace: {
    flags: ['keyword', 'user'],
    help: 'keep the ends of transactions',
    run: (master, _, { keyword, user }) => master.trace({ keyword, user }).then(done),
  },
  untrace: { help: 'stop that', run: (master) => master.trace(false).then(done) },
  traced: {
    flags: ['watch'],
    help: 'print what the trace has kept',
    async run(master, _, { watch }) {
      const { filter, items } = await master.traced(tracedSeq)
      tracedSeq = items.at(-1)?.seq ?? tracedSeq
      return { result: items, text: items.map(showTraced).join('\n') || (filter || watch ? '' : 'No trace is on.') }
    },
  },
  reload: {
    argument: '<processor>',
    help: 'bring in its new code',
    run: (master, name) => master.reload(name).then(done),
  },
  profile: {
    argument: '<copy>',
    flags: ['duration', 'output'],
    help: "write a copy's CPU profile to a file",
    async run(master, copy, { duration, output = `copy-${idOf(copy)}.cpuprofile` }) {
      const profile = await master.profile(idOf(copy) as number, duration)
      try {
        writeFileSync(output, profile)
      } catch (error) {
        throw badConfig(`cannot write ${show(output)}: ${messageOf(error)}.`)
      }
      return { result: output, text: `Wrote ${output}. Open it in Chrome's DevTools or in VS Code.` }
    },
  },
}
