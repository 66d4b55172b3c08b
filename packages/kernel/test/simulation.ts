import assert from 'node:assert/strict'
import { Dispatcher } from '../src/dispatcher.js'
import { Scheduler } from '../src/index.js'

// Seating a heavy task without starting it is the one grant that no driver hears of, and the books must.
const { holdsBack } = Dispatcher.prototype
Dispatcher.prototype.holdsBack = function (task, copy) {
  const isHeld = holdsBack.call(this, task, copy)
  if (isHeld) this.state.driver.grant?.(task.data, copy)
  return isHeld
}

export function random(seed) {
  let state = seed
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return (state >>> 8) / 2 ** 24
  }
  return {
    chance: (p) => next() < p,
    below: (n) => Math.floor(next() * n),
    pick: (all) => all[Math.floor(next() * all.length)],
  }
}

/** Tenure without the turns and promotions of `fair`, so that the books can tell who is ahead of whom. */
export const tenureAlone = { name: 'tenure alone', tenure: 8 }
/** The policies that keep the order of priority and arrival. */
const IN_ORDER = ['tpos', 'strict', tenureAlone]

/**
 * Drives a scheduler on a virtual clock, with books of its own against which every decision is checked.
 * While `faults` is above zero, loads fail, copies crash, and tasks are recalled, sent to queue for records, and cancelled.
 */
export class Simulation {
  now = 0
  faults = 0
  trace = []
  events = []
  /** Copy to `{ state, seats, urgency }`. */
  copies = new Map()
  jobs = new Set()
  finished = 0
  /** What the scheduler's counts of these names should be, under a policy that is in order. */
  counts = { bypasses: 0, tenureBypasses: 0 }
  /** How often each rule that is easy to miss had something to decide. */
  seen = { residentPasses: 0, repeatedPasses: 0, serialTurns: 0 }
  tenuredUntil = new Map()
  /** The copy that has the turn for serial work, and since when. */
  serial = undefined

  constructor(seed, options, specs, { undamped = false } = {}) {
    this.random = random(seed)
    this.options = options
    this.undamped = undamped
    this.scheduler = new Scheduler(options, this)
    this.processors = specs.map((spec) => this.scheduler.addProcessor(spec))
    this.isInOrder = IN_ORDER.includes(options.policy)
  }

  after(ms, action) {
    const at = this.now + ms
    this.events.splice(this.events.findLastIndex((event) => event.at <= at) + 1, 0, { at, action })
  }

  run(until = Infinity) {
    for (let steps = 0; this.events.length > 0 && this.events[0].at <= until; steps++) {
      assert(steps < 1e6, 'the simulation never comes to rest')
      const { wakeAt } = this.scheduler
      const { at, action } = wakeAt > this.now && wakeAt < this.events[0].at ? { at: wakeAt } : this.events.shift()
      this.now = at
      action?.()
      // Each of these calls clears the dampers, and changes nothing else.
      for (let i = 0; i < (this.undamped ? 2 : 0); i++) {
        this.scheduler.setLoadable(this.processors[0], this.processors[0].loadable)
        this.scheduler.run(at)
      }
      this.scheduler.run(at)
      this.checkResidents()
    }
  }

  admit(keyword, job, terms) {
    job.overtaken = 0
    job.passedBy = new Set()
    job.task = this.scheduler.admit(keyword, job, this.now, terms)
    if (job.task) this.jobs.add(job)
    assert(this.jobs.size <= (this.options.maxTasks ?? Infinity))
    return job
  }

  finish(job, cpuMs) {
    if (!this.jobs.delete(job)) return
    this.unseat(job)
    this.finished++
    job.finishedAt = this.now
    this.scheduler.finish(job.task, this.now, cpuMs)
    job.onFinish?.()
  }

  unseat(job) {
    this.copies.get(job.copy)?.seats.delete(job)
    job.copy = undefined
    job.passedBy.clear()
    job.started = false
  }

  seat(job, copy) {
    this.unseat(job)
    job.copy = copy
    const { seats } = this.copies.get(copy)
    seats.add(job)
    assert(seats.size <= copy.processor.concurrency, 'more tasks than seats')
    assert(seats.size === 1 || ![...seats].some((other) => other.alone), 'an isolated task has company')
  }

