import assert from 'node:assert/strict'
import { mkdtempSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const seconds = 20

/** Waits are tens of milliseconds or more, and the CPUs are not so busy that a percent of overhead would double them. */
const scenarios = {
  bursts: { cpus: 1, keywords: { WORK: { cpu: { exponential: 8 }, arrivals: { burst: { size: 30, every: 500 } } } } },
  seats: {
    keywords: {
      HIGH: {
        processor: 'p',
        priority: 80,
        concurrency: 4,
        maxCopies: 1,
        cpu: 0.5,
        io: { exponential: 100 },
        arrivals: { poisson: 12 },
      },
      LOW: { processor: 'p', cpu: 0.5, io: { exponential: 100 }, arrivals: { burst: { size: 20, every: 1000 } } },
    },
  },
  'short of core': {
    core: '128MiB',
    cpus: 1,
    keywords: {
      A: { size: '96MiB', cpu: 10, arrivals: { burst: { size: 20, every: 1000 } } },
      B: { size: '96MiB', cpu: 10, arrivals: { burst: { size: 20, every: 1000 }, from: 100 } },
    },
  },
  'hot records': {
    keywords: {
      ORDER: { records: 3, submits: ['RECEIPT'], cpu: 0.5, io: 20, arrivals: { burst: { size: 40, every: 500 } } },
      RECEIPT: { concurrency: 2, maxCopies: 1, cpu: 0.5, io: { exponential: 18 } },
    },
  },
}

export const scenarioNames = Object.keys(scenarios)

/** This machine's time to swap a copy in is an input of the model. It is measured on its own, and not on the run that is predicted. */
async function loadTime(folder) {
  const { createExecutive } = await import('tpos')
  const { worker } = await import('./contenders.js')
  const trace = join(mkdtempSync(join(folder, 'trace-')), 'trace.jsonl')
  const tp = await createExecutive({
    processors: ['a.', 'b.'].map((prefix) => ({ module: worker('tpos'), prefix })),
    core: '64MiB',
    trace,
  })
  for (let i = 0; i < 16; i++) await tp.call(`${'ab'[i % 2]}.add`, { a: 1, b: 1 })
  await tp.close()
  const times = readFileSync(trace, 'utf8')
    .trim()
    .split('\n')
    .flatMap((line) => JSON.parse(line).ms ?? [])
  return times.sort((a, b) => a - b)[times.length >> 1]
}

/** The simulator's throughput, p50 wait and p99 wait, each as a share of the live run's. */
export async function prediction({ name, folder }) {
  const { load, scenario, simulate } = await import('tpos/lab')
  const workload = scenario({ duration: seconds * 1000, ...scenarios[name] })
  const [model] = simulate(workload, { loadTime: await loadTime(folder) }).results
  const [live] = (await load(workload)).results
  assert(live.failed === 0 && live.wait.p50 >= 10)
  return JSON.stringify([
    [model.throughput, live.throughput],
    [model.wait.p50, live.wait.p50],
    [model.wait.p99, live.wait.p99],
  ])
}

/** Transactions simulated in a second: three keywords in two processors under `fair`, on CPUs that are 85% busy. */
export async function simulatorSpeed() {
  const { scenario, simulate } = await import('tpos/lab')
  const keyword = (processor, priority, cpu, poisson) => ({
    processor,
    priority,
    cpu: { exponential: cpu },
    arrivals: { poisson },
  })
  const workload = scenario({
    duration: '30m',
    keywords: { A: keyword('p', 80, 0.5, 600), B: keyword('p', 50, 2, 300), C: keyword('q', 50, 7, 100) },
  })
  const start = performance.now()
  const [{ completed }] = simulate(workload).results
  return (completed * 1000) / (performance.now() - start)
}

export async function azureMemory() {
  const { readWorkload, simulate } = await import('tpos/lab')
  const [{ completed }] = simulate(await readWorkload(join(process.env.TPOS_TRACES, 'azure-functions-2019'))).results
  assert(completed > 3_000_000)
  return process.resourceUsage().maxRSS / 1024
}
