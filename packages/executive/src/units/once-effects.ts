import type { Ids, OnceAnswer, Request } from '@tpos/link'
import { formatSize, type Gate, gate, TposError } from '@tpos/protocol'
import { onceKeyOf } from '@tpos/queue'
import type { Batcher, Commit, JobNotes, Verdict } from '@tpos/store'
import { storeBackoffMs } from '../host/backoff.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Seat, Transaction } from '../transaction/transaction.js'
import { Member } from './chain.js'
import type { Conflicts } from './conflicts.js'

const MAX_NAMES = 10_000

/** What is known of the effects of one step, across the attempts that its transaction makes. */
interface Memory {
  /** Tells this call or job from every other. */
  readonly work: string
  readonly values: Map<string, string>
  length: number
  /** Effects that are running, or whose value is on its way to the store. */
  readonly underWay: Map<string, Gate>
  /** Set until the values of earlier tries have been read. */
  loading: Promise<void> | undefined
}

export interface OnceEffectsNeeds {
  readonly clock: Pick<Clock, 'sleep'>
  readonly closing: Closing
  readonly ids: Pick<Ids, 'job'>
  readonly store: Pick<JobNotes, 'notes'>
  readonly commits: Pick<Batcher<Commit, Verdict>, 'get'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly conflicts: Pick<Conflicts, 'mayShow'>
}

/**
 * Serves `tx.once`. A call's values stay in memory, and a job's are synced as notes before its handler gets them. An
 * effect may outlast the run that began it. Its value is then still kept, and a later attempt waits for that value.
 */
export class OnceEffects {
  private readonly memories = new WeakMap<Transaction, Memory>()

  constructor(private readonly needs: OnceEffectsNeeds) {}

  serve(transaction: Transaction, seat: Seat, request: Extract<Request, { verb: 'once' }>): void {
    const ask = seat.nextAsk()
    // An outside effect must not rest on records that are not durable yet.
    if (!this.needs.conflicts.mayShow(transaction, request.hasReadAhead)) return
    const { ticket } = request
    const name = transaction instanceof Member ? `${transaction.path}\n${request.name}` : request.name
    seat.effects.set(ticket, () => {})
    this.decide(transaction, seat, name, ticket).then(
      (answer) => answer && transaction.seat === seat && seat.answer(ask, JSON.stringify(answer)),
      (error) => {
        seat.effects.delete(ticket)
        if (transaction.seat === seat) this.needs.terminator.abort(transaction, error)
      },
    )
  }

  /** If any effect of the root is under way, resolves once each has ended and its value is safe. */
  untilSettled(root: Transaction): Promise<unknown> | undefined {
    const underWay = this.memories.get(root)?.underWay
    return underWay?.size ? Promise.all(Array.from(underWay.values(), ({ promise }) => promise)) : undefined
  }

  private async decide(
    transaction: Transaction,
    seat: Seat,
    name: string,
    ticket: number,
  ): Promise<OnceAnswer | undefined> {
    const { root } = transaction
    const memory = this.memoryOf(root)
    if (memory.loading) await memory.loading
    for (let other = memory.underWay.get(name); other; other = memory.underWay.get(name)) await other.promise
    const isWanted = seat.effects.delete(ticket) && transaction.seat === seat
    const value = memory.values.get(name)
    if (!isWanted) return undefined
    if (value !== undefined) return { value }
    const { maxUnit } = root.keyword
    if (memory.values.size + memory.underWay.size >= MAX_NAMES || memory.length > maxUnit) {
      const text = `a step may use \`tx.once\` ${MAX_NAMES} times, for ${formatSize(maxUnit)} of values, and ${root.name} needs more. Go on with \`tx.next\`.`
      throw new TposError('TOO_LARGE', text)
    }
    memory.underWay.set(name, gate())
    seat.effects.set(ticket, (outcome) => void this.ended(root, memory, name, outcome))
    return { key: onceKeyOf(memory.work, root.job?.steps ?? 0, name) }
  }

  private async ended(root: Transaction, memory: Memory, name: string, value: string | undefined): Promise<void> {
    if (value !== undefined) {
      const { job } = root
      if (job) await this.save({ notes: [{ id: job.id, lease: job.lease, step: job.steps, name, value }] })
      remember(memory, name, value)
    }
    memory.underWay.get(name)?.resolve()
    memory.underWay.delete(name)
  }

  /** Keeps trying while the store is down, since to give up would repeat the effect. */
  private async save(unit: Commit): Promise<void> {
    const { commits, closing, clock } = this.needs
    const commit = (): Promise<unknown> => commits.get(unit).catch(() => undefined)
    for (let failures = 1; !(await commit()) && !closing.isStopping; failures++)
      await clock.sleep(storeBackoffMs(failures))
  }

  private memoryOf(root: Transaction): Memory {
    const known = this.memories.get(root)
    if (known) return known
    const memory: Memory = {
      work: this.workOf(root),
      values: new Map(),
      length: 0,
      underWay: new Map(),
      loading: undefined,
    }
    this.memories.set(root, memory)
    if (root.job?.wasClaimed) {
      memory.loading = this.needs.store.notes(root.job.id, root.job.steps).then((notes) => {
        for (const { name, value } of notes) remember(memory, name, value)
        memory.loading = undefined
      })
    }
    return memory
  }

  /** The id of a job with a key may come again after its retention. A call's repeat has the call's key or request number. */
  private workOf({ job, keyed, options }: Transaction): string {
    if (job) return job.id[0] === 'k' ? `${job.id} ${job.submittedAt}` : job.id
    return keyed ? `${keyed.id} ${keyed.fingerprint}` : (options.numbered?.id ?? this.needs.ids.job())
  }
}

function remember(memory: Memory, name: string, value: string): void {
  memory.values.set(name, value)
  memory.length += value.length
}
