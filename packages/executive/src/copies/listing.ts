import type { LinkMaker, Settings } from '@tpos/link'
import type { Encoded } from '@tpos/protocol'

/** One entry of `processors`, checked. */
export interface Listing {
  readonly module: string | URL
  readonly options: Encoded
  readonly prefix: string
  readonly optional: boolean
  readonly overrides: Settings
  /** Set for a processor that runs on the host's thread, under test. */
  readonly local?: LinkMaker
}
