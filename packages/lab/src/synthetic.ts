import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { ProcessorEntry } from '@tpos/executive'
import { MiB } from '@tpos/protocol'
import type { Plan } from './plan.js'
import type { Job, ModelKeyword } from './workload.js'

/** The core that stands for one of a log's processors. */
const BYTES_FOR_A_PROCESSOR = 16 * MiB

// It counts only the time in which it sees the clock move smoothly. So it uses the CPU time that it is
// given, however fast the machine is, and takes longer when it has to share a CPU.
const HANDLER = `async function run(input, tx) {
  if (input?.cpuMs === undefined) throw new Error('this is a synthetic processor. Give tpos load the flag --synthetic.')
  const { cpuMs, ioMs, reads = [], writes = [], followUps = [] } = input
  const start = performance.now()
  const values = reads.length > 0 ? await Promise.all(reads.map((key) => tx.get('synthetic', key))) : []
  // A job's time for I/O includes its reads.
  const restMs = reads.length > 0 ? ioMs - (performance.now() - start) : ioMs
  for (let used = 0, last = performance.now(); used < cpuMs; ) {
    const now = performance.now()
    used += Math.min(now - last, 0.2)
    last = now
    for (let i = 0; i < 2000; i++) globalThis.sink ^= i
  }
  if (restMs > 0) await new Promise((resolve) => setTimeout(resolve, restMs))
  for (const key of writes) tx.put('synthetic', key, (values[reads.indexOf(key)] ?? Date.now()) + 1)
  for (const { keyword, input, options } of followUps) tx.submit(keyword, input, options)
  return { ranMs: performance.now() - start }
}`

export function scaleOf({ workload }: Plan): number {
  return workload.unit === 'bytes' ? 1 : BYTES_FOR_A_PROCESSOR
}

/** A name from a log may have spaces, or differ from another only in case. */
export function liveNames({ keywords }: Plan): string[] {
  const taken = new Set<string>()
  return keywords.map((keyword, i) => {
    const word = (keyword?.name ?? '').replace(/^[${]|[\s\p{Cc}\p{Cs}]/gu, '_').slice(0, 200)
    const name = word && !taken.has(word.toUpperCase()) ? word : `${word}#${i}`
    taken.add(name.toUpperCase())
    return name
  })
}

/** A workload that has no limit on CPUs stands for many machines, so here its jobs sleep. */
export function syntheticInput(job: Job, plan: Plan, names: readonly string[]): object {
  const { cpuMs, ioMs, reads, writes } = job
  const times = plan.workload.site.cpus === Infinity ? { cpuMs: 0, ioMs: cpuMs + ioMs } : { cpuMs, ioMs }
  if (!plan.workload.usesStore) return times
  const followUps = plan.followUpsOf(job).map((followUp) => ({
    keyword: names[followUp.keyword],
    input: syntheticInput(followUp, plan, names),
    options: { delay: Math.round(followUp.at), priority: followUp.priority, group: followUp.group },
  }))
  return { ...times, reads, writes, followUps }
}

function limitSettings({ limits }: ModelKeyword, names: string[]): object[] | undefined {
  return limits?.map(({ name, running, rate, perGroup }) => {
    if (!names.includes(name)) names.push(name)
    return { name: `limit ${names.indexOf(name)}`, running, rate: rate && `${rate.count}/${rate.windowMs}ms`, perGroup }
  })
}

/** Writes a processor for each of a workload's, whose keywords compute and wait for as long as their input says. */
export function writeSynthetic(plan: Plan): { processors: ProcessorEntry[]; remove(): void } {
  const folder = mkdtempSync(join(tmpdir(), 'tpos-synthetic-'))
  const names = liveNames(plan)
  const limitNames: string[] = []
  const processors = plan.processors.map(({ name, size, keywords, concurrency, reusable, resident, maxCopies }, i) => {
    const module = join(folder, `${i}.mjs`)
    const entries = keywords.map((keyword) => {
      const { priority, bypass } = keyword
      const limit = JSON.stringify(limitSettings(keyword, limitNames))
      return `[${JSON.stringify(names[plan.keywords.indexOf(keyword)])}]: { priority: ${priority}, bypass: ${bypass}, limit: ${limit}, run }`
    })
    writeFileSync(
      module,
      `${HANDLER}\nexport default { name: ${JSON.stringify(name.slice(0, 256))}, keywords: { ${entries} } }\n`,
    )
    return { module, core: size * scaleOf(plan), concurrency, reusable, resident, maxCopies, timeout: Infinity }
  })
  return { processors, remove: () => rmSync(folder, { recursive: true, force: true }) }
}
