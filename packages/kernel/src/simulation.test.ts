import fc from 'fast-check'
import { expect, test } from 'vitest'
import { NaiveAllocator } from '../test/naive-allocator.js'
import { createRig } from '../test/rig.js'
import { random, Simulation, tenureAlone } from '../test/simulation.js'

const CORE = 100
const keyword = fc.record({ priority: fc.constantFrom(10, 50, 50, 90), bypass: fc.constantFrom(0, 1, 3, 8) })
const processor = fc.record({
  size: fc.constantFrom(10, 20, 30, 50, 80),
  concurrency: fc.constantFrom(1, 2, 8, 64),
  reusable: fc.constantFrom(true, true, true, false),
  maxCopies: fc.constantFrom(1, 2, undefined),
  keywords: fc.array(keyword, { minLength: 1, maxLength: 2 }),
})
const world = (...policies) =>
  fc.record({
    seed: fc.nat(),
    options: fc.record({
      core: fc.constant(CORE),
      cpus: fc.integer({ min: 1, max: 4 }),
      placement: fc.constantFrom('best-fit', 'pooled'),
      policy: fc.constantFrom(...policies),
      maxTasks: fc.constantFrom(40, 1000),
    }),
    resident: fc.boolean(),
    serial: fc.subarray(['k0.0', 'k1.0', 'k1.1']),
    processors: fc.array(processor, { minLength: 1, maxLength: 5 }),
  })
const anyWorld = world('fair', 'tpos', 'strict', 'fifo', tenureAlone)

function create({ seed, options, resident, serial, processors }, flags) {
  const specs = processors.map((spec, i) => ({
    ...spec,
    ...(resident && i === 0 && { size: 20, resident: 1 }),
    name: `p${i}`,
    keywords: spec.keywords.map((settings, j) => ({ name: `k${i}.${j}`, ...settings })),
  }))
  const sim = new Simulation(seed, options, specs, flags)
  for (const keyword of sim.processors.flatMap(({ keywords }) => keywords))
    keyword.isSerial = serial.includes(keyword.name)
  return sim
}

/** Three seconds of arrivals and faults, and then calm. */
function storm(given, flags) {
  const sim = create(given, flags)
  const { pick, below, chance } = random(given.seed + 1)
  const keywords = sim.processors.flatMap(({ keywords }) => keywords)
  sim.faults = 0.05
  for (let i = 0; i < 150; i++) {
    const job = { cpuMs: pick([0.05, 0.05, 0.05, 2, 40]), ioMs: pick([0, 0, 100]), sleeps: pick([0, 0, 0, 2]) }
    const [at, name, user] = [below(10) * 300, pick(keywords), pick([undefined, 'a', 'b'])]
    sim.after(at, () => sim.admit(name, job, { user }))
    if (chance(0.05)) sim.after(at + below(200), () => sim.finish(job))
  }
  sim.run(3000)
  sim.faults = 0
  sim.run()
  return sim
}

test('through faults every rule holds, and once arrivals stop everything finishes', () => {
  const seen = {
    swaps: 0,
    bypasses: 0,
    tenureBypasses: 0,
    promotions: 0,
    stalls: 0,
    residentPasses: 0,
    repeatedPasses: 0,
    serialTurns: 0,
  }
  fc.assert(
    fc.property(anyWorld, (given) => {
      const sim = storm(given)
      const { scheduler, jobs, finished, copies } = sim
      if (sim.isInOrder) expect(scheduler.counts).toMatchObject(sim.counts)
      expect([jobs.size, scheduler.tasks, finished]).toEqual([0, 0, scheduler.counts.received])
      expect(scheduler.core.used).toBe([...copies.keys()].reduce((sum, copy) => sum + copy.processor.size, 0))
      for (const count in seen) seen[count] += sim.seen[count] ?? scheduler.counts[count]
    }),
  )
  for (const [name, times] of Object.entries(seen)) expect(times, name).toBeGreaterThan(100)
})

test("a seed replays exactly, and the scheduler's dampers change no outcome", () => {
  fc.assert(
    fc.property(anyWorld, (given) => void expect(storm(given, { undamped: true }).trace).toEqual(storm(given).trace)),
  )
})

/** Whether one meek task for each processor ever finishes under endless urgent work for the others and for its own. */
function survivesFlood(given) {
  const sim = create({ ...given, options: { ...given.options, maxTasks: 1000 } })
  const flood = (name) =>
    sim.admit(name, { cpuMs: 20, sleeps: 0, onFinish: () => flood(name) }, { priority: 100, user: 'flood' })
  sim.after(0, () => {
    for (const { keywords } of sim.processors) for (let i = 0; i < 8; i++) flood(keywords[0])
  })
  const meek = sim.processors.map(() => ({ cpuMs: 1, sleeps: 1 }))
  sim.after(100, () => sim.processors.map(({ keywords }, i) => sim.admit(keywords[0], meek[i], { priority: 0 })))
  while (sim.now < 120_000 && meek.some((job) => !job.finishedAt)) sim.run(sim.now + 1000)
  return meek.every((job) => job.finishedAt)
}

test('under `fair` nobody starves', () => {
  fc.assert(fc.property(world('fair'), survivesFlood))
})

test('under `tpos` the same flood does starve less urgent work', () => {
  const [given] = fc.sample(world('tpos'), 1)
  expect(survivesFlood(given)).toBe(false)
})

test('with a fresh copy for each task, the scheduler grants exactly as the naive rules do', () => {
  const arrival = fc.record({
    size: fc.constantFrom(2, 5, 9, 16),
    priority: fc.constantFrom(10, 90),
    bypass: fc.constantFrom(0, 1, 4),
  })
  const script = fc.array(fc.oneof(arrival, arrival, fc.nat()), { maxLength: 60, size: 'max' })
  fc.assert(
    fc.property(script, fc.constantFrom('best-fit', 'pooled'), (steps, placement) => {
      const specs = steps.flatMap((step, id) => (step.size ? [[id, { ...step, reusable: false }]] : []))
      const rig = createRig({ core: 20, cpus: 100, placement }, Object.fromEntries(specs))
      const naive = new NaiveAllocator({ size: 20, placement })
      const held = []
      for (const [i, step] of steps.entries()) {
        if (step.size) {
          rig.call(`${i}`)
          naive.request({ id: `${i}`, ...step })
        } else if (held.length > 0) {
          const [id] = held.splice(step % held.length, 1)
          rig.finish(id)
          naive.release(id)
        }
        rig.settle()
        const grants = rig.copies
          .splice(0)
          .map(({ processor, address }) => ({ id: processor.name, size: processor.size, address }))
        expect(grants).toEqual(naive.allocate())
        held.push(...grants.map(({ id }) => id))
      }
    }),
  )
})
