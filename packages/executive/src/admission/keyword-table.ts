import { badConfig, show, TposError } from '@tpos/protocol'

/** Finds a keyword without regard to letter case. */
export class KeywordTable<T> {
  /** Under both the given and the upper-case spelling, so that most look-ups fold nothing. */
  private readonly entries = new Map<string, T>()
  private readonly owners = new Map<string, string>()

  /** Throws if any of a processor's keywords is taken. */
  checkFree(processor: string, names: readonly string[], isOwn?: (entry: T) => boolean): void {
    const folded = names.map((name) => name.toUpperCase())
    for (const [i, name] of folded.entries()) {
      const entry = this.entries.get(name)
      const owner =
        (entry && isOwn?.(entry) ? undefined : this.owners.get(name)) ??
        (folded.indexOf(name) < i ? processor : undefined)
      if (owner === undefined) continue
      throw badConfig(
        `keyword ${show(names[i])} of processor ${show(processor)} is already a keyword of ${show(owner)}; ` +
          'letter case does not count. Rename it, or give one processor a `prefix`.',
      )
    }
  }

  add(processor: string, name: string, entry: T): void {
    this.entries.set(name, entry).set(name.toUpperCase(), entry)
    this.owners.set(name.toUpperCase(), processor)
  }

  remove(name: string): void {
    for (const spelling of [name, name.toUpperCase()]) this.entries.delete(spelling)
    this.owners.delete(name.toUpperCase())
  }

  find(name: string): T | undefined {
    return this.entries.get(name) ?? (typeof name === 'string' ? this.entries.get(name.toUpperCase()) : undefined)
  }

  unknown(name: unknown): TposError {
    return new TposError(
      'UNKNOWN_KEYWORD',
      typeof name === 'string'
        ? `no processor has the keyword ${show(name)}. Check its spelling and prefix.`
        : `the first argument must be a keyword, not ${show(name)}. The input comes second.`,
    )
  }
}
