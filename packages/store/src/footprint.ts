import { splitId } from './keys.js'

/** Readers share with readers, and writers with writers, since blind writes and adds take effect in any order. */
export const READ = 1
export const WRITE = 2
const MAX_OUTLINE = 64

/** What a unit touches: records by id, and ranges by the start that their ids have in common. */
export class Footprint {
  readonly records = new Map<string, number>()
  prefixes: Set<string> | undefined

  read(id: string): void {
    this.mark(id, READ)
  }

  write(id: string): void {
    this.mark(id, WRITE)
  }

  scan(table: string, prefix: string): void {
    this.prefixes ??= new Set()
    this.prefixes.add(`${table}\0${prefix}`)
  }

  include(other: Footprint): void {
    for (const [id, mode] of other.records) this.mark(id, mode)
    for (const prefix of other.prefixes ?? []) this.scan(...splitId(prefix))
  }

  /** Takes in the whole of each table that it reads, for a unit that reads other records each time. */
  widen(): void {
    const read = [...this.records].filter(([, mode]) => mode & READ).map(([id]) => id)
    for (const id of [...read, ...(this.prefixes ?? [])]) this.scan(splitId(id)[0], '')
  }

  /** The records and prefixes to hold for it in a cluster. Each is checked at every commit, so many become whole tables. */
  outline(): [ids: string[], prefixes: string[]] {
    const ids = [...this.records].filter(([, mode]) => mode & READ).map(([id]) => id)
    const prefixes = [...(this.prefixes ?? [])]
    if (ids.length + prefixes.length <= MAX_OUTLINE) return [ids, prefixes]
    return [[], [...new Set([...ids, ...prefixes].map((id) => `${splitId(id)[0]}\0`))]]
  }

  writesUnder(prefix: string): boolean {
    for (const [id, mode] of this.records) if (mode & WRITE && id.startsWith(prefix)) return true
    return false
  }

  private mark(id: string, mode: number): void {
    this.records.set(id, (this.records.get(id) ?? 0) | mode)
  }
}
