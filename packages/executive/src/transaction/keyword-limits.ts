import type { CheckedKeywordSettings } from '@tpos/link'
import { show } from '@tpos/protocol'
import type { Limit } from '@tpos/store'

/** Starts the stored name of a limit that has a `name`. No keyword starts with it. */
export const NAMED_LIMIT = '{'

/** All that holds for one keyword. */
export interface KeywordLimits extends CheckedKeywordSettings {
  /** As the module spells it, without the site's prefix. */
  readonly name: string
  readonly timeout: number
  readonly maxInput: number
  readonly maxOutput: number
  readonly maxUnit: number
  readonly rerun: boolean
  readonly retries: number
  readonly backoff: number
  readonly quiet: boolean
}

/** Says in a sentence that a limit has no room. */
export function describeLimit(
  { name, keywords, running, rate }: Limit,
  kind: 'running' | 'rate',
  group: string | undefined,
): string {
  const which = name[0] === NAMED_LIMIT ? `The limit ${show(name.slice(1))}` : `The limit of ${keywords[0]}`
  const bound =
    kind === 'running' ? `${running} may run at once` : `${rate?.count} may start in each window of its \`rate\``
  return `${which} has no room${group === undefined ? '' : ` for the group ${show(group)}`}: ${bound}.`
}
