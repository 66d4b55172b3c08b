import type { Ids } from '@tpos/link'
import { type Encoded, toMember } from '@tpos/protocol'
import type { DialogChange } from '@tpos/store'
import { type Dialog, LOGON_DIALOG } from '../transaction/call-options.js'
import type { Chain } from './chain.js'

/** A step may be retried, postponed or joined for much longer than a prompt waits. */
const MIN_STEP_EXPIRY_MS = 30 * 86_400_000

/**
 * What gives the turn back: the last unit's messages with the result or the prompt. The text is stored, so a resend
 * gets every message.
 */
function turnText({ ask, result, messages = [] }: Chain, prompt: string, isLogon: boolean): string {
  const said = `"reply":${toMember(ask ? ask.prompt : (result as Encoded))},"messages":[${messages.map(toMember)}]`
  if (!ask) return `{${said}}`
  const next = isLogon ? { keyword: ask.keyword, state: ask.state } : undefined
  return `{${said},${JSON.stringify({ prompt, form: ask.form, next }).slice(1)}`
}

/**
 * While a conversation is at a `tx.next` step, its row has no keyword, and has the job's id for a prompt. Whatever
 * replaces or drops the conversation thereby takes away the later steps' right to ask.
 */
function stepRow({ root, next }: Chain, { expects }: Dialog, expiryMs: number): DialogChange['asks'] {
  const prompt = root.job ? expects : root.options.numbered?.id
  if (!next || prompt === undefined) return undefined
  const lifeMs = next.delayMs + Math.max(expiryMs, MIN_STEP_EXPIRY_MS)
  return { prompt, keyword: '', state: '', turn: 'null', expiryMs: lifeMs }
}

/** Makes a turn of a unit's result, unless a further step follows, and gives what the unit does to the conversation. */
export function closeTurn(
  chain: Chain,
  dialog: Dialog,
  expiryMs: number,
  ids: Pick<Ids, 'prompt'>,
): DialogChange | undefined {
  const { root, ask, next, sql } = chain
  const { terminal, answers, replaces, expects } = dialog
  const prompt = ids.prompt()
  if (!next) {
    chain.result = turnText(chain, prompt, terminal === LOGON_DIALOG)
    chain.messages = undefined
  }
  if (terminal === LOGON_DIALOG) return undefined
  // Such a step cannot be offered to the store twice, so it must not be refused merely over the upkeep of its row.
  if (root.job && !ask && sql && root.whyOnce) return undefined
  const asks = ask
    ? { prompt, keyword: ask.keyword, state: ask.state, turn: chain.result as string, expiryMs }
    : stepRow(chain, dialog, expiryMs)
  if (!asks && answers === undefined && !replaces) return undefined
  dialog.hasChange = true
  return { terminal, answers: answers ?? expects, asks }
}
