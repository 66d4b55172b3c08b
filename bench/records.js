// Handlers that read and write records, on tpos and on the loop. One trial runs any workload at any size:
//   node bench/trial.js '{"trial":"workload","work":"order","inFlight":64,"items":1000}'
// Add "on":"loop" for the peer. The sizes are the options in workloads.js. Without "figure", all figures are printed.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { worker } from './contenders.js'
import { MEASURE_MS, rate, WARM_UP_MS } from './rate.js'
import { scratch } from './scratch.js'
import { workloads } from './workloads.js'

const isLinux = process.platform === 'linux'

/** The main thread has the process's own id, and the first field of its `schedstat` is nanoseconds on a CPU. */
const hostCpuUs = () =>
  isLinux ? Number.parseInt(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8'), 10) / 1000 : Number.NaN

function counters(tp) {
  const { committed, aborted, conflicts } = tp.stats()
  const { user, system } = process.cpuUsage()
  return { committed, runs: committed + aborted + conflicts, hostUs: hostCpuUs(), cpuUs: user + system }
}

const hosts = {
  tpos: {
    async open(store, module, { isolation }) {
      const { createExecutive } = await import('tpos')
      return createExecutive({ processors: [{ module, isolation }], store })
    },
    async measure(tp, workload, { inFlight = workload.inFlight, ms }) {
      const [perSecond, before] = await Promise.all([
        rate(inFlight, () => () => workload.step(tp), ms),
        sleep(WARM_UP_MS).then(() => counters(tp)),
      ])
      const after = counters(tp)
      const ratio = (part, whole) => (after[part] - before[part]) / (after[whole] - before[whole])
      return {
        perSecond,
        runsPerCommit: ratio('runs', 'committed'),
        hostPercent: 100 * ratio('hostUs', 'cpuUs'),
        hostUsPerCommit: ratio('hostUs', 'committed'),
        cpuUsPerCommit: ratio('cpuUs', 'committed'),
      }
    },
  },

  loop: {
    async open(store, module, options) {
      const { openLoop } = await import('./loop.js')
      return openLoop(store, (await import(pathToFileURL(module))).default, options)
    },
    // The loop never lets a timer fire, so `rate` cannot time it.
    async measure(loop, workload, { ms = MEASURE_MS }) {
      async function runFor(duration) {
        let done = 0
        for (const end = performance.now() + duration; performance.now() < end; done++) await workload.step(loop)
        return (done * 1000) / duration
      }
      await runFor(WARM_UP_MS)
      return { perSecond: await runFor(ms) }
    },
  },
}

async function workloadTrial({ work, on = 'tpos', folder, figure, ...options }) {
  const workload = workloads[work](options)
  const store = join(scratch(folder), 'records.db')
  const open = () => hosts[on].open(store, worker(workload.processor), options)
  // Closing after the load empties the write-ahead log, so both sides start from a file at rest.
  const loader = await open()
  await workload.load(loader)
  await loader.close()

  const host = await open()
  const figures = await hosts[on].measure(host, workload, options)
  await workload.check?.(host)
  await host.close()
  return figure ? figures[figure] : figures
}

export const recordTrials = { workload: workloadTrial }

const tpos = { label: 'tpos' }
const loop = { label: 'the loop', on: 'loop' }
const wrapped = { label: 'the loop, each handler in a transaction', on: 'loop', wrapped: true, aside: true }
const tuned = { label: 'the loop, checkpoints as rare as in tpos', on: 'loop', checkpointPages: 20_000, aside: true }

const row = (title, options, rest) => ({
  title,
  trial: 'workload',
  options: { figure: 'perSecond', ...options },
  unit: 'per s',
  sides: [tpos, loop, wrapped],
  ...rest,
})

export const recordRows = {
  read: row('One read among 100,000 records, 16 in flight', { work: 'read' }, { atLeast: 0.8 }),
  page: row('A page of 20 records, 16 in flight', { work: 'page' }, { atLeast: 0.7 }),
  reads: row('20 reads in turn, alone', { work: 'reads' }, { atLeast: 0.6 }),
  order: row('An order of 10 lines, 16 in flight', { work: 'order' }, { sides: [tpos, loop, tuned], atLeast: 1.2 }),
  'order-host': row(
    "The host thread's share of CPU time for that order, 256 in flight",
    { work: 'order', inFlight: 256, figure: 'hostPercent' },
    { unit: '%', sides: [tpos], atMost: 12, skip: !isLinux && "only Linux tells a thread's CPU time" },
  ),
  tpcc: row(
    'TPC-C-style transactions, 20 in flight',
    { work: 'tpcc' },
    { sides: [tpos, loop, wrapped, tuned], atLeast: 0.8 },
  ),
  'tpcc-runs': row(
    'Handler runs for each TPC-C-style commit, 20 in flight',
    { work: 'tpcc', figure: 'runsPerCommit' },
    { unit: 'runs', sides: [tpos], atMost: 1.3 },
  ),
  lone: row('One synced transfer at a time', { work: 'transfer' }, { sides: [tpos, loop] }),
}
