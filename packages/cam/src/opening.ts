// Opens a session: the initiator's first frame, and the acceptor's answer.
import { borrow, checkOptions, checks, decodeUntrusted, toText } from '@tpos/protocol'
import { CamError, REFUSALS } from './errors.js'
import { Kind, MAX_OPENING_BYTES, MAX_OPTION_BYTES, writeValue } from './frames.js'
import type { Credentials } from './identity.js'
import type { Line } from './line.js'
import { negotiate, type Path, type Proposal, readProposal } from './path.js'
import { Session } from './session.js'
import { type WaitLimits, watchLimits } from './wait-limits.js'
import { withoutNulls } from './without-nulls.js'

export interface Opening extends Credentials {
  readonly mailbox: string
  readonly path: Proposal
  readonly option?: unknown
}

const secret = checks.when<string>(
  'text of up to 8,192 characters',
  (value) => typeof value === 'string' && value.length <= 8192,
)

export const CREDENTIALS = { user: checks.name, password: secret, token: secret }
const OPENING = { mailbox: checks.name, path: checks.object, option: checks.anything, ...CREDENTIALS }

const DEFAULT_OPEN_TIMEOUT_MS = 30_000

const write = (fields: object): string =>
  toText(
    borrow(Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)), 'opening', Infinity),
  )

/** Throws if the text is not a valid opening. */
export function readOpening(text: string): Opening {
  if (text.length > MAX_OPENING_BYTES) throw new Error('the opening is too large')
  const { mailbox, path = {}, ...rest } = checkOptions(withoutNulls(decodeUntrusted(text)), OPENING, 'the opening')
  if (mailbox === undefined) throw new Error('the opening names no mailbox')
  writeValue(rest.option, 'option', MAX_OPTION_BYTES)
  return { ...rest, mailbox, path: readProposal(withoutNulls(path), 'the path') }
}

export function accept(line: Line, path: Path, own: unknown, other: unknown): Session {
  writeValue(own, 'option', MAX_OPTION_BYTES)
  line.send(Kind.accept, write({ path, option: own }))
  return new Session(line, path, false, other)
}

export function refuse(line: Line, { code, message, reason }: CamError): void {
  line.send(Kind.refuse, write({ code, message, reason }))
  line.close()
}

/** Opens a session on the line that `connect` makes. */
export function initiate(
  connect: () => Line,
  opening: Opening,
  { signal, timeout = DEFAULT_OPEN_TIMEOUT_MS }: WaitLimits,
): Promise<Session> {
  return new Promise((resolve, reject) => {
    writeValue(opening.option, 'option', MAX_OPTION_BYTES)
    let line: Line | undefined
    const fail = (error: unknown): void => {
      unwatch()
      line?.close()
      reject(error)
    }
    const unwatch = watchLimits({ signal, timeout }, 'open', fail)
    const frame = (kind: string, text: string): void => {
      const { path, option, code, message, reason } = Object(decodeUntrusted(text))
      if (kind === Kind.accept) {
        resolve(new Session(line as Line, negotiate([opening.path], readProposal(path, 'the path')), true, option))
        unwatch()
      } else if (kind === Kind.refuse)
        fail(new CamError(REFUSALS.includes(code) ? code : 'REJECTED', String(message), reason))
      else throw new Error('it did not answer the opening')
    }
    try {
      line = connect()
      line.handler = {
        frame,
        lost: (why) => fail(new CamError('NODE_UNREACHABLE', `the node cannot be reached: ${why}.`)),
      }
      line.send(Kind.open, write(opening))
    } catch (error) {
      fail(error)
    }
  })
}
