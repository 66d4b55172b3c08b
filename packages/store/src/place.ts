import { READ, WRITE } from './footprint.js'

/** A record or a prefix, for as long as anyone holds it or waits for it. */
export class Place<Waiter extends { readonly priority: number }> {
  users = 0
  /** A record's latest durable value, if a commit has shown it. */
  known: string | undefined
  private readers = 0
  private writers = 0
  /** One for each priority that has waiters, the most urgent first. */
  private lines: { readonly priority: number; readonly waiters: Set<Waiter> }[] | undefined

  constructor(
    readonly name: string,
    readonly isPrefix: boolean,
  ) {}

  /** The most urgent waiters, in order of arrival. */
  get front(): { readonly priority: number; readonly waiters: ReadonlySet<Waiter> } | undefined {
    return this.lines?.[0]
  }

  get isFull(): boolean {
    return this.readers > 0 && this.writers > 0
  }

  admits(mode: number): boolean {
    return !((mode & READ && this.writers > 0) || (mode & WRITE && this.readers > 0))
  }

  count(mode: number, by: number): void {
    if (mode & READ) this.readers += by
    if (mode & WRITE) this.writers += by
  }

  queue(waiter: Waiter): void {
    const { priority } = waiter
    this.lines ??= []
    if (this.lines.find((line) => line.priority === priority)?.waiters.add(waiter)) return
    this.lines.push({ priority, waiters: new Set([waiter]) })
    this.lines.sort((a, b) => b.priority - a.priority)
  }

  unqueue(waiter: Waiter): void {
    const line = this.lines?.find(({ priority }) => priority === waiter.priority)
    if (line?.waiters.delete(waiter) && line.waiters.size === 0) this.lines?.splice(this.lines.indexOf(line), 1)
  }
}
