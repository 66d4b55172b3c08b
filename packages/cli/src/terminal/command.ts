import { connect, type Turn } from '@tpos/tds'
import { withScheme } from '../flags.js'
import { type Line, readLines } from '../lines.js'
import { Keyboard } from './keyboard.js'
import { Screen } from './screen.js'

export interface TerminalFlags {
  user?: string
  name?: string
  force?: boolean
  fresh?: boolean
}

/** The `terminal` command. False if the terminal was put out or, with lines from a file or a pipe, if any failed. */
export async function terminal(url: string, flags: TerminalFlags): Promise<boolean> {
  const keyboard = process.stdin.isTTY ? new Keyboard() : undefined
  try {
    return await converse(url, flags, keyboard)
  } finally {
    keyboard?.close()
  }
}

async function converse(url: string, flags: TerminalFlags, keyboard: Keyboard | undefined): Promise<boolean> {
  const { user, name, force, fresh = false } = flags
  const { TPOS_TOKEN: token, TPOS_PASSWORD } = process.env
  const asksPassword = user !== undefined && token === undefined
  const password =
    TPOS_PASSWORD ?? (asksPassword ? await keyboard?.read({ text: 'Password: ', isSecret: true }) : undefined)
  let screen: Screen | undefined
  const onPending = (turn: Turn | undefined): void => screen?.pendingChanged(turn)
  const line = await connect(withScheme(url), { user, password, token, terminal: name, force, onPending }).catch(
    (error) => {
      const lacksPassword = error.code === 'BAD_IDENTITY' && password === undefined && token === undefined
      throw lacksPassword
        ? Object.assign(error, { message: `${error.message} Give --user and TPOS_PASSWORD, or TPOS_TOKEN.` })
        : error
    },
  )
  screen = new Screen(line, keyboard, fresh)
  try {
    await screen.start()
    for await (const typed of keyboard ? typedLines(keyboard, screen) : pipedLines())
      if (!(await screen.enter(typed))) break
    screen.finish()
  } finally {
    screen.isLeaving = true
    await line.disconnect()
  }
  return keyboard !== undefined || !screen.hasFailed
}

async function* typedLines(keyboard: Keyboard, screen: Screen): AsyncGenerator<Line> {
  for (let number = 1; ; number++) {
    const text = await keyboard.read(screen.question)
    if (text === undefined) return
    yield { number, text }
  }
}

async function* pipedLines(): AsyncGenerator<Line> {
  for await (const lines of readLines(process.stdin)) yield* lines
}
