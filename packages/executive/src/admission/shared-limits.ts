// Works out the limits of all keywords, which share a limit if they give it the same name.
import type { LimitSetting } from '@tpos/link'
import { badConfig, show } from '@tpos/protocol'
import type { Limit } from '@tpos/store'
import { type KeywordLimits, NAMED_LIMIT } from '../transaction/keyword-limits.js'
import type { Route } from '../transaction/route.js'

/** A start is counted a moment before the handler's first line, so a window is kept this much longer. */
const MARGIN = 0.02
const MAX_MARGIN_MS = 20

const settingsOf = ({ running, rate, perGroup = false }: LimitSetting): string =>
  JSON.stringify([running, rate, perGroup])

/** Throws if two keywords give one name to different limits. */
export function checkSharedLimits(keywords: readonly Pick<KeywordLimits, 'name' | 'limit'>[]): void {
  const firsts = new Map<string, { keyword: string; settings: string }>()
  for (const { name: keyword, limit = [] } of keywords) {
    for (const each of limit.filter(({ name }) => name)) {
      const first = firsts.get(each.name as string) ?? { keyword, settings: settingsOf(each) }
      firsts.set(each.name as string, first)
      if (first.settings !== settingsOf(each))
        throw badConfig(
          `${first.keyword} and ${keyword} share the limit ${show(each.name)}, and so must give it the same \`running\`, \`rate\` and \`perGroup\`.`,
        )
    }
  }
}

/** Sets `limits` on each route, and gives all the limits. The store holds their names, which may never be made differently. */
export function assignLimits(routes: readonly Route[]): Limit[] {
  const all = new Map<string, Limit & { keywords: string[] }>()
  for (const route of routes) {
    route.limits = route.limit?.map(({ name: given, running, rate, perGroup = false }, index) => {
      const name = given === undefined ? `${route.fullName.toUpperCase()} ${index}` : NAMED_LIMIT + given
      const kept = rate && {
        ...rate,
        windowMs: Math.ceil(rate.windowMs + Math.min(MAX_MARGIN_MS, rate.windowMs * MARGIN)),
      }
      const limit = all.get(name) ?? { name, keywords: [], running, rate: kept, perGroup }
      all.set(name, limit)
      limit.keywords.push(route.fullName)
      return limit
    })
  }
  return [...all.values()]
}
