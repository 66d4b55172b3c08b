import type { Tx } from '@tpos/processor'
import type { QueuedJob } from './disk.js'
import type { Ledger } from './ledger.js'
import type { Life } from './life.js'
import { TICK_MS } from './scenario.js'
import type { Subject } from './subject.js'
import type { World } from './world.js'

/** There are two schedules: one that the keyword `TICK` declares, and one that is made and removed at run time. */
const NAMES = ['declared', 'made'] as const

export class Schedules {
  /** What the last change is known to have left of the schedule `made`. */
  private made: 'present' | 'absent' | 'unknown' = 'absent'
  private wasRemoved = false
  private changesUnderWay = 0
  private occurrencesAtRemoval = 0

  constructor(
    private readonly world: World,
    private readonly ledger: Ledger,
  ) {}

  /** The handler of `TICK`. Now and then it fails, or is slow enough to meet trouble. */
  readonly tick = async ({ schedule }: { schedule: string }, tx: Tx<unknown>): Promise<void> => {
    const { dice, disk, journal, isCalm } = this.world
    journal.note(`the schedule ${schedule} ticks`)
    const unfinished = this.occurrencesOf(schedule).filter(({ id }) => disk.job(id)?.endedAt === null)
    // A schedule that is removed and made again knows nothing of its earlier jobs.
    if (unfinished.length > 1 && !(schedule === 'made' && this.wasRemoved))
      journal.fail(`the schedule ${schedule} has ${unfinished.length} unfinished jobs`)
    if (!isCalm && dice.chance(0.3)) throw new Error('{"plan":"tick","reads":[]}')
    if (!isCalm && dice.chance(0.3)) await tx.sleep(dice.around(5))
  }

  change(life: Life, subject: Subject): void {
    const isMade = this.world.dice.chance(0.7)
    const isAlone = this.changesUnderWay++ === 0
    this.checkRemoval()
    this.made = 'unknown'
    this.wasRemoved ||= !isMade
    const options = { every: TICK_MS, input: { schedule: 'made' } }
    const change: Promise<unknown> = isMade ? subject.schedule('made', 'TICK', options) : subject.unschedule('made')
    const changed = (): void => {
      if (--this.changesUnderWay === 0 && isAlone) this.made = isMade ? 'present' : 'absent'
      this.occurrencesAtRemoval = this.occurrencesOf('made').length
    }
    life.track(isMade ? 'schedule' : 'unschedule', change, changed, (error) => this.ledger.mustBeExplained(error))
  }

  /** In the calm: whatever became of the last occurrence, another must come. Gives those that have not yet. */
  awaitedOccurrences(): () => string[] {
    const live = NAMES.filter((name) => (name === 'made' ? this.made === 'present' : this.world.scenario.has.schedules))
    const counts = live.map((name) => this.occurrencesOf(name).length)
    return () => live.filter((name, i) => this.occurrencesOf(name).length === counts[i]).map((name) => `a ${name} tick`)
  }

  /** A late occurrence may be close to the next. Three within one period would be a double, or a missed one made up for. */
  audit(): void {
    this.checkRemoval()
    for (const name of NAMES) {
      const times = this.occurrencesOf(name).map(({ at }) => at)
      if (times.some((at, i) => at - (times[i - 2] ?? 0) < TICK_MS))
        this.world.journal.fail(`the schedule ${name} fired too often: at ${times}`)
    }
  }

  private checkRemoval(): void {
    if (this.made === 'absent' && this.occurrencesOf('made').length > this.occurrencesAtRemoval)
      this.world.journal.fail('a schedule fired after it was removed')
  }

  private occurrencesOf(name: string): QueuedJob[] {
    return this.world.disk.queuedJobs().filter(({ keyword, input }) => keyword === 'TICK' && input.includes(name))
  }
}
