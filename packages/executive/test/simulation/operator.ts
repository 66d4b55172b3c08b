import type { Callers } from './callers.js'
import type { Failure, Ledger } from './ledger.js'
import { Life } from './life.js'
import { type Module, VERSIONS } from './module.js'
import type { Subject } from './subject.js'
import type { World } from './world.js'

/** The machine and its operator: keeps an executive running, and does to it all that is not a request. */
export class Operator {
  life!: Life
  /** The last executive has closed, and no other is to start. */
  private isRetired = false

  constructor(
    private readonly world: World,
    private readonly modules: readonly Module[],
    private readonly callers: Callers,
    private readonly ledger: Ledger,
  ) {}

  start(): void {
    const life = new Life(this.world, this.modules)
    const started = (subject: Subject): void => {
      life.subject = subject
      if (this.world.scenario.has.mail) this.callers.readMail(life, subject)
    }
    const failed = (error: Failure): void => {
      this.explained(error)
      for (const module of this.modules) module.deploy('whole')
      this.replace(life)
    }
    this.life = life
    life.track('start', life.start(), started, failed)
  }

  close(subject: Subject, graceMs: number): void {
    const { life } = this
    life.isClosing = true
    life.track(`close within ${graceMs} ms`, subject.close(graceMs), () => this.replace(life), this.unexpected)
  }

  closeForGood(subject: Subject): void {
    this.isRetired = true
    this.close(subject, 1000)
  }

  crash(): void {
    this.world.journal.note('the process crashes')
    this.life.host.stop()
    this.start()
  }

  stall(): void {
    const { host } = this.life
    this.world.journal.note('the host stalls')
    if (!host.isBlocked) host.block(Math.min(100, this.world.dice.around(15)))
  }

  failDisk(): void {
    const { dice, disk, journal } = this.world
    disk.failures = dice.pick([1, 1, 2, 2, 5])
    disk.isFull = dice.chance(0.3)
    journal.note(`the disk fails ${disk.failures} times`)
  }

  loseCopy(): void {
    const link = this.world.dice.pick(this.life.links.filter(({ isAlive }) => isAlive))
    link?.copy.breakDown()
  }

  reload(subject: Subject): void {
    const { dice } = this.world
    const module = dice.pick(this.modules)
    const { name } = module.plan
    const version = dice.pick(VERSIONS)
    module.deploy(version)
    this.life.track(`reload ${name}, ${version}`, subject.reload(name), () => {}, this.explained)
  }

  /** Pauses or resumes a keyword, or changes its priority. */
  steer(subject: Subject): void {
    const { dice, journal } = this.world
    const { paused } = this.life
    const keyword = dice.pick(subject.keywords().filter((name) => name[0] !== '$'))
    const verb = dice.chance(0.3) ? 'adjust' : paused.has(keyword) ? 'resume' : 'pause'
    journal.note(`${verb} ${keyword}`)
    if (verb === 'adjust') subject.adjust(keyword, { priority: dice.pick([0, 50, 100]) })
    else subject[verb](keyword)
    if (verb !== 'adjust') paused[verb === 'pause' ? 'add' : 'delete'](keyword)
  }

  cancelAsMaster(subject: Subject): void {
    const id = subject.lastTransaction() - this.world.dice.between(0, 5)
    this.life.track(`the master cancels ${id}`, subject.cancelAsMaster(id), () => {}, this.explained)
  }

  /** In the calm: brings back the keywords that were removed or paused, and disturbs nothing else. */
  async restore(subject: Subject): Promise<void> {
    for (const { plan } of this.modules) {
      const served = subject.keywords()
      if (Object.keys(plan.keywords).some((keyword) => !served.includes(keyword))) await subject.reload(plan.name)
    }
    for (const keyword of this.life.paused) subject.resume(keyword)
    this.life.paused.clear()
  }

  private readonly explained = (error: Failure): void => this.ledger.mustBeExplained(error)
  private readonly unexpected = (error: Failure): void => this.world.journal.fail(`close rejected: ${error.stack}`)

  /** Waits for the promise work that follows from the close. */
  private replace(life: Life): void {
    life.host.schedule(0, () => {
      if (!life.host.isAlive) return
      life.end()
      if (!this.isRetired) this.start()
    })
  }
}
