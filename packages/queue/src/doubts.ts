// Commits whose outcome is unknown: the ids that their `IN_DOUBT` errors carry, and how such an id is settled.
import { type Encoded, MiB, TposError, toText } from '@tpos/protocol'
import { type Commit, type JobRecord, type ProducerStore, readReceipt, type Store, type Verdict } from '@tpos/store'

const MARK = '~'
const REQUEST = /^t[0-9a-z]{35}$/
/** A write's receipt, and the number of the terminal's request that the write was for. */
const MAX_CAUSES = 2
const LOOK_AGAIN_MS = 50
/** The results of calls in doubt are kept up to this length, together. */
const MAX_DOUBTED_LENGTH = 16 * MiB

/**
 * The id for an `IN_DOUBT` in a cluster. After the job's id comes what might still store that job: the receipt of
 * a write that is held up in the network, or a terminal's request that another node runs. So any node can settle the
 * doubt.
 */
export const doubtedId = (id: string, cause: string): string => `${id}${MARK}${cause}`

export const jobIdOf = (id: string): string => (id.includes(MARK) ? id.slice(0, id.indexOf(MARK)) : id)

/** Nothing for the row that `Doubts.bar` leaves, which stands for no job. */
export const unlessVoid = (job: JobRecord | undefined): JobRecord | undefined => (job?.keyword === '' ? undefined : job)

/** Gives out the ids of commits in doubt, and later makes sure that a job which is not in the store by then never will be. */
export class Doubts {
  /** What calls in doubt would have returned, which the store does not keep. */
  private readonly results = new Map<string, string>()
  private resultsLength = 0

  constructor(
    private readonly clock: { sleep(ms: number): Promise<void> },
    private readonly store: Pick<Store, 'didCommit' | 'cluster'> & Pick<ProducerStore, 'submitWith'>,
    private readonly commit: (unit: Commit) => Promise<Verdict>,
  ) {}

  /** Gives the error of a failed commit to one of its calls. `unit` is its job's id, or else its place in the commit. */
  errorFor(error: TposError, unit: string | number, result: Encoded = ''): TposError {
    const own = new TposError(error.code, error.message)
    if (error.code !== 'IN_DOUBT') return own
    if (typeof unit === 'string')
      return Object.assign(own, { id: this.isShared ? doubtedId(unit, `${error.id}`) : unit })
    const id = `${error.id}.${unit}`
    const text = toText(result)
    if (this.resultsLength + id.length + text.length <= MAX_DOUBTED_LENGTH) {
      this.results.set(id, text)
      this.resultsLength += id.length + text.length
    }
    return Object.assign(own, { id })
  }

  /** On PostgreSQL a write may still be on its way after its sender has given up. */
  private get isShared(): boolean {
    return this.store.cluster !== undefined || this.store.submitWith !== undefined
  }

  resultOf(id: string): string {
    return this.results.get(id) ?? ''
  }

  /** Waits while a node runs the job's key for a terminal, unless `isWanted` turns false. The doubt then remains. */
  async settle(id: string, isWanted: () => boolean): Promise<void> {
    const { cluster } = this.store
    const [job = '', ...causes] = id.split(MARK, 1 + MAX_CAUSES)
    if (!this.isShared) return
    for (const cause of causes) {
      // Asking also bars the write.
      if (readReceipt(cause)) await this.store.didCommit(cause, 0)
      // Only a node can settle a terminal's request.
      if (!cluster || !REQUEST.test(cause)) continue
      while (job !== cause && (await cluster.isKeyInHand(job))) {
        await this.clock.sleep(LOOK_AGAIN_MS)
        if (!isWanted()) return
      }
      await this.bar(cause, job !== cause)
    }
  }

  /**
   * Takes the id of a terminal's request, so that no node can commit the request. Gives `superseded` if a node already
   * has.
   */
  bar(request: string, hasKey = false): Promise<Verdict> {
    const blank = { keyword: '', priority: 0, input: '', state: '', terms: '', result: '', steps: 0, delayMs: 0 }
    // A request with a key stores its id as it would a follow-up job, which only another fingerprint turns away.
    const fingerprint = hasKey ? 'void' : ''
    return this.commit({
      begins: { ...blank, id: request, user: undefined, key: undefined, fingerprint, isVoid: true },
    })
  }
}
