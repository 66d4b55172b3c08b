import { ADD, GET, Mode, type Request, readUnitRequest, SCAN, TOO_MANY_ROWS, UNIT } from '@tpos/link'
import { badConfig, type Encoded, sizeOf, type TposError, tooLarge, unpackError, utf8Length } from '@tpos/protocol'
import { Batcher, isStoreTrouble, type Query, type Rows, type Scan, SealedUnit } from '@tpos/store'
import { authorize } from '../admission/authority.js'
import { writeLog } from '../host/logger.js'
import type { JobTransaction } from '../jobs/job-transaction.js'
import type { Machine } from '../machine.js'
import { hasHandlers } from '../transaction/phase.js'
import { newJob, stepOf } from '../transaction/stored-job.js'
import type { Route, Seat, Transaction } from '../transaction/transaction.js'
import { type Chain, chainOf } from './chain.js'

/** From this loss on, a unit's SQL runs with no other beside it. */
const SQL_ALONE_AFTER = 4

type Reading = readonly [answer: string | Rows, stamp: number]

/**
 * Serves what handlers ask of the host: it takes the units that copies have kept, reads for those that have
 * no file to read, and keeps the unit of a chain, which its members share wherever they run.
 */
export class HandlerRequests {
  private readonly reads = new Batcher<Query, Reading>(
    async (queries) => {
      const { answers, stamp } = await this.machine.store.read(queries)
      return answers.map((answer) => [answer, stamp])
    },
    () => this.machine.loop.advanceSoon(),
  )

  constructor(private readonly machine: Machine) {}

  serve(transaction: Transaction, request: Request): void {
    try {
      if (typeof request === 'string') this.record(transaction, chainOf(transaction), request)
      else this.other(transaction, chainOf(transaction), request)
    } catch (error) {
      this.machine.commitment.threw(transaction, error)
    }
  }

  private record(transaction: Transaction, chain: Chain, request: string): void {
    const verb = request[0]
    if (verb === UNIT) this.adopt(transaction, chain, request)
    else if (verb === GET) this.get(transaction, chain, request.slice(1))
    else if (verb === SCAN) this.scan(transaction, chain, JSON.parse(request.slice(1)))
    else this.write(chain, request)
  }

  private adopt(transaction: Transaction, chain: Chain, request: string): void {
    const { sealed, sources, isQuick, isKept, goesOn } = readUnitRequest(request)
    const cursor = this.machine.commitment.pipeline.cursorOf(transaction.task.copy as object)
    if (sources) chain.sources = this.machine.commitment.pipeline.serialsOf(sources, cursor)
    if (isKept) chain.keeper = { cursor, kept: cursor.kept, run: seatOf(transaction).run }
    chain.isQuick = isQuick
    if (goesOn) chain.unit.reopen(new SealedUnit(sealed))
    else chain.adopt(new SealedUnit(sealed))
  }

  private write(chain: Chain, request: string): void {
    const end = request.lastIndexOf('\0')
    const id = request.slice(1, end)
    const value = request.slice(end + 1)
    if (request[0] === ADD) chain.unit.add(id, Number(value))
    else chain.unit.put(id, value)
  }

  private get(transaction: Transaction, chain: Chain, id: string): void {
    const { unit, root, isHosted } = chain
    const { commitment } = this.machine
    const ask = seatOf(transaction).nextAsk()
    const own = isHosted ? unit.get(id) : undefined
    if (typeof own === 'string') {
      answer(transaction, ask, own)
      return
    }
    const take = (value: string | Rows, stamp?: number): string =>
      isHosted ? unit.gotten(id, value as string, stamp, own) : (value as string)
    const pending = isHosted && root.mode & Mode.readsAhead ? commitment.pipeline.get(id) : undefined
    if (pending?.value !== undefined) {
      chain.sources ??= []
      chain.sources.push(pending.source.serial)
    }
    const known = pending?.value ?? (root.reservation && commitment.reserving.known(id))
    if (known !== undefined) answer(transaction, ask, take(known))
    else this.read(transaction, ask, id, take)
  }

  /** A copy that keeps its unit sends the query as the store takes it. */
  private scan(transaction: Transaction, { unit, isHosted }: Chain, query: Scan): void {
    const scan = isHosted ? unit.scan(query) : undefined
    this.read(transaction, seatOf(transaction).nextAsk(), scan?.query ?? query, (rows, stamp) =>
      scan ? unit.scanned(scan, rows as Rows, stamp) : ((rows as Rows).text ?? TOO_MANY_ROWS),
    )
  }

