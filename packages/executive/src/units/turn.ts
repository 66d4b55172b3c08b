import type { Ids } from '@tpos/link'
import { type Encoded, type Form, toMember } from '@tpos/protocol'
import type { DialogChange } from '@tpos/store'
import type { Dialog } from '../transaction/call-options.js'
import type { Chain } from './chain.js'

/**
 * What gives the turn back: the last unit's messages with the result or the prompt. The text is stored, so a resend
 * gets every message.
 */
function turnText(
  reply: Encoded,
  messages: readonly Encoded[],
  prompt: string | undefined,
  form: Form | undefined,
): string {
  const asked = prompt ? `,"prompt":"${prompt}"${form ? `,"form":${JSON.stringify(form)}` : ''}` : ''
  return `{"reply":${toMember(reply)},"messages":[${messages.map(toMember)}]${asked}}`
}

/** Makes a turn of a unit's result, unless a further step follows, and gives what the unit does to the conversation. */
export function closeTurn(
  chain: Chain,
  { terminal, answers, replaces }: Dialog,
  expiryMs: number,
  ids: Pick<Ids, 'prompt'>,
): DialogChange | undefined {
  const { ask, next } = chain
  const prompt = ids.prompt()
  if (!next) {
    chain.result = turnText(
      ask ? ask.prompt : (chain.result as Encoded),
      chain.messages ?? [],
      ask && prompt,
      ask?.form,
    )
    chain.messages = undefined
  }
  const asks = ask && { prompt, keyword: ask.keyword, state: ask.state, turn: chain.result as string, expiryMs }
  return asks || answers !== undefined || replaces ? { terminal, answers, asks } : undefined
}
