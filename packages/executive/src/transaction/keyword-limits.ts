import type { CheckedKeywordSettings } from '@tpos/link'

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
