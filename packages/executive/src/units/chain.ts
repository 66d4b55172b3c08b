// A chain is one attempt at a unit: a root transaction, the members that it spawns, and what they leave to commit.

import type { Extras } from '@tpos/link'
import { type Encoded, type Form, sizeOf } from '@tpos/protocol'
import { ownGroupOf } from '@tpos/queue'
import { type DialogChange, type NewJob, type NewLetter, SealedUnit, type SqlSession, Unit } from '@tpos/store'
import { type Attempt, type NextStep, Transaction } from '../transaction/transaction.js'
import type { Keeper } from './pipeline.js'

/** One attempt at a transaction that uses its unit: the root, the members that it has spawned, and all that they leave to commit. */
export class Chain implements Attempt {
  /** Counts the bytes of all that the chain does, and has the records of a unit that lives on the host. */
  readonly unit: Unit
  /** Reads and writes come as requests, since the unit has members or SQL. Otherwise the copy keeps the unit. */
  isHosted = false
  /** The serials of the commits whose writes the chain has read before they were durable. */
  sources: number[] | undefined
  isQuick = false
  keeper: Keeper | undefined
  private sealed: SealedUnit | undefined
  /** Set once the root's handler has returned. */
  result: Encoded | undefined
  messages: Encoded[] | undefined
  submits: NewJob[] | undefined
  next: NextStep | undefined
  ask:
    | { readonly prompt: Encoded; readonly keyword: string; readonly state: string; readonly form: Form | undefined }
    | undefined
  dialog: DialogChange | undefined
  letters: NewLetter[] | undefined
  sql: SqlSession | undefined
  /** The transactions whose statements have no answer yet, in order. */
  askers: Transaction[] | undefined
  /** Start marks that were sent before the first statement. */
  marks: Promise<unknown> | undefined
  /** The members that have not ended, and how many there have been. */
  members: Set<Member> | undefined
  spawned = 0
  /** How many members have been spawned under each path, before their number is added to it. */
  paths: Map<string, number> | undefined
  once: string | undefined
  /** When the last handler ended, if the chain has anything to store. */
  concludedAt: number | undefined

  constructor(readonly root: Transaction) {
    this.unit = new Unit(root.keyword.maxUnit)
  }

  /** Whether the chain is still the attempt under way. */
  get isCurrent(): boolean {
    return this.root.chain === this && !this.root.hasEnded
  }

  /** The chain's records, once no handler can add to them. */
  get records(): SealedUnit {
    this.sealed ??= new SealedUnit(this.unit.seal())
    return this.sealed
  }

  get bytes(): number {
    return this.unit.bytes + sizeOf(this.result ?? '')
  }

  /** Takes the records that a copy has kept until its handler ended. */
  adopt(records: SealedUnit): void {
    this.sealed = records
    this.unit.bytes += records.bytes
  }

  /** Whether the chain leaves anything in the store. */
  get isDurable(): boolean {
    const { root } = this
    return Boolean(
      this.records.hasWritten ||
        this.submits ||
        this.next ||
        this.dialog ||
        this.letters ||
        this.sql ||
        root.keyed ||
        root.job,
    )
  }

  abandon(): void {
    this.sql?.close()
  }

  send(messages: readonly Encoded[]): void {
    this.messages ??= []
    for (const message of messages) {
      if (this.members) this.unit.spend(sizeOf(message))
      this.messages.push(message)
    }
  }
}

/** The unit of a transaction's attempt, if the attempt has used a unit. Only this room makes an `Attempt`. */
export function findChain({ chain }: Transaction): Chain | undefined {
  return chain as Chain | undefined
}

export function chainOf(transaction: Transaction): Chain {
  transaction.chain ??= new Chain(transaction)
  return transaction.chain as Chain
}

/** A transaction that another has spawned. Its result goes to its parent, and all else to the root. */
export class Member extends Transaction {
  declare chain: Chain
  /** Set at admission, with the number of the parent's request. */
  parent!: Transaction
  ask = 0
  depth = 1
  isAwaited = false
  /** Names the member by its line of spawns, the same in every attempt that spawns alike. */
  path = ''

  override get root(): Transaction {
    return this.chain.root
  }

  override get extras(): Extras {
    const { options, attempt, context, job } = this.root
    return {
      user: options.user,
      group: ownGroupOf(options),
      roles: options.roles,
      attempt,
      context,
      isMember: true,
      trace: this.trace,
      terminal: options.terminalName,
      secrets: options.secrets,
      jobId: job?.id,
      marksStart: this.marksStart,
    }
  }

  override get marksStart(): boolean {
    return this.root.job !== undefined && !this.keyword.rerun
  }

  override descendsFrom(ancestor: Transaction): boolean {
    return this.parent === ancestor || this.parent.descendsFrom(ancestor)
  }

  override progress(value: Encoded): void {
    this.root.progress(value)
  }
}
