import type { Request } from '@tpos/link'
import { ADD, type Effect, GET, PUT, SCAN } from '@tpos/link'
import type { ScanOptions } from '@tpos/store'

/** What the verbs of `tx` act on. */
export interface RunUnit {
  get(id: string): Promise<unknown>
  scan(options: ScanOptions): Promise<unknown>
  put(id: string, value: string): void
  add(id: string, step: number): void
  effect(effect: Effect): void
}

/**
 * A unit that lives on the host: the unit of a spawn chain, which members share wherever they run, or a unit with SQL.
 */
export class HostedUnit implements RunUnit {
  constructor(private readonly run: { ask(request: Request): Promise<unknown>; tell(request: Request): void }) {}

  get(id: string): Promise<unknown> {
    return this.run.ask(GET + id)
  }

  scan(options: ScanOptions): Promise<unknown> {
    return this.run.ask(SCAN + JSON.stringify(options))
  }

  put(id: string, value: string): void {
    this.run.tell(`${PUT}${id}\0${value}`)
  }

  add(id: string, step: number): void {
    this.run.tell(`${ADD}${id}\0${step}`)
  }

  effect(effect: Effect): void {
    this.run.tell(effect)
  }
}
