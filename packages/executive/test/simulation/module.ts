import { Handlers } from '@tpos/copy'
import type { Handler } from './handler.js'
import type { ProcessorPlan } from './scenario.js'
import type { Versions } from './simulated-copy.js'

/** The module of one simulated processor, of which a reload may find another version. */
export class Module implements Versions {
  readonly whole: Handlers
  deployed: Handlers | undefined

  constructor(
    readonly plan: ProcessorPlan,
    private readonly handler: Handler,
  ) {
    this.whole = this.deployed = this.build(Object.keys(plan.keywords))
  }

  deploy(version: 'whole' | 'without its spare keyword' | 'broken'): void {
    if (version === 'whole') this.deployed = this.whole
    else if (version === 'broken') this.deployed = undefined
    else this.deployed = this.build(Object.keys(this.plan.keywords).filter((name) => !name.startsWith('SPARE')))
  }

  private build(names: string[]): Handlers {
    const { name, keywords } = this.plan
    const { run } = this.handler
    const own = Object.fromEntries(names.map((keyword) => [keyword, { ...keywords[keyword], run }]))
    return new Handlers({ name, keywords: name === 'p0' ? { ...own, $SHUTDOWN: run } : own })
  }
}
