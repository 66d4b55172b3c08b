import { Handlers } from '@tpos/copy'
import type { KeywordSettings, Tx } from '@tpos/processor'
import type { Handler } from './handler.js'
import type { ProcessorPlan } from './scenario.js'
import type { Versions } from './simulated-copy.js'

export const VERSIONS = ['whole', 'more urgent', 'without its spare keyword', 'broken'] as const

/** The module of one simulated processor, of which a reload may find another version. */
export class Module implements Versions {
  readonly whole: Handlers
  deployed: Handlers | undefined

  constructor(
    readonly plan: ProcessorPlan,
    private readonly handler: Handler,
    /** Keywords that have handlers of their own. */
    private readonly others: Record<string, (input: never, tx: Tx<unknown>) => unknown>,
  ) {
    this.whole = this.deployed = this.build(Object.keys(plan.keywords))
  }

  deploy(version: (typeof VERSIONS)[number] | 'without its schedule'): void {
    const names = Object.keys(this.plan.keywords)
    if (version === 'whole') this.deployed = this.whole
    else if (version === 'broken') this.deployed = undefined
    else if (version === 'more urgent') this.deployed = this.build(names, { priority: 95, bypass: 0 })
    else if (version === 'without its schedule') this.deployed = this.build(names, { schedule: undefined })
    else this.deployed = this.build(names.filter((name) => !name.startsWith('SPARE')))
  }

  private build(names: string[], changes?: KeywordSettings): Handlers {
    const { name, keywords } = this.plan
    const { run } = this.handler
    const own = Object.fromEntries(
      names.map((keyword) => [keyword, { ...keywords[keyword], ...changes, run: this.others[keyword] ?? run }]),
    )
    const { $FAILED } = this.others
    return new Handlers({
      name,
      keywords: name === 'p0' ? { ...own, $SHUTDOWN: run, ...($FAILED && { $FAILED }) } : own,
    })
  }
}
