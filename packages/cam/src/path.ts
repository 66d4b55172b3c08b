// A path is the terms of a session: who may send, what a record holds, and the limits. The two sides negotiate a path
// at the opening.
import { type Check, checkOptions, checks, MiB, type Size, show } from '@tpos/protocol'
import { CamError } from './errors.js'

const MODES = ['alternate', 'alternate-acceptor', 'simultaneous'] as const
const CODES = ['value', 'text', 'binary'] as const

export type Mode = (typeof MODES)[number]
export type Code = (typeof CODES)[number]

/** What one side would agree to. */
export interface PathOptions {
  /** Who may send: by turns, the initiator or the acceptor first, or both at once. Default: any, in that order. */
  mode?: Mode | readonly Mode[] | undefined
  /** What a record holds. Default: any, with `'value'` first. */
  code?: Code | readonly Code[] | undefined
  /** The largest encoded record that this side sends. Default `'16MiB'`, as for `maxReceive`. */
  maxSend?: Size | undefined
  maxReceive?: Size | undefined
  /** The most records that may be sent and not yet received. Default 256. */
  window?: number | undefined
}

/** The terms that both sides have agreed, as one side sees them. */
export interface Path {
  readonly mode: Mode
  readonly code: Code
  readonly maxSend: number
  readonly maxReceive: number
  readonly window: number
}

/** `PathOptions` once checked, with the defaults filled in. */
export interface Proposal extends Omit<Path, 'mode' | 'code'> {
  readonly mode: readonly Mode[]
  readonly code: readonly Code[]
}

export const DEFAULT_MAX_RECORD = 16 * MiB

function someOf<T extends string>(all: readonly T[]): Check<T[]> {
  return {
    expected: `one of ${all.map(show).join(', ')}, or a list of them`,
    read(value: unknown): T[] | undefined {
      const list = Array.isArray(value) ? [...new Set(value)] : [value]
      return list.length > 0 && list.every((item) => all.includes(item)) ? list : undefined
    },
  }
}

export const PATH_OPTIONS = {
  mode: someOf(MODES),
  code: someOf(CODES),
  maxSend: checks.size,
  maxReceive: checks.size,
  window: checks.integer(1, 65_536),
}

export function readProposal(options: unknown, where: string): Proposal {
  const given = checkOptions(options, PATH_OPTIONS, where)
  return {
    mode: MODES,
    code: CODES,
    maxSend: DEFAULT_MAX_RECORD,
    maxReceive: DEFAULT_MAX_RECORD,
    window: 256,
    ...given,
  }
}

/**
 * Takes the first of this side's paths that matches, and within that path the other side's first choice of mode and
 * code.
 */
export function negotiate(own: readonly Proposal[], other: Proposal): Path {
  let hasMode = false
  for (const path of own) {
    const mode = other.mode.find((each) => path.mode.includes(each))
    const code = other.code.find((each) => path.code.includes(each))
    hasMode ||= mode !== undefined
    if (!mode || !code) continue
    return {
      mode,
      code,
      maxSend: Math.min(path.maxSend, other.maxReceive),
      maxReceive: Math.min(path.maxReceive, other.maxSend),
      window: Math.min(path.window, other.window),
    }
  }
  if (hasMode)
    throw new CamError('PRESENTATION_MISMATCH', `the mailbox has no path with the code ${other.code.join(' or ')}.`)
  const what =
    own.length === 0 ? 'no `paths`, so it refuses everything' : `no path with the mode ${other.mode.join(' or ')}`
  throw new CamError('DIALOG_MISMATCH', `the mailbox has ${what}.`)
}