  copiesOf(processor) {
    return [...this.copies.keys()].filter((copy) => copy.processor === processor)
  }

  waiters() {
    return [...this.jobs].filter((job) => !job.copy && !job.isSuspended).sort(byPlace)
  }

  /** The bounds on overtaking, by these books. */
  checkGrant(granted, copy, swapped = []) {
    if (!this.isInOrder) return
    const ahead = this.waiters().filter((job) => byPlace(job, granted) < 0)
    for (const processor of this.processors) {
      const own = ahead.filter((job) => job.task.processor === processor)
      assert(own.length === 0 || processor !== granted.task.processor, 'a task overtook one for the same processor')
      if (own.length === 0 || swapped.some((copy) => copy.processor === processor) || !this.waitsForCore(own[0]))
        continue
      for (const job of own) this.overtake(job, granted, copy)
    }
  }

  overtake(job, granted, copy) {
    if (copy.resident) return void this.seen.residentPasses++
    if (job.passedBy.has(granted)) return void this.seen.repeatedPasses++
    job.passedBy.add(granted)
    this.counts.bypasses++
    const allowed = this.options.policy === 'strict' ? 0 : job.task.keyword.bypass
    const isTenured = this.copies.has(copy) && this.now < this.tenuredUntil.get(copy.processor)
    if (isTenured && allowed > 0 && job.task.priority === granted.task.priority) this.counts.tenureBypasses++
    else assert(++job.overtaken <= allowed, `task ${job.task.id} was overtaken more than ${allowed} times`)
  }

  /** With every CPU free, only a heavy keyword has a reason to leave a resident copy idle. */
  checkResidents() {
    const all = [...this.copies]
    const [idle] = all.find(([copy, books]) => copy.resident && books.state === 'resting' && !books.seats.size) ?? []
    if (!idle || all.some(([, { state }]) => state === 'running')) return
    if (idle.processor.keywords.some(({ isHeavy }) => isHeavy)) return
    const waits = (job) => job.task.processor === idle.processor && !job.copy && !job.isSuspended
    assert(![...this.jobs].some(waits), 'a task waits although its resident copy is idle')
  }

  checkSerial(copy) {
    const { serial } = this
    assert(!serial || serial.copy === copy || this.now >= serial.since + 20, 'serial work started in two copies')
    this.serial = { copy, since: this.now }
    this.seen.serialTurns++
  }

  loaded(copy, loadMs) {
    const { processor } = copy
    const isBack = this.copiesOf(processor).every((each) => this.copies.get(each).state === 'loading')
    if (isBack && this.options.policy === tenureAlone && processor.reusable && !processor.resident)
      this.tenuredUntil.set(processor, this.now + Math.min(8 * loadMs, 2000))
    this.copies.get(copy).state = 'resting'
    this.scheduler.loaded(copy, this.now)
  }

  waitsForCore(job) {
    const { processor } = job.task
    const copies = this.copiesOf(processor)
    const hasSeat = copies.some((copy) => {
      const { seats, spent } = this.copies.get(copy)
      return !spent && ![...seats].some((other) => other.alone) && seats.size < (job.alone ? 1 : processor.concurrency)
    })
    return !hasSeat && processor.loadable && copies.length < processor.copyLimit
  }

  load(copy, swapped) {
    const { processor } = copy
    this.trace.push(`${this.now} load ${copy.id} at ${copy.address} for ${swapped.map(({ id }) => id)}`)
    assert(
      swapped.every((victim) => !victim.resident),
      'a resident copy was swapped',
    )
    const first = this.waiters().find((job) => job.task.processor === processor)
    const demanded = first && !copy.resident && this.isInOrder && this.waitsForCore(first)
    if (demanded) this.checkGrant(first, copy, swapped)
    this.copies.set(copy, { state: 'loading', seats: new Set() })
    if (demanded) this.seat(first, copy)
    this.checkCore(copy)
    const startedAt = this.now
    this.after(this.random.chance(this.faults) ? 600 : 5 + this.random.below(60), () => {
      if (!this.random.chance(this.faults)) return this.loaded(copy, this.now - startedAt)
      this.crash(copy)
      this.scheduler.setLoadable(processor, false)
      this.after(50, () => this.scheduler.setLoadable(processor, true))
    })
  }

