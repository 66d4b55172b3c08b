import type { Table } from '../table.js'
import type { Preferred } from './columns.js'

/** How to read one tool's log. An option that is given outranks each of these. */
export interface Preset {
  readonly name: string
  readonly columns: Preferred
  readonly where?: string[]
  readonly join?: string
  readonly timeIs?: 'end'
  readonly runUnit?: string
  readonly note?: string
  /** Adds columns that the rest refers to. */
  readonly prepare?: (table: Table) => void
  /** What to say if the log has no run times. */
  readonly lacking?: string
}
