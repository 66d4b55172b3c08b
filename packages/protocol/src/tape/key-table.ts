import { stringSize } from '../size/string-size.js'
import { TAG } from '../tagger.js'

/** Past this many, keys are data and will hardly repeat, so finding them again is not worth an entry. */
const MAX_INDEXED = 1024

/** Numbers the names of a value's fields, so that each travels and is measured once. */
export class KeyTable {
  readonly keys: string[] = []
  /** For each key, its bytes in JSON with the colon and the comma or brace that its field brings. */
  readonly sizes: number[] = []
  /** For each key, the key that came next last time. Rows repeat their order, so this spares most look-ups. */
  private readonly successors: number[] = []
  private readonly indexes = new Map<string, number>()
  private last = 0

  /** Throws for the key of a tag, since an object that has it is written in another way. */
  indexOf(key: string): number {
    const guess = this.successors[this.last]
    this.last = guess !== undefined && this.keys[guess] === key ? guess : this.find(key)
    return this.last
  }

  private find(key: string): number {
    const index = this.indexes.get(key) ?? this.add(key)
    this.successors[this.last] = index
    return index
  }

  private add(key: string): number {
    if (key === TAG) throw new Error('an object looks like a tag')
    const index = this.keys.push(key) - 1
    this.sizes.push(stringSize(key) + 2)
    this.successors.push(0)
    if (index < MAX_INDEXED) this.indexes.set(key, index)
    return index
  }
}
