import { ADD, GET, type Request, readUnitRequest, SCAN, UNIT } from '@tpos/link'
import { SealedUnit, type SqlSession } from '@tpos/store'
import type { Seat, Transaction } from '../transaction/transaction.js'
import { type Chain, chainOf } from './chain.js'
import type { Chains } from './chains.js'
import type { Effects } from './effects.js'
import type { HostedReads } from './hosted-reads.js'
import type { OnceEffects } from './once-effects.js'
import type { Pipeline } from './pipeline.js'
import type { Statements } from './statements.js'
import type { UnitEnds } from './unit-ends.js'

export interface HandlerRequestsNeeds {
  readonly pipeline: Pick<Pipeline, 'cursorOf' | 'serialsOf'>
  readonly chains: Pick<Chains, 'spawn' | 'awaited' | 'parked'>
  readonly unitEnds: Pick<UnitEnds, 'threw'>
  readonly hostedReads: HostedReads
  readonly statements: Statements
  readonly effects: Effects
  readonly onceEffects: Pick<OnceEffects, 'serve'>
  /** Stores that a job's handler is about to start. If the mark fails, the job is stopped. */
  readonly startMarks: { mark(transaction: Transaction, sql: SqlSession | undefined): Promise<void> }
}

/** Takes what handlers ask of the host, and passes each request to the part that serves it. An error fails the handler's unit. */
export class HandlerRequests {
  constructor(private readonly needs: HandlerRequestsNeeds) {}

  serve(transaction: Transaction, seat: Seat, request: Request): void {
    try {
      if (typeof request === 'string') this.serveText(transaction, seat, request)
      else this.serveObject(transaction, seat, request)
    } catch (error) {
      this.needs.unitEnds.threw(transaction, error)
    }
  }

  private serveText(transaction: Transaction, seat: Seat, request: string): void {
    const verb = request[0]
    if (verb === UNIT) this.adopt(transaction, seat, request)
    else if (verb === GET) this.needs.hostedReads.get(transaction, seat, request.slice(1))
    else if (verb === SCAN) this.needs.hostedReads.scan(transaction, seat, JSON.parse(request.slice(1)))
    else write(chainOf(transaction), request)
  }

  private serveObject(transaction: Transaction, seat: Seat, request: Exclude<Request, string>): void {
    const { chains, statements, effects } = this.needs
    const chain = chainOf(transaction)
    switch (request.verb) {
      case 'unit':
        this.adopt(transaction, seat, request.unit)
        for (const effect of request.effects) effects.add(transaction, effect)
        break
      case 'spawn':
        chain.isHosted = true
        chains.spawn(chain, transaction, seat.nextAsk(), request.keyword, request.value)
        chain.send(request.messages)
        break
      case 'sql':
        chain.isHosted = true
        statements.run(transaction, seat, request)
        break
      case 'await':
        chains.awaited(chain, transaction, request.ask)
        break
      case 'parked':
        chains.parked[request.isParked ? 'add' : 'delete'](transaction)
        break
      case 'start':
        this.markStart(transaction, chain, seat.nextAsk())
        break
      case 'once':
        this.needs.onceEffects.serve(transaction, seat, request)
        break
      default:
        effects.add(transaction, request)
    }
  }

  /** Takes the unit that a copy has kept. */
  private adopt(transaction: Transaction, { run }: Seat, request: string): void {
    const { pipeline } = this.needs
    const { sealed, sources, isQuick, isKept, goesOn } = readUnitRequest(request)
    const chain = chainOf(transaction)
    if (sources || isKept) {
      const cursor = pipeline.cursorOf(transaction.task.copy as object)
      if (sources) chain.sources = pipeline.serialsOf(sources, cursor)
      if (isKept) chain.keeper = { cursor, kept: cursor.kept, run }
    }
    chain.isQuick = isQuick
    if (goesOn) chain.unit.reopen(new SealedUnit(sealed))
    else chain.adopt(new SealedUnit(sealed))
  }

  private markStart(transaction: Transaction, chain: Chain, ask: number): void {
    const marked = this.needs.startMarks.mark(transaction, chain.sql)
    if (!chain.sql) chain.marks = chain.marks ? Promise.all([chain.marks, marked]) : marked
    void marked.then(() => chain.isCurrent && transaction.seat?.answer(ask, ''))
  }
}

function write({ unit }: Chain, request: string): void {
  const end = request.lastIndexOf('\0')
  const id = request.slice(1, end)
  const value = request.slice(end + 1)
  if (request[0] === ADD) unit.add(id, Number(value))
  else unit.put(id, value)
}