  private other(transaction: Transaction, chain: Chain, request: Exclude<Request, string>): void {
    const { chains, claimedJobs, config } = this.machine
    const { root, unit } = chain
    switch (request.verb) {
      case 'unit':
        this.adopt(transaction, chain, request.unit)
        for (const effect of request.effects) this.other(transaction, chain, effect)
        break
      case 'spawn':
        chain.isHosted = true
        chains.spawn(chain, transaction, seatOf(transaction).nextAsk(), request.keyword, request.value)
        chain.send(request.messages)
        break
      case 'sql':
        chain.isHosted = true
        this.sql(transaction, chain, request.text, request.value)
        break
      case 'await':
        chains.awaited(chain, transaction, request.ask)
        break
      case 'parked':
        chains.parked[request.isParked ? 'add' : 'delete'](transaction)
        break
      case 'submit': {
        const route = this.transfer(transaction, request.keyword)
        const bytes = utf8Length(request.value)
        if (bytes > route.maxInput) throw tooLarge('input', route.maxInput)
        const job = newJob(
          route,
          { input: request.value, context: root.context },
          {
            ...request.terms,
            user: root.options.user,
            roles: root.options.roles,
            traceparent: transaction.spans?.traceparent,
          },
          this.machine.ids,
        )
        this.machine.keys.checkInput(job)
        unit.spend(bytes + job.terms.length)
        if (job.id === root.job?.id) {
          const advice = `${transaction.name} submitted itself with its own key, so nothing is queued. To repeat a job, return \`tx.next\`.`
          writeLog(config.logger, 'warn', { id: job.id }, advice)
        }
        chain.submits ??= []
        chain.submits.push(job)
        break
      }
      case 'next': {
        const route = this.transfer(transaction, request.keyword)
        unit.spend(utf8Length(request.value))
        chain.next = { step: stepOf(route, root.options, request.value), delayMs: request.afterMs }
        break
      }
      case 'ask': {
        if (!root.options.dialog)
          throw badConfig(
            `${transaction.name} asks a question, so it needs a terminal. Start it with \`begin\` or \`enter\` on one.`,
          )
        const { fullName } = this.transfer(transaction, request.keyword)
        unit.spend(utf8Length(request.value) + sizeOf(request.prompt))
        chain.ask = { prompt: request.prompt, keyword: fullName, state: request.value }
        break
      }
      case 'post': {
        const { mailbox, value } = request
        const { maxMail: maxWaiting, expiry: expiryMs } = config.terminals
        unit.spend(mailbox.length + utf8Length(value))
        chain.letters ??= []
        chain.letters.push({ mailbox, value, bounds: mailbox[0] === '$' ? { maxWaiting, expiryMs } : undefined })
        break
      }
      default: {
        const ask = seatOf(transaction).nextAsk()
        const marked = claimedJobs.markStart(root as JobTransaction, chain.sql)
        if (!chain.sql) chain.marks = chain.marks ? Promise.all([chain.marks, marked]) : marked
        void marked.then(() => chain.isCurrent && answer(transaction, ask, ''))
      }
    }
  }

  private sql(transaction: Transaction, chain: Chain, text: string, values: Encoded): void {
    const { config, commitment, terminator, chains } = this.machine
    const { root, unit } = chain
    const { cluster } = config.store
    if (!cluster) throw badConfig('`tx.sql` needs PostgreSQL. Give the executive a `store` that is a postgres:// URL.')
    if (!commitment.mayShow(transaction)) return
    const ask = seatOf(transaction).nextAsk()
    unit.spend(text.length + sizeOf(values))
    if (!chain.sql) {
      chain.sql = cluster.begin((root.trials?.conflicts ?? 0) >= SQL_ALONE_AFTER, chain.marks)
      chains.sqlLockups.opened(chain.sql, chain)
    }
    chain.askers ??= []
    chain.askers.push(transaction)
    // After the last handler has returned, it is the commit that meets any failure.
    const isWanted = (): boolean => chain.isCurrent && hasHandlers(chain.root.phase)
    const inHand = (): Transaction => (transaction.hasEnded ? root : transaction)
    chain.sql
      .query({ text, values, maxBytes: root.keyword.maxUnit - unit.bytes }, root.whyOnce !== undefined)
      .finally(() => chain.askers?.shift())
      .then((given) => {
        if (!isWanted()) return
        if (given === 'conflict') commitment.collided(chain)
        else if ('thrown' in given) throw unpackError(given.thrown)
        else answer(transaction, ask, given.rows)
      })
      .catch((error) => {
        if (!isWanted()) return
        if (isStoreTrouble(error)) terminator.abort(inHand(), error)
        else commitment.threw(inHand(), error)
      })
      .finally(() => this.machine.loop.advanceSoon())
  }

  /** Where a handler passes work on to. An allowed keyword must not launch a forbidden one. */
  private transfer(from: Transaction, keyword: string): Route {
    const route = this.machine.catalog.known(keyword, from.keyword.owner)
    authorize(route, from.root.options, 'keyword', this.machine.logger)
    return route
  }

  private read(
    transaction: Transaction,
    ask: number,
    question: Query,
    take: (answer: string | Rows, stamp: number) => string,
  ): void {
    const chain = transaction.chain as Chain
    // Once its handler has ended, an answer can have had no effect on the unit.
    const isWanted = (): boolean => chain.isCurrent && transaction.seat !== undefined
    this.reads.add({
      question,
      answered: ([value, stamp]) => {
        try {
          if (isWanted()) transaction.seat?.answer(ask, take(value, stamp), stamp)
        } catch (error) {
          this.machine.commitment.threw(transaction, error)
        }
      },
      failed: (error) => isWanted() && this.machine.terminator.abort(transaction, error as TposError),
    })
  }
}

function answer(transaction: Transaction, ask: number, value: Encoded): void {
  transaction.seat?.answer(ask, value)
}

/** A request is served only while its handler has its seat. */
function seatOf({ seat }: Transaction): Seat {
  return seat as Seat
}
