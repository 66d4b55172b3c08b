import type { Scheduler } from '@tpos/kernel'
import { ChurnMap, type Encoded, type Gate, gate, TposError, toText } from '@tpos/protocol'
import type { Keyed } from '@tpos/queue'
import { Batcher, type Cluster, type JobRecord, keyReused, type NewJob, type Store, type Verdict } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Loop } from '../host/loop.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'

/** The pause between looks while another node holds a key. */
const LOOK_AGAIN_MS = 25

interface Hold {
  readonly holder: object
  readonly fingerprint: string | undefined
  freed: Gate | undefined
  /** The other nodes are being asked for the key, which can be given back only after their answer. */
  isTaking?: boolean
  /** What the holder committed. Waiting repeats get this result, since a short retention may pass before they look. */
  result?: string
}

export interface KeysNeeds {
  readonly clock: Pick<Clock, 'now' | 'time'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly store: Pick<Store, 'cluster'>
  readonly finds: Pick<Batcher<string, JobRecord | undefined>, 'add'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'suspend' | 'resume'>
  readonly terminator: Pick<Terminator, 'abort' | 'abortIfInterrupted' | 'commit'>
  readonly limitGate: { enter(call: Transaction): void }
  readonly claimer: { ended(job: { id: string }): void }
  readonly resultWaiters: {
    /** Gives a call the outcome of the job that has its key, once that job has ended. */
    repeat(transaction: Transaction, record: JobRecord): void
    refresh(id: string): void
  }
}

/**
 * Keeps a repeat from running. A call with a key looks in the store first, and then waits for any other call that
 * has the key in hand, on whatever node. If that call commits nothing, the next takes its turn. A job that is
 * queued under the key meanwhile does not start, and the call's commit takes its place.
 */
export class Keys {
  repeats = 0
  private readonly holds = new ChurnMap<string, Hold>()
  private readonly waiting = new ChurnMap<Transaction, true>()

  private readonly takings = new Batcher<string, boolean>(
    (ids) => (this.needs.store.cluster as Cluster).takeKeys(ids),
    () => this.needs.loop.advanceSoon(),
  )

  constructor(private readonly needs: KeysNeeds) {}

  enter(transaction: Transaction): void {
    transaction.moveTo('awaiting key')
    this.needs.scheduler.suspend(transaction.task, this.needs.clock.now)
    this.lookUp(transaction)
  }

  /** For a call whose commit found that the key had been taken meanwhile. */
  lookAgain(transaction: Transaction): void {
    this.leave(transaction)
    if (!this.needs.terminator.abortIfInterrupted(transaction)) this.lookUp(transaction)
  }

  committed(transaction: Transaction, result: Encoded): void {
    const { id } = transaction.keyed as Keyed
    const hold = this.holds.get(id)
    if (hold?.holder !== transaction) return
    if (hold.freed) hold.result = toText(result)
    // The commit may have taken the place of a job that a caller or a join waits for.
    this.needs.resultWaiters.refresh(id)
    this.needs.claimer.ended({ id })
  }

  leave(transaction: Transaction): void {
    this.waiting.delete(transaction)
    this.free((transaction.keyed as Keyed).id, transaction)
  }

  waiters(): Transaction[] {
    return [...this.waiting.keys()]
  }

  /** The other call that has a transaction's key in hand. */
  holderOf(transaction: Transaction): Transaction | undefined {
    const holder = this.holds.get((transaction.keyed as Keyed).id)?.holder
    return typeof holder === 'object' && holder !== transaction ? (holder as Transaction) : undefined
  }

  /** Throws if the job's key is in hand with other input. */
  checkInput({ id, keyword, key, fingerprint }: NewJob): void {
    const hold = this.holds.get(id)
    if (hold && hold.fingerprint !== fingerprint) throw keyReused(keyword, key as string)
  }

