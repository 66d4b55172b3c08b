import { badConfig, type Checked, checkOptions, checks, type Duration, type Size, show } from '@tpos/protocol'
import { Agenda } from '../agenda.js'
import { randomStream } from '../random.js'
import { countOrNone, finiteDuration } from '../settings.js'
import {
  DEFAULT_LOAD_MS,
  DEFAULT_SITE,
  DEFAULT_SIZE,
  type Job,
  MAX_FOLLOW_UP_DEPTH,
  MAX_KEYWORDS,
  type ModelProcessor,
  type Workload,
} from '../workload.js'
import { type Arrivals, type Distribution, readArrivals, readDistribution } from './distributions.js'

export interface ScenarioKeyword {
  /** A keyword that another `submits` needs none. */
  arrivals?: Arrivals | undefined
  /** How long it computes, and how long it then waits for I/O. */
  cpu?: Distribution | undefined
  io?: Distribution | undefined
  priority?: number | undefined
  bypass?: number | undefined
  /** From its arrival. It is for the policy to see, and a job that misses it still runs. */
  deadline?: Duration | undefined
  /** Its jobs come from so many users, at random. */
  users?: number | undefined
  /** Each job reads and then writes one of so many records, at random. Keywords that name the same `table` share them. */
  records?: number | undefined
  table?: string | undefined
  /** Each job submits one follow-up of each of these keywords. */
  submits?: readonly string[] | undefined
  /** What `load` sends to your own processor. */
  input?: unknown
  /** Keywords that name the same one share its copies, and the settings below. Default: one of its own. */
  processor?: string | undefined
  /** The processor's `core`. Default `'64MiB'`. */
  size?: Size | undefined
  concurrency?: number | undefined
  reusable?: boolean | undefined
  resident?: number | undefined
  maxCopies?: number | undefined
  /** Default `'60ms'`. */
  loadTime?: Duration | undefined
}

export interface Scenario {
  name?: string | undefined
  /** How long arrivals go on. */
  duration: Duration
  /** Default `'1GiB'`. */
  core?: Size | undefined
  /** Default 2. */
  cpus?: number | undefined
  maxTasks?: number | undefined
  /** What each dispatch costs beside its work. Default 0.1 ms. */
  dispatchTime?: Duration | undefined
  /** What a commit takes, and the claim of a follow-up. Default 1 ms. */
  commitTime?: Duration | undefined
  keywords: Record<string, ScenarioKeyword>
}

const SCENARIO = {
  name: checks.name,
  duration: finiteDuration,
  core: checks.size,
  cpus: countOrNone,
  maxTasks: countOrNone,
  dispatchTime: finiteDuration,
  commitTime: finiteDuration,
  keywords: checks.object,
}
const PROCESSOR = {
  size: checks.size,
  concurrency: checks.integer(1),
  reusable: checks.boolean,
  resident: checks.integer(0),
  maxCopies: checks.integer(1),
  loadTime: finiteDuration,
}
const KEYWORD = {
  arrivals: checks.object,
  cpu: checks.anything,
  io: checks.anything,
  priority: checks.priority,
  // JSON has no other way to say it.
  bypass: {
    ...checks.bypass,
    read: (value: unknown): number | undefined => checks.bypass.read(value === 'Infinity' ? Infinity : value),
  },
  deadline: finiteDuration,
  users: checks.integer(1),
  records: checks.integer(1),
  table: checks.name,
  submits: checks.names,
  input: checks.anything,
  processor: checks.name,
  ...PROCESSOR,
}

type Keyword = Checked<typeof KEYWORD> & { readonly name: string }

const DEFAULT_COMMIT_MS = 1
const MAX_FOLLOW_UPS = 1000

/** Counts the follow-ups that one job of a keyword leads to. Throws if they would never end. */
function countFollowUps({ name, submits = [] }: Keyword, all: ReadonlyMap<string, Keyword>, depth = 0): number {
  let count = 0
  for (const next of submits) {
    const keyword = all.get(next)
    if (!keyword) throw badConfig(`keyword ${show(name)} submits ${show(next)}, which the scenario does not have.`)
    count += depth < MAX_FOLLOW_UP_DEPTH ? 1 + countFollowUps(keyword, all, depth + 1) : Infinity
    if (count > MAX_FOLLOW_UPS) {
      throw badConfig(
        `the \`submits\` of keyword ${show(name)} go in a circle, or beyond ${MAX_FOLLOW_UP_DEPTH} deep or ${MAX_FOLLOW_UPS} follow-ups for one job.`,
      )
    }
  }
  return count
}

