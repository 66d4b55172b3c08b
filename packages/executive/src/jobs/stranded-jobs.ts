import { type Logger, writeLog } from '@tpos/link'
import { show } from '@tpos/protocol'
import type { Store } from '@tpos/store'
import type { Routes } from '../transaction/route.js'

export interface StrandedJobsNeeds {
  readonly logger: Logger
  readonly store: Pick<Store, 'cluster' | 'census'>
  readonly routes: Pick<Routes, 'find'>
}

/** Counts and reports the stored jobs whose keyword no processor here has. */
export class StrandedJobs {
  isDue = false
  private census: [string, number][] = []
  /** Keywords that reloads have removed. */
  private readonly gone = new Set<string>()

  constructor(private readonly needs: StrandedJobsNeeds) {}

  get counts(): Record<string, number> {
    return Object.fromEntries(this.census.filter(([keyword]) => !this.needs.routes.find(keyword)))
  }

  removed(keywords: readonly string[]): void {
    for (const keyword of keywords) this.gone.add(keyword)
  }

  isUncounted(keyword: string): boolean {
    return this.gone.has(keyword) && !this.needs.routes.find(keyword) && !(keyword in this.counts)
  }

  async countIfDue(): Promise<void> {
    const { store, logger } = this.needs
    if (!this.isDue) return
    this.isDue = false
    this.census = await store.census()
    const advice = store.cluster
      ? ' on this node. They are left to a node that has it.'
      : '. Nothing is lost: list its processor again.'
    for (const [keyword, count] of Object.entries(this.counts)) {
      const text = `${count} stored ${count === 1 ? 'job waits' : 'jobs wait'} for the keyword ${show(keyword)}, which no processor has${advice}`
      writeLog(logger, 'warn', { keyword, count }, text)
    }
  }
}
