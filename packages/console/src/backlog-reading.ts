import type { Backlog, Executive } from '@tpos/executive'
import { clearInterval, clearTimeout, setInterval, setTimeout } from '@tpos/protocol'
import { COUNTED } from './job-figures.js'
import { settlesWithin } from './within.js'

const EVERY_MS = 1000
const MAX_WAIT_MS = 2000
/** A producer can store a job under any keyword, and each keyword is five series. */
const MAX_FOREIGN_KEYWORDS = 1000
/** Has a space, which no keyword can. */
const OTHERS = 'other keywords'

type Depth = Backlog[string]
export const NO_JOBS: Depth = { waiting: 0, delayed: 0, running: 0, failed: 0, oldestMs: 0 }

const readings = new WeakMap<Executive, BacklogReading>()

/** The store's backlog as last read, for metrics, which cannot wait. It is read each second until the executive closes. */
export class BacklogReading {
  /** Every keyword that has had jobs. Absent until the store has answered once. */
  depths: ReadonlyMap<string, Depth> | undefined
  /** The latest read has failed, or is overdue. */
  isStale = false
  private current: Promise<void> | undefined
  private following: Promise<void> | undefined

  /** The executive's one reading, which starts at the first call. */
  static of(engine: Executive): BacklogReading {
    const reading = readings.get(engine) ?? new BacklogReading(engine)
    readings.set(engine, reading)
    return reading
  }

  private constructor(private readonly engine: Executive) {
    const timer = setInterval(() => {
      if (engine.closing.closesAt !== undefined) clearInterval(timer)
      else if (!this.current) void this.read()
    }, EVERY_MS).unref()
    void this.read()
  }

  /** Waits, for a bounded time, for a read that starts after this call. It never rejects. */
  async refresh(): Promise<void> {
    this.following ??= this.current?.then(() => {
      this.following = undefined
      return this.current ?? this.read()
    })
    if (!(await settlesWithin(this.following ?? this.read(), MAX_WAIT_MS))) this.isStale = true
  }

  private read(): Promise<void> {
    const { storeHealth, jobVerbs } = this.engine
    if (!storeHealth.isInUse) {
      this.take({})
      return Promise.resolve()
    }
    const overdue = setTimeout(() => this.fail(), MAX_WAIT_MS).unref()
    this.current = jobVerbs
      .backlog()
      .then((backlog) => this.take(backlog))
      .catch(() => this.fail())
      .finally(() => {
        clearTimeout(overdue)
        this.current = undefined
      })
    return this.current
  }

  /** The cause is not logged: the work that needs the store reports it, and so does `/health`. */
  private fail(): void {
    this.isStale = true
  }

  private take(backlog: Backlog): void {
    const depths = new Map(Array.from(this.depths?.keys() ?? [], (keyword) => [keyword, NO_JOBS]))
    const isForeign = (keyword: string): boolean => !this.engine.routes.find(keyword)
    let foreign = [...depths.keys()].filter(isForeign).length
    for (const [keyword, depth] of Object.entries(backlog)) {
      const hasRoom = depths.has(keyword) || !isForeign(keyword) || foreign++ < MAX_FOREIGN_KEYWORDS
      if (hasRoom) depths.set(keyword, depth)
      else depths.set(OTHERS, sum(depths.get(OTHERS) ?? NO_JOBS, depth))
    }
    this.depths = depths
    this.isStale = false
  }
}

function sum(a: Depth, b: Depth): Depth {
  const total = { ...a, oldestMs: Math.max(a.oldestMs, b.oldestMs) }
  for (const status of COUNTED) total[status] += b[status]
  return total
}
