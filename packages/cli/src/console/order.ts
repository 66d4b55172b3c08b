import type { Master } from '@tpos/console'
import type { JobStatus } from '@tpos/executive'
import type { TerminalState } from '@tpos/tds'

export interface ConsoleFlags {
  json?: boolean
  watch?: boolean
  every?: string
  limit?: number
  keyword?: string
  user?: string
  group?: string
  status?: JobStatus['status']
  cron?: string
  timeZone?: string
  /** JSON. */
  input?: string
  state?: TerminalState
  after?: string
  hard?: boolean
  priority?: number
  bypass?: number
  duration?: string
  output?: string
}

/** What a command gave, and the same for a person. */
export interface Outcome {
  readonly result: unknown
  readonly text: string
}

export interface Order {
  /** Its argument, as the help shows it. */
  readonly argument?: string
  readonly flags?: readonly (keyof ConsoleFlags)[]
  readonly help: string
  run(master: Master, argument: string, flags: ConsoleFlags): Promise<Outcome>
}

export const shown = <T>(result: T, toText: (result: T) => string): Outcome => ({ result, text: toText(result) })
export const done = (): Outcome => ({ result: null, text: 'Done.' })
