import { isKeyword, type Logger, type Time, writeLog } from '@tpos/link'
import { MiB, show, TposError } from '@tpos/protocol'
import type { Declarations, ListedKeyword } from '@tpos/store'
import type { Target } from '../new-job.js'

/** How long a reading of the list is used. */
const FRESH_MS = 1000

/** A producer warns of so many unlisted keywords, once each. */
const MAX_WARNINGS = 100

/** The most that a producer takes, whatever the keyword allows. */
export const MAX_INPUT_BYTES = 128 * MiB

/** Stands in for a keyword's settings until an executive has listed the keyword. */
const UNLISTED = {
  rerun: true,
  maxInput: MAX_INPUT_BYTES,
  scheduled: { priority: 50 },
  roles: undefined,
  isListed: false,
}

export interface ListedTarget extends Target {
  readonly roles: readonly string[] | undefined
  readonly isListed: boolean
}

/** The keywords that executives have listed in the store, as a producer remembers them. */
export class KeywordList {
  private reading: Promise<Map<string, ListedKeyword>> | undefined
  /** While a reading is under way it stays in use, so that jobs are stored in the order of their submission. */
  private staleAt = 0
  private readonly warned = new Set<string>()

  constructor(
    private readonly store: Pick<Declarations, 'keywords'>,
    private readonly time: Pick<Time, 'now'>,
    private readonly logger: Logger,
  ) {}

  /** A keyword that is not listed is taken on trust, since its executive may not have been deployed yet. */
  async find(keyword: string): Promise<ListedTarget> {
    if (!isKeyword(keyword))
      throw new TposError(
        'UNKNOWN_KEYWORD',
        `${show(keyword)} cannot be a keyword, which is one word that does not start with $ or {.`,
      )
    const all = await this.read()
    const listed = all.get(keyword.toUpperCase())
    if (!listed && all.size > 0) this.warnOf(keyword)
    if (!listed) return { ...UNLISTED, fullName: keyword }
    const { rerun, maxInput, roles, priority } = listed
    return { fullName: listed.keyword, rerun, maxInput, roles, scheduled: { priority }, isListed: true }
  }

  private warnOf(keyword: string): void {
    if (this.warned.has(keyword) || this.warned.size >= MAX_WARNINGS) return
    this.warned.add(keyword)
    const text = `No executive has listed the keyword ${show(keyword)}, so its jobs will wait until one does. Check the spelling.`
    writeLog(this.logger, 'warn', { keyword }, text)
  }

  private read(): Promise<Map<string, ListedKeyword>> {
    if (this.reading && this.time.now() < this.staleAt) return this.reading
    this.staleAt = Infinity
    this.reading = this.store.keywords().then(
      (all) => {
        this.staleAt = this.time.now() + FRESH_MS
        return new Map(all.map((each) => [each.keyword.toUpperCase(), each]))
      },
      (error) => {
        this.staleAt = 0
        throw error
      },
    )
    return this.reading
  }
}