function processorOf(name: string, keywords: Keyword[]): ModelProcessor {
  const settings: Checked<typeof PROCESSOR> = {}
  for (const setting of Object.keys(PROCESSOR) as (keyof typeof PROCESSOR)[]) {
    const [value, other] = new Set(keywords.flatMap((keyword) => keyword[setting] ?? []))
    if (other !== undefined)
      throw badConfig(`the keywords of processor ${show(name)} disagree on \`${setting}\`. Give it once.`)
    if (value !== undefined) Object.assign(settings, { [setting]: value })
  }
  const { size = DEFAULT_SIZE, loadTime = DEFAULT_LOAD_MS, ...rest } = settings
  return {
    name,
    size,
    loadMs: loadTime,
    ...rest,
    keywords: keywords.map(({ name, priority, bypass, input }) => ({ name, priority, bypass, input })),
  }
}

/**
 * Makes a workload from a description. Its jobs are made as they are needed, so it may be of any length.
 *
 * @example
 * scenario({ duration: '1m', keywords: { INQ: { cpu: { exponential: '5ms' }, arrivals: { poisson: 300 } } } })
 */
export function scenario(description: Scenario): Workload {
  const {
    name = 'a scenario',
    duration,
    keywords: given = {},
    dispatchTime = DEFAULT_SITE.dispatchMs,
    commitTime = DEFAULT_COMMIT_MS,
    ...site
  } = checkOptions(description, SCENARIO, 'a scenario')
  const entries = Object.entries(given)
  if (!duration || entries.length === 0 || entries.length > MAX_KEYWORDS)
    throw badConfig(`a scenario needs a \`duration\`, and from 1 to ${MAX_KEYWORDS} \`keywords\`.`)
  const groups = new Map<string, Keyword[]>()
  for (const [name, settings] of entries) {
    const keyword = { name, ...checkOptions(settings, KEYWORD, `keyword ${show(name)}`) }
    groups.set(keyword.processor ?? name, [...(groups.get(keyword.processor ?? name) ?? []), keyword])
  }
  const all = new Map([...groups.values()].flat().map((keyword) => [keyword.name, keyword]))
  const places = new Map([...all.keys()].map((name, i) => [name, i]))
  const submitted = new Set([...all.values()].flatMap(({ submits = [] }) => submits))
  const sources = [...all.values()].map((keyword) => {
    const { name, arrivals, cpu, io, users, deadline, records, table = name, submits } = keyword
    countFollowUps(keyword, all)
    const where = `of keyword ${show(name)}`
    if ((!arrivals && !submitted.has(name)) || (cpu ?? io) === undefined)
      throw badConfig(`keyword ${show(name)} needs \`arrivals\`, and a time for \`cpu\` or \`io\`.`)
    return {
      name,
      users,
      deadline,
      records,
      table,
      submits: submits?.map((next) => places.get(next) as number),
      arrive: arrivals && readArrivals(arrivals, duration, where),
      cpu: readDistribution(cpu ?? 0, `\`cpu\` ${where}`),
      io: readDistribution(io ?? 0, `\`io\` ${where}`),
    }
  })

  function jobs(seed: number): () => Job | undefined {
    const due = new Agenda<() => Job>()
    const streams = sources.map(({ name }) => randomStream(seed, name))
    function draw(keyword: number, at: number, isFollowUp: boolean): Job {
      const { users, deadline: deadlineMs, cpu, io, records, table, submits } = sources[keyword] as (typeof sources)[0]
      const random = streams[keyword] as () => number
      const job = {
        at,
        keyword,
        cpuMs: cpu(random),
        ioMs: io(random),
        deadlineMs,
        user: users ? `u${Math.floor(random() * users)}` : undefined,
      }
      if (!records && !submits && !isFollowUp) return job
      const ids = records ? [`${table} ${Math.floor(random() * records)}`] : undefined
      const followUps = submits?.map((next) => draw(next, 0, true))
      const claimMs = isFollowUp ? commitTime : undefined
      return { ...job, commitMs: commitTime, claimMs, reads: ids, writes: ids, followUps }
    }
    for (const [keyword, { name, arrive }] of sources.entries()) {
      if (!arrive) continue
      const nextTime = arrive(randomStream(seed, `when ${name}`))
      let at = nextTime()
      const make = (): Job => {
        const job = draw(keyword, at, false)
        at = nextTime()
        if (at < Infinity) due.add(at, make)
        return job
      }
      if (at < Infinity) due.add(at, make)
    }
    return () => (due.nextAt < Infinity ? due.take()() : undefined)
  }

  const processors = [...groups].map(([name, keywords]) => processorOf(name, keywords))
  return {
    name,
    processors,
    site: { ...DEFAULT_SITE, ...site, dispatchMs: dispatchTime },
    unit: 'bytes',
    usesStore: sources.some(({ records, submits }) => records || submits?.length),
    isRandom: true,
    spanMs: duration,
    skips: [],
    notes: [],
    jobs,
  }
}
