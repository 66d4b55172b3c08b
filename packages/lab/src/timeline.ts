import type { Copy, Counts } from '@tpos/kernel'

/** One stretch of a run: the mean number waiting, core in use and CPUs at work, and what happened in it. */
export interface Slice {
  waiting: number
  core: number
  cpus: number
  completed: number
  /** The longest latency of those that completed. */
  slowestMs: number
  bypasses: number
  swaps: number
}

/** A piece of core that a copy held. */
export interface Tenancy {
  readonly processor: string
  readonly address: number
  readonly size: number
  readonly from: number
  to: number
}

export interface History {
  readonly sliceMs: number
  readonly slices: Slice[]
  readonly tenancies: Tenancy[]
  /** The core map stops here: at the end, or where there came to be too many copies to draw. */
  readonly mappedMs: number
  readonly bypassesAt: number[]
  readonly swapsAt: number[]
}

const MAX_SLICES = 256
const MAX_TENANCIES = 2500
const MAX_MARKS = 2500

/** What a run did over time, in bounded memory: when the slices run out, each pair becomes one. */
export class Timeline {
  private sliceMs = 1
  private slices: Slice[] = []
  private readonly tenancies: Tenancy[] = []
  private readonly open = new Map<Copy, Tenancy[]>()
  private readonly marks = { bypasses: [] as number[], swaps: [] as number[] }
  private readonly seen = { bypasses: 0, swaps: 0 }
  private mappedMs = Infinity
  private at = 0
  private waiting = 0
  private core = 0
  private cpuMs = 0

  /** Pooled core has no addresses, so a copy is drawn in the lowest gaps, in pieces if need be. */
  constructor(
    private readonly hasAddresses: boolean,
    private readonly scale = 1,
  ) {}

  /** How things stand from `now` on. `cpuMs` is all the CPU time that has been used until then. */
  sample(now: number, waiting: number, core: number, counts: Counts, cpuMs = 0): void {
    const cpus = now > this.at ? (cpuMs - this.cpuMs) / (now - this.at) : 0
    while (now >= this.sliceMs * MAX_SLICES) this.coarsen()
    for (let i = Math.floor(this.at / this.sliceMs); i * this.sliceMs < now; i++) {
      const share = (Math.min(now, (i + 1) * this.sliceMs) - Math.max(this.at, i * this.sliceMs)) / this.sliceMs
      this.slice(i).waiting += share * this.waiting
      this.slice(i).core += share * this.core
      this.slice(i).cpus += share * cpus
    }
    for (const kind of ['bypasses', 'swaps'] as const) {
      if (counts[kind] === this.seen[kind]) continue
      this.slice(Math.floor(now / this.sliceMs))[kind] += counts[kind] - this.seen[kind]
      this.seen[kind] = counts[kind]
      if (now < this.mappedMs && this.marks[kind].push(now) === MAX_MARKS) this.mappedMs = now
    }
    Object.assign(this, { at: now, waiting, core, cpuMs })
  }

  completed(now: number, latencyMs: number): void {
    while (now >= this.sliceMs * MAX_SLICES) this.coarsen()
    const slice = this.slice(Math.floor(now / this.sliceMs))
    slice.completed++
    slice.slowestMs = Math.max(slice.slowestMs, latencyMs)
  }

  loaded(copy: Copy, now: number): void {
    if (this.tenancies.length >= MAX_TENANCIES) this.mappedMs = Math.min(this.mappedMs, now)
    if (now >= this.mappedMs) return
    const { name: processor } = copy.processor
    const size = copy.processor.size / this.scale
    const pieces = (this.hasAddresses ? [[copy.address, size] as const] : this.gaps(size)).map(([address, size]) => ({
      processor,
      address,
      size,
      from: now,
      to: Infinity,
    }))
    this.tenancies.push(...pieces)
    this.open.set(copy, pieces)
  }

  stopped(copy: Copy, now: number): void {
    for (const piece of this.open.get(copy) ?? []) piece.to = now
    this.open.delete(copy)
  }

  history(): History {
    const { sliceMs, slices, tenancies, marks, at } = this
    const mappedMs = Math.min(this.mappedMs, at)
    for (const tenancy of tenancies) tenancy.to = Math.min(tenancy.to, mappedMs)
    // The last slice is cut short.
    const last = slices.at(-1)
    const share = at / sliceMs - (slices.length - 1)
    if (last && share > 0)
      Object.assign(last, { waiting: last.waiting / share, core: last.core / share, cpus: last.cpus / share })
    return { sliceMs, slices, tenancies, mappedMs, bypassesAt: marks.bypasses, swapsAt: marks.swaps }
  }

  private gaps(size: number): (readonly [address: number, size: number])[] {
    const taken = [...this.open.values()].flat().sort((a, b) => a.address - b.address)
    const gaps: [number, number][] = []
    let [from, left] = [0, size]
    for (const piece of [...taken, { address: Infinity, size: 0 }]) {
      const used = Math.min(left, piece.address - from)
      if (used > 0) gaps.push([from, used])
      left -= used
      from = piece.address + piece.size
    }
    return gaps
  }

  private slice(i: number): Slice {
    while (this.slices.length <= i)
      this.slices.push({ waiting: 0, core: 0, cpus: 0, completed: 0, slowestMs: 0, bypasses: 0, swaps: 0 })
    return this.slices[i] as Slice
  }

  private coarsen(): void {
    const fine = this.slices
    this.slices = []
    this.sliceMs *= 2
    for (const [i, { waiting, core, cpus, completed, slowestMs, bypasses, swaps }] of fine.entries()) {
      const slice = this.slice(i >> 1)
      slice.waiting += waiting / 2
      slice.core += core / 2
      slice.cpus += cpus / 2
      slice.completed += completed
      slice.slowestMs = Math.max(slice.slowestMs, slowestMs)
      slice.bypasses += bypasses
      slice.swaps += swaps
    }
  }
}
