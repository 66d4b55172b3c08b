import type { Dice } from './dice.js'
import type { Disk } from './disk.js'
import type { Journal } from './journal.js'
import type { Scenario } from './scenario.js'
import type { Timeline } from './timeline.js'

/** What all parts of a run share, and what outlives each executive in it. */
export interface World {
  readonly dice: Dice
  readonly scenario: Scenario
  readonly timeline: Timeline
  readonly journal: Journal
  readonly disk: Disk
  /** Once this is set, no more trouble begins, and all work must finish. */
  isCalm: boolean
}
