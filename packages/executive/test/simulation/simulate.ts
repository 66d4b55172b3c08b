// One run from one seed: a rough phase of work and trouble, a calm phase in which all must finish, and the audit.
import { BulkChanges } from './bulk-changes.js'
import { Callers } from './callers.js'
import { Dice } from './dice.js'
import { Disk } from './disk.js'
import { Handler } from './handler.js'
import { Journal } from './journal.js'
import { Ledger } from './ledger.js'
import { leftoversIn } from './leftovers.js'
import { Module } from './module.js'
import { Operator } from './operator.js'
import { Plans } from './plans.js'
import { drawScenario, type Feature, TICK_MS } from './scenario.js'
import { Schedules } from './schedules.js'
import type { Subject } from './subject.js'
import { Timeline } from './timeline.js'
import type { World } from './world.js'

export interface Options {
  /** Gets a line for each event. */
  print?(line: string): void
  /** The features of the run, in place of those that its seed would draw. */
  readonly only?: readonly Feature[]
}

export interface Outcome {
  readonly failures: readonly string[]
  /** Of all events and their times. */
  readonly digest: number
}

/** The longest that any wait of the calm phase may take. A processor's loads may have backed off for 30 s. */
const PATIENCE_MS = 45_000
const MAX_EVENTS = 200_000

let disk: Disk | undefined

/** Runs must not overlap, since they share a disk. */
export async function simulate(seed: number, { print, only }: Options = {}): Promise<Outcome> {
  disk ??= new Disk()
  disk.erase()
  const dice = new Dice(seed)
  const timeline = new Timeline()
  const journal = new Journal(timeline, print)
  const world = { dice, timeline, journal, disk, scenario: drawScenario(dice, only), isCalm: false }
  const crashed = (error: unknown): void => journal.fail(`an error was not caught: ${Object(error).stack ?? error}`)
  let isOver = false
  journal.note('scenario', world.scenario)
  process.on('unhandledRejection', crashed).on('uncaughtException', crashed)
  void new Run(world)
    .live()
    .catch(crashed)
    .then(() => {
      isOver = true
    })
  await timeline.run(() => isOver || journal.failures.length > 0 || timeline.events > MAX_EVENTS, crashed)
  process.off('unhandledRejection', crashed).off('uncaughtException', crashed)
  if (!isOver && journal.failures.length === 0) journal.fail(`the run had not ended after ${timeline.events} events`)
  return { failures: journal.failures, digest: journal.digest }
}

class Run {
  private readonly ledger: Ledger
  private readonly callers: Callers
  private readonly modules: Module[]
  private readonly operator: Operator
  private readonly schedules: Schedules
  private readonly bulk: BulkChanges

  constructor(private readonly world: World) {
    const plans = new Plans(world)
    const handler = new Handler(world, plans)
    this.ledger = new Ledger(world, plans, handler)
    this.callers = new Callers(world, plans, this.ledger, handler.flow)
    this.schedules = new Schedules(world, this.ledger)
    this.bulk = new BulkChanges(world, plans, this.ledger)
    const others = { TICK: this.schedules.tick, ...(world.scenario.has.notices && { $FAILED: handler.flow.notice }) }
    this.modules = world.scenario.processors.map((plan) => new Module(plan, handler, others))
    this.operator = new Operator(world, this.modules, this.callers, this.ledger)
  }

  async live(): Promise<void> {
    this.operator.start()
    await this.roughPhase()
    await this.calmPhase()
    this.ledger.audit()
    this.schedules.audit()
  }

  private async roughPhase(): Promise<void> {
    const { dice, scenario, timeline } = this.world
    const { operator } = this
    const actions = this.actions()
    for (let left = scenario.actions, waits = 0; left > 0 && waits < 200; ) {
      if (scenario.has.schedules && dice.chance(0.04)) await timeline.sleep(TICK_MS - (timeline.now % TICK_MS))
      // Calls that are made together share a dispatch.
      if (dice.chance(0.35)) await timeline.sleep(dice.around(scenario.gapMs))
      else if (dice.chance(0.5)) await timeline.sleepThrough(dice.between(1, 12), 3 * scenario.gapMs)
      const { subject, host, isClosing } = operator.life
      if (subject && !host.isBlocked && (!isClosing || dice.chance(0.1))) {
        dice.weighted(actions)(subject)
        left--
      } else if (scenario.has.crashes && dice.chance(0.02)) operator.crash()
      else {
        await timeline.sleep(2)
        waits++
      }
    }
    await timeline.sleep(dice.around(10))
  }

