// Lists and cancels the conversations in the store.
import type { Executive } from '@tpos/executive'
import { badConfig, checkOptions, checks, show, TposError } from '@tpos/protocol'
import type { Monitor } from '@tpos/tds'
import type { ConversationPage, ConversationView } from './conversation-views.js'

type Logons = Monitor['logons']
type Lister = Pick<Executive['config']['store'], 'keptConversations'>
type KeptConversation = Awaited<ReturnType<Lister['keptConversations']>>[number]
type Bounds = { readonly after: string; readonly before: string }

const OPTIONS = { user: checks.name, limit: checks.integer(1, 1000), after: checks.anything }
const STEPS_AT_ONCE = 100
const MAX_CANCEL_ROUNDS = 100

const compareBytes = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b))
const idOf = (name: string): string => Buffer.from(name).toString('base64url')

/** A stored name is the JSON of the verified user, the claimed user, and the terminal's name or else `[place]`. */
function partsOf(name: string): [verified: string, claimed: string, terminal: string | string[]] | undefined {
  try {
    const parts = JSON.parse(name)
    return Array.isArray(parts) && parts.length === 3 ? (parts as [string, string, string]) : undefined
  } catch {
    return undefined
  }
}

function nameOf(id: unknown, what: string): string {
  const name = typeof id === 'string' ? Buffer.from(id, 'base64url').toString() : ''
  if (idOf(name) === id && partsOf(name)) return name
  throw badConfig(`${what} must be the id of a conversation, as \`conversations\` gives it, not ${show(id)}.`)
}

/** Where the names of a user's terminals lie, in order. */
function boundsOf(user: string | undefined): Bounds[] {
  if (user === undefined) return [{ after: '[', before: '\\' }]
  const starts = [[user], ['', user]].map((parts) => JSON.stringify(parts).slice(0, -1)).sort(compareBytes)
  return starts.map((start) => ({ after: `${start},`, before: `${start}-` }))
}

/** A row for each terminal, in order, until there are at least `count`. A step stands for its terminal in place of a prompt. */
async function firstTerminals(store: Lister, all: Bounds[], from: string, count: number): Promise<KeptConversation[]> {
  const found = new Map<string, KeptConversation>()
  for (const bounds of all) {
    let after = compareBytes(from, bounds.after) > 0 ? from : bounds.after
    while (found.size < count) {
      const rows = await store.keptConversations({ after, before: bounds.before, limit: count })
      const last = rows.at(-1)?.terminal
      // The limit may have fallen between the rows of the last terminal, so the next read starts with that terminal.
      const whole =
        rows.length < count || rows[0]?.terminal === last ? rows : rows.filter((row) => row.terminal !== last)
      for (const row of whole) found.set(row.terminal, row)
      if (rows.length < count) break
      after = (whole.at(-1) as KeptConversation).terminal
    }
  }
  return [...found.values()]
}

export async function listConversations(logons: Logons, options: unknown = {}): Promise<ConversationPage> {
  const { user, limit = 100, after } = checkOptions(options, OPTIONS, 'conversations')
  const from = after === undefined ? '' : nameOf(after, '`after`')
  const rows = await firstTerminals(logons.guarded.engine.config.store, boundsOf(user), from, limit + 1)
  const connected = new Set(logons.all().flatMap((served) => (served.hasLine ? [served.conversation] : [])))
  const items = rows.slice(0, limit).map(({ terminal: name, keyword, expiresAt, job }): ConversationView => {
    const [verified, claimed, terminal] = partsOf(name) ?? []
    return {
      id: idOf(name),
      user: verified || claimed || undefined,
      terminal: typeof terminal === 'string' ? terminal : undefined,
      state: job === undefined ? 'asking' : 'running',
      ...{ keyword, expiresAt, job },
      connected: connected.has(name),
    }
  })
  return { items, next: rows.length > limit ? items.at(-1)?.id : undefined }
}

/** Gives up the prompt and cancels the steps of a terminal. False if it has neither. */
export async function cancelConversation(logons: Logons, id: unknown): Promise<boolean> {
  const name = nameOf(id, 'an id')
  const { config, jobVerbs } = logons.guarded.engine
  // No stored name is the start of another, so only `name` itself lies between these two.
  const range = { after: name.slice(0, -1), before: `${name} `, limit: STEPS_AT_ONCE }
  // A step may ask, or an answer may start a step, between the look and the cancellation. So look again until nothing is left.
  for (let round = 0; round < MAX_CANCEL_ROUNDS; round++) {
    const rows = (await config.store.keptConversations(range)).filter(({ terminal }) => terminal === name)
    if (rows.length === 0) return round > 0
    for (const { job } of rows) if (job !== undefined) await jobVerbs.cancel(job).catch(unlessNotFound)
    await logons.conversations.drop(name)
  }
  throw new TposError('CONFLICT', 'the terminal keeps starting conversations. Put its user out with `cancelUser`.')
}

/** A job that has ended since it was listed may be past its retention already. */
function unlessNotFound(error: unknown): void {
  if (Object(error).code !== 'NOT_FOUND') throw error
}
