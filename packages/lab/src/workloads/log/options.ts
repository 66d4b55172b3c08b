import { checks } from '@tpos/protocol'
import type { DateOrder } from '../dates.js'
import type { Decimal } from '../numbers.js'

// biome-ignore format: a list
export const ROLES = ['time', 'run', 'io', 'start', 'end', 'keyword', 'processor', 'size', 'priority', 'user', 'deadline'] as const

export type Role = (typeof ROLES)[number]

export interface LogOptions {
  /** The column for each role, where it is not a usual one: its name, its number from 1, or `'none'`. */
  columns?: Partial<Record<Role, string | number | undefined>> | undefined
  /** Keeps only some rows: `['status=200', 'parent=', 'method!=HEAD']`. */
  where?: string | readonly string[] | undefined
  /** Whether the column of times says when a job arrived, or when it ended. */
  timeIs?: 'start' | 'end' | undefined
  /** One character, `'tab'` or `'blank'`. */
  delimiter?: string | undefined
  /** `false`: the first row is a job too, and columns go by number. */
  header?: boolean | undefined
  /** Where the rows are in a JSON document, as in `'data.spans'`. */
  rows?: string | undefined
  /** Lines that agree in these columns, as in `'reqId,pid'`, are one row. */
  join?: string | undefined
  /** The part of each run time that is computing, from 0 to 1. The rest is waiting. */
  cpuShare?: number | undefined
  /** `false`: jobs that are logged in the same whole second arrive at once. */
  spread?: boolean | undefined
  /** `false`: URLs are keywords as they stand, with their queries and ids. */
  fold?: boolean | undefined
  /** `false`: a log of a well-known tool is read like any other table. */
  preset?: boolean | undefined
  /** What a bare number counts in the columns of times, in those of run times, and in that of sizes: `'s'`, `'20ms'`, `'MiB'`. */
  timeUnit?: string | undefined
  runUnit?: string | undefined
  sizeUnit?: string | undefined
  decimal?: Decimal | undefined
  dateOrder?: DateOrder | undefined
}

const isCondition = (value: unknown): boolean => typeof value === 'string' && /^\s*[^\s!=][^=]*=/.test(value)

/** The options that would be without effect on another kind of workload, and are refused there. */
export const LOG_ONLY_OPTIONS = {
  where: checks.when('FIELD=VALUE or FIELD!=VALUE, or a list of those', (value) => [value].flat().every(isCondition)),
  timeIs: checks.oneOf('start', 'end'),
  delimiter: checks.when(
    'one character, "tab" or "blank"',
    (value) => typeof value === 'string' && /^([^"\n\r]|\\t|tab|blanks?|space)$/.test(value),
  ),
  header: checks.boolean,
  rows: checks.name,
  join: checks.name,
  cpuShare: checks.when('a number from 0 to 1', (value) => typeof value === 'number' && value >= 0 && value <= 1),
}

export const LOG_OPTIONS = {
  columns: checks.object,
  ...LOG_ONLY_OPTIONS,
  spread: checks.boolean,
  fold: checks.boolean,
  preset: checks.boolean,
  timeUnit: checks.name,
  runUnit: checks.name,
  sizeUnit: checks.name,
  decimal: checks.oneOf('.', ','),
  dateOrder: checks.oneOf('dmy', 'mdy'),
}

const column = checks.when(
  'the name of a column, or its number from 1',
  (value) => (checks.name.read(value) ?? checks.integer(1).read(value)) !== undefined,
)

export const COLUMN_OPTIONS = Object.fromEntries(ROLES.map((role) => [role, column]))