  private actions(): [weight: number, act: (subject: Subject) => void][] {
    const { callers, operator, ledger } = this
    const { dice, scenario } = this.world
    const { has, isHot } = scenario
    const when = (feature: boolean, weight: number): number => (feature ? weight * dice.pick([0.5, 1, 2]) : 0)
    const awaitRoom = (subject: Subject): void =>
      operator.life.track('ready', subject.ready(), () => {}, ledger.mustBeExplained.bind(ledger))
    return [
      [isHot ? 30 : 10, (subject) => callers.call(operator.life, subject)],
      [when(has.jobs, 6), (subject) => callers.submit(operator.life, subject)],
      [when(has.conversations, 4), (subject) => callers.converse(operator.life, subject)],
      [when(has.jobs || has.sequences || has.joins, 3), (subject) => callers.attendToJob(operator.life, subject)],
      [when(has.jobs && (has.limits || has.debounces), 8), (subject) => callers.submit(operator.life, subject)],
      [when(has.schedules, 1), (subject) => this.schedules.change(operator.life, subject)],
      [when(has.bulkChanges, 1), (subject) => this.bulk.change(operator.life, subject)],
      [0.2, awaitRoom],
      [0.3, (subject) => subject.inspect()],
      [when(has.cancels, 0.7), (subject) => operator.cancelAsMaster(subject)],
      [when(has.pauses, 1.5), (subject) => operator.steer(subject)],
      [when(has.reloads, 1), (subject) => operator.reload(subject)],
      [when(has.lostCopies, 1.5), () => operator.loseCopy()],
      [when(has.diskFaults, 1), () => operator.failDisk()],
      [when(has.stalls, 0.7), () => operator.stall()],
      [when(has.restarts, 0.8), (subject) => operator.close(subject, dice.pick([0, 0, 5, 30, 500]))],
      [when(has.crashes, 0.8), () => operator.crash()],
    ]
  }

  private async calmPhase(): Promise<void> {
    const { world, operator } = this
    const { disk, journal } = world
    journal.note('the calm begins')
    world.isCalm = true
    disk.failures = 0
    for (const module of this.modules) module.deploy('whole')
    const unsettled = (): string[] => Array.from(operator.life.unsettled, ({ what }) => what)
    await this.until(() => unsettled().filter((what) => /^(start|close|reload)/.test(what)))
    await this.until(() => (operator.life.subject && !operator.life.isClosing ? [] : ['the restart']))
    const { life } = operator
    const subject = life.subject as Subject
    await operator.restore(subject)
    await this.until(unsettled)
    await this.until(this.schedules.awaitedOccurrences())
    if (world.scenario.has.schedules) await this.stopSchedules(subject)
    await this.until(() => (life.unsettled.size > 0 ? unsettled() : disk.unfinished()))
    this.bulk.compareCounts(life, subject)
    void this.callers.askAfterAll(life, subject).then(() => this.tryEachProcessor(subject))
    await world.timeline.sleep(0)
    await this.until(unsettled)
    await this.until(() => leftoversIn(subject.executive))
    operator.closeForGood(subject)
    await this.until(() => (life.host.isAlive ? ['the last close'] : []))
  }

  /** An executive on a slow disk would otherwise never come to rest. */
  private async stopSchedules(subject: Subject): Promise<void> {
    this.modules[0]?.deploy('without its schedule')
    await Promise.all([subject.unschedule('made'), subject.reload('p0')])
  }

  /** Whatever has happened to a processor, it must come to serve again. */
  private tryEachProcessor(subject: Subject): void {
    const { timeline, scenario } = this.world
    const tryOut = (keyword: string): Promise<unknown> =>
      subject.call(keyword, undefined, {}).catch(() => timeline.sleep(200).then(() => tryOut(keyword)))
    const all = Promise.all(scenario.processors.map((_, i) => tryOut(`PLAIN${i}`)))
    this.operator.life.track('a last call to each processor', all, () => {}, this.ledger.mustBeExplained)
  }

  /** Waits until nothing is left. If the run fails here, the promise never settles. */
  private async until(left: () => string[]): Promise<void> {
    const { timeline, journal } = this.world
    const from = timeline.now
    for (let rest = left(); rest.length > 0; rest = left()) {
      if (timeline.now - from > PATIENCE_MS) journal.fail(`the calm did not end these: ${rest.slice(0, 5).join('; ')}`)
      await timeline.sleep(5 + (timeline.now - from) / 4)
    }
  }
}
