import { TRACE_VERSION, type TraceHeader, type TraceLine } from '@tpos/executive'
import { POLICY_NAMES, type PolicyName } from '@tpos/kernel'
import { checks, show } from '@tpos/protocol'
import { DEFAULT_LOAD_MS, DEFAULT_SITE, type ModelProcessor, replay, Skips, type Workload } from '../workload.js'
import { jobsOf, unforeseenKeywords, unseenIn } from './recorded-jobs.js'
import { tryJson } from './table.js'
import { badInput, linesOf } from './text.js'

const isTime = (ms: unknown): boolean => Number.isFinite(ms) && (ms as number) >= 0
const isCodes = (list: unknown): boolean => Array.isArray(list) && list.every((code) => typeof code === 'string')

function isLine({ at, cpu, run, wait, latency, stored, commit, reruns, reads, writes }: TraceLine): boolean {
  return (
    [at, cpu, run, wait ?? 0, latency ?? 0, stored ?? 0, commit ?? 0].every(isTime) &&
    checks.integer(0, 1000).read(reruns ?? 0) !== undefined &&
    [reads ?? [], writes ?? []].every(isCodes)
  )
}

/** What an executive has recorded with `trace`. A later header, from a restart, outranks an earlier one. */
export function readRecorded(name: string, text: string, notes: string[]): Workload {
  const skips = new Skips()
  const specs = new Map<string, TraceHeader['processors'][number]>()
  const loads = new Map<string, number[]>()
  /** The lines from each start of an executive to its end. */
  const recordings: [line: number, entry: TraceLine][][] = []
  let header: TraceHeader | undefined
  let lastRead = 0
  let unrun = 0
  for (const [line, content] of linesOf(text)) {
    const entry = Object(tryJson(content))
    if (entry.tpos === 'trace') {
      if (![1, TRACE_VERSION].includes(entry.version) || !Array.isArray(entry.processors))
        throw badInput(`line ${line} starts a trace of another version. Upgrade tpos.`)
      // In version 1, only an empty line or half a line tells a restart from a processor that was added.
      const isRestart = entry.startedAt !== header?.startedAt || (entry.version === 1 && lastRead < line - 1)
      if (!header || isRestart) recordings.push([])
      header = entry as TraceHeader
      for (const processor of header.processors) specs.set(processor.keywords[0]?.name ?? '', processor)
    } else if (entry.load !== undefined) loads.set(entry.load, [...(loads.get(entry.load) ?? []).slice(-99), entry.ms])
    else if (entry.dropped > 0) skips.add('not recorded, as the disk was behind', line, entry.dropped)
    else if (entry.unrun > 0) {
      skips.add('refused, cancelled or past their deadline before they ran', line, entry.unrun)
      unrun += entry.unrun
    } else if (isLine(entry)) recordings.at(-1)?.push([line, entry])
    else {
      skips.add('not a line of a trace', line)
      continue
    }
    lastRead = line
  }

  const places = new Map([...specs.values()].flatMap(({ keywords }) => keywords).map(({ name }, i) => [name, i]))
  const known = recordings.map((entries) =>
    entries.flatMap(([line, entry]) => {
      if (!places.has(entry.keyword)) skips.add('a keyword that no header has', line)
      return places.has(entry.keyword) ? [entry] : []
    }),
  )
  const lines = known.flat()
  const unforeseen = unforeseenKeywords(lines)
  const processors = [...specs.values()].map((spec): ModelProcessor => {
    const times = loads.get(spec.name)?.sort((a, b) => a - b)
    const keywords = spec.keywords.map((keyword) => ({
      ...keyword,
      bypass: keyword.bypass ?? Infinity,
      isUnforeseen: unforeseen.has(keyword.name),
    }))
    return { ...spec, keywords, loadMs: times?.[times.length >> 1] ?? DEFAULT_LOAD_MS }
  })

  const { core, cpus, maxTasks, policy = DEFAULT_SITE.policy } = header as TraceHeader
  const isBuiltIn = POLICY_NAMES.includes(policy as PolicyName)
  if (!isBuiltIn) notes.push(`It was recorded under the policy ${show(policy)}. Give that module as --policy.`)
  const failed = lines.filter(({ hasFailed }) => hasFailed).length
  if (failed > 0) notes.push(`${failed.toLocaleString('en')} of its transactions failed. Here they count as completed.`)
  const unseen = unseenIn(lines, unrun)
  return {
    name,
    processors: lines.length > 0 ? processors : [],
    site: { ...DEFAULT_SITE, core, cpus, maxTasks, ...(isBuiltIn && { policy }) },
    unit: 'bytes',
    isRandom: false,
    isRecorded: true,
    usesStore: lines.some(({ writes, parent, isMember }) => writes || (parent !== undefined && !isMember)),
    unseen,
    skips: skips.all,
    jobs: replay(jobsOf(known, places, notes)),
    notes: [...notes, ...unseen],
  }
}