  checkCore(added) {
    const all = [...this.copies.keys()]
    assert(all.reduce((sum, copy) => sum + copy.processor.size, 0) <= this.options.core, 'core is over-committed')
    assert(this.copiesOf(added.processor).length <= added.processor.maxCopies, 'too many copies')
    if (this.options.placement !== 'best-fit') return
    const end = (copy) => copy.address + copy.processor.size
    assert(end(added) <= this.options.core)
    assert(
      !all.some((copy) => copy !== added && copy.address < end(added) && added.address < end(copy)),
      'copies overlap',
    )
  }

  stop(copy) {
    const { state, seats } = this.copies.get(copy)
    assert(state === 'resting' && seats.size === 0, 'a busy copy was stopped')
    this.copies.delete(copy)
  }

  displace(task) {
    assert(!task.data.copy, 'a seated task was displaced')
    this.jobs.delete(task.data)
    this.finished++
  }

  crash(copy) {
    const { seats } = this.copies.get(copy)
    for (const job of [...seats]) {
      if (job.started && this.random.chance(0.5)) {
        job.alone = true
        this.scheduler.isolate(job.task)
      }
      this.unseat(job)
    }
    if (this.serial?.copy === copy) this.serial = undefined
    this.copies.delete(copy)
    this.scheduler.unloaded(copy)
  }

  dispatch(copy, tasks) {
    const books = this.copies.get(copy)
    this.trace.push(`${this.now} run ${tasks.map(({ id }) => id)} in ${copy.id}`)
    assert(books.state === 'resting', 'a copy that is not at rest was given work')
    const urgency = Math.min(...tasks.map((task) => (this.options.policy === 'fifo' ? 0 : task.priority)))
    const rivals = [...this.copies.values()].filter((other) => other.state === 'running' && other.urgency >= urgency)
    assert(rivals.length < this.options.cpus, 'equally urgent work holds every CPU')
    for (const { data: job } of tasks) {
      assert(this.jobs.has(job), 'a finished task was dispatched')
      if (job.started) assert(job.copy === copy, 'a sleeper woke in another copy')
      else this.grant(job, copy)
      if (!job.started && job.task.keyword.isSerial) this.checkSerial(copy)
    }
    Object.assign(books, { state: 'running', urgency, spent: !copy.processor.reusable })
    this.work(
      copy,
      books,
      tasks.map((task) => task.data),
    )
  }

  grant(job, copy) {
    assert(!this.copies.get(copy).spent, 'a copy that is not reusable was reused')
    if (!job.copy) this.checkGrant(job, copy)
    this.seat(job, copy)
  }

  work(copy, books, batch) {
    const job = batch.shift()
    if (!job) {
      if (this.serial?.copy === copy) this.serial = undefined
      books.state = 'resting'
      this.scheduler.rested(copy, this.now)
      return
    }
    if (job.copy !== copy) return this.work(copy, books, batch)
    job.started = true
    job.startedAt ??= this.now
    const ms = job.cpuMs
    const stillThere = () => job.copy === copy && job.started
    this.after(ms, () => {
      if (this.random.chance(this.faults)) return this.crash(copy)
      if (this.random.chance(this.faults)) this.recall(batch.splice(0).filter((other) => other.copy === copy))
      if (batch[0]?.copy === copy && !batch[0].started && this.random.chance(this.faults)) this.divert(batch.shift())
      if (!stillThere()) return this.work(copy, books, batch)
      if (job.sleeps-- > 0)
        this.after(this.random.below(30), () => stillThere() && this.scheduler.wake(job.task, this.now))
      else if (job.ioMs) this.after(job.ioMs, () => stillThere() && this.finish(job, ms))
      else this.finish(job, ms)
      this.work(copy, books, batch)
    })
  }

  /** Takes a job back to queue for its records, as an executive does. */
  divert(job) {
    this.recall([job])
    job.isSuspended = true
    this.scheduler.suspend(job.task, this.now)
    this.after(this.random.below(30), () => {
      job.isSuspended = false
      if (this.jobs.has(job)) this.scheduler.resume(job.task, this.now, false)
    })
  }

  recall(jobs) {
    for (const job of jobs) {
      if (!job.started) this.unseat(job)
      this.scheduler.recall(job.task, this.now)
    }
  }
}

function byPlace(a, b) {
  return b.task.priority - a.task.priority || a.task.id - b.task.id
}