  /** If a call has this key in hand, resolves once the call has let the key go. */
  untilFree(id: string): Promise<void> | undefined {
    const hold = this.holds.get(id)
    return typeof hold?.holder === 'object' ? freed(hold) : undefined
  }

  /** Runs a submission, after any call that has its key in hand, and ahead of any call that comes later. */
  async around(
    { id, fingerprint }: { id: string; fingerprint: string | undefined },
    submit: () => Promise<Verdict>,
  ): Promise<Verdict> {
    const hold = this.holds.get(id)
    if (hold) await freed(hold)
    if (hold?.result !== undefined && hold.fingerprint === fingerprint) return 'committed'
    if (!this.holds.has(id)) this.holds.set(id, { holder: submit, fingerprint, freed: undefined })
    try {
      return await submit()
    } finally {
      this.free(id, submit)
    }
  }

  private lookUp(transaction: Transaction): void {
    if (transaction.hasEnded) return
    this.waiting.set(transaction, true)
    this.needs.finds.add({
      question: (transaction.keyed as Keyed).id,
      answered: (record) => transaction.hasEnded || this.found(transaction, record),
      failed: (error) => this.needs.terminator.abort(transaction, error as TposError),
    })
  }

  private found(transaction: Transaction, record: JobRecord | undefined): void {
    const { terminator, resultWaiters } = this.needs
    const { id, fingerprint } = transaction.keyed as Keyed
    const hold = this.holds.get(id)
    const first = record ?? hold
    if (first && first.fingerprint !== fingerprint) {
      terminator.abort(transaction, keyReused(transaction.name, transaction.options.key as string))
    } else if (record) {
      this.repeats++
      this.waiting.delete(transaction)
      resultWaiters.repeat(transaction, record)
    } else if (transaction.attempt > 1) {
      const text = `${transaction.name} did not commit, since a call with the same key had committed. That call's result is older than \`retention\`, and is gone.`
      terminator.abort(transaction, new TposError('CONFLICT', text))
    } else if (hold) {
      void freed(hold).then(() =>
        hold.result === undefined ? this.lookUp(transaction) : this.share(transaction, hold.result),
      )
    } else {
      this.holds.set(id, { holder: transaction, fingerprint, freed: undefined })
      if (this.needs.store.cluster) this.takeFromOthers(transaction, id)
      else this.start(transaction)
    }
  }

  private share(transaction: Transaction, result: string): void {
    if (transaction.hasEnded) return
    this.repeats++
    this.needs.terminator.commit(transaction, result)
    this.needs.loop.advanceSoon()
  }

  private takeFromOthers(transaction: Transaction, id: string): void {
    const hold = this.holds.get(id) as Hold
    hold.isTaking = true
    this.takings.add({
      question: id,
      answered: (isOurs) => {
        hold.isTaking = false
        if (isOurs && !transaction.hasEnded) return this.start(transaction)
        this.free(id, transaction)
        if (!transaction.hasEnded) this.needs.clock.time.after(LOOK_AGAIN_MS, () => this.lookUp(transaction))
      },
      failed: (error) => {
        hold.isTaking = false
        this.free(id, transaction)
        this.needs.terminator.abort(transaction, error as TposError)
      },
    })
  }

  private start(transaction: Transaction): void {
    this.waiting.delete(transaction)
    transaction.moveTo('queued')
    this.needs.scheduler.resume(transaction.task, this.needs.clock.now, false)
    if (transaction.keyword.limits) this.needs.limitGate.enter(transaction)
  }

  private free(id: string, holder: object): void {
    const hold = this.holds.get(id)
    if (hold?.holder !== holder || hold.isTaking) return
    this.holds.delete(id)
    if (typeof holder !== 'function') this.needs.store.cluster?.freeKey(id)
    hold.freed?.resolve()
  }
}

function freed(hold: Hold): Promise<void> {
  hold.freed ??= gate()
  return hold.freed.promise
}
