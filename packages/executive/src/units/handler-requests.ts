import { ADD, GET, Mode, type Request, readUnitRequest, SCAN, TOO_MANY_ROWS, UNIT } from '@tpos/link'
import { badConfig, type Encoded, sizeOf, type TposError, tooLarge, unpackError, utf8Length } from '@tpos/protocol'
import { Batcher, isStoreTrouble, type Query, type Rows, type Scan, SealedUnit } from '@tpos/store'
import { authorize } from '../admission/authority.js'
import type { Seating } from '../copies/seating.js'
import { writeLog } from '../host/logger.js'
import type { JobTicket } from '../jobs/job-transaction.js'
import type { Machine } from '../machine.js'
import { newJob, stepOf } from '../transaction/stored-job.js'
import type { Route, Ticket } from '../transaction/transaction.js'
import { type Chain, chainOf } from './chain.js'

/** From this loss on, a unit's SQL runs with no other beside it. */
const SQL_ALONE_AFTER = 4

type Reading = readonly [answer: string | Rows, stamp: number]

/**
 * Serves what handlers ask of the host: it takes the units that copies have kept, reads for those that have
 * no file to read, and keeps the unit of a chain, which its members share wherever they run.
 */
export class Services {
  private readonly reads = new Batcher<Query, Reading>(
    async (queries) => {
      const { answers, stamp } = await this.machine.config.store.read(queries)
      return answers.map((answer) => [answer, stamp])
    },
    () => this.machine.advanceSoon(),
  )

  constructor(private readonly machine: Machine) {}

  serve(ticket: Ticket, request: Request): void {
    try {
      if (typeof request === 'string') this.record(ticket, chainOf(ticket), request)
      else this.other(ticket, chainOf(ticket), request)
    } catch (error) {
      this.machine.commitment.threw(ticket, error)
    }
  }

  private record(ticket: Ticket, chain: Chain, request: string): void {
    const verb = request[0]
    if (verb === UNIT) this.adopt(ticket, chain, request)
    else if (verb === GET) this.get(ticket, chain, request.slice(1))
    else if (verb === SCAN) this.scan(ticket, chain, JSON.parse(request.slice(1)))
    else this.write(chain, request)
  }

  private adopt(ticket: Ticket, chain: Chain, request: string): void {
    const { sealed, sources, isQuick, isKept, goesOn } = readUnitRequest(request)
    const { cursor } = ticket.seating as Seating
    if (sources) chain.sources = this.machine.commitment.pipeline.serialsOf(sources, cursor)
    if (isKept) chain.keeper = { cursor, kept: cursor.kept, run: ticket.run }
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

  private get(ticket: Ticket, chain: Chain, id: string): void {
    const { unit, root, isHosted } = chain
    const { commitment } = this.machine
    const ask = ++ticket.asks
    const own = isHosted ? unit.get(id) : undefined
    if (typeof own === 'string') {
      answer(ticket, ask, own)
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
    if (known !== undefined) answer(ticket, ask, take(known))
    else this.read(ticket, ask, id, take)
  }

  /** A copy that keeps its unit sends the query as the store takes it. */
  private scan(ticket: Ticket, { unit, isHosted }: Chain, query: Scan): void {
    const scan = isHosted ? unit.scan(query) : undefined
    this.read(ticket, ++ticket.asks, scan?.query ?? query, (rows, stamp) =>
      scan ? unit.scanned(scan, rows as Rows, stamp) : ((rows as Rows).text ?? TOO_MANY_ROWS),
    )
  }

  private other(ticket: Ticket, chain: Chain, request: Exclude<Request, string>): void {
    const { chains, backlog, config } = this.machine
    const { root, unit } = chain
    switch (request.verb) {
      case 'unit':
        this.adopt(ticket, chain, request.unit)
        for (const effect of request.effects) this.other(ticket, chain, effect)
        break
      case 'spawn':
        chain.isHosted = true
        chains.spawn(chain, ticket, ++ticket.asks, request.keyword, request.value)
        chain.send(request.messages)
        break
      case 'sql':
        chain.isHosted = true
        this.sql(ticket, chain, request.text, request.value)
        break
      case 'await':
        chains.awaited(chain, ticket, request.ask)
        break
      case 'parked':
        chains.parked[request.isParked ? 'add' : 'delete'](ticket)
        break
      case 'submit': {
        const route = this.transfer(ticket, request.keyword)
        const bytes = utf8Length(request.value)
        if (bytes > route.maxInput) throw tooLarge('input', route.maxInput)
        const job = newJob(
          route,
          { input: request.value, context: root.context },
          {
            ...request.terms,
            user: root.options.user,
            roles: root.options.roles,
            traceparent: ticket.spans?.traceparent,
          },
        )
        this.machine.idempotency.checkInput(job)
        unit.spend(bytes + job.terms.length)
        if (job.id === root.job?.id) {
          const advice = `${ticket.name} submitted itself with its own key, so nothing is queued. To repeat a job, return \`tx.next\`.`
          writeLog(config.logger, 'warn', { id: job.id }, advice)
        }
        chain.submits ??= []
        chain.submits.push(job)
        break
      }
      case 'next': {
        const route = this.transfer(ticket, request.keyword)
        unit.spend(utf8Length(request.value))
        chain.next = { step: stepOf(route, root.options, request.value), delayMs: request.afterMs }
        break
      }
      case 'ask': {
        if (!root.options.dialog)
          throw badConfig(
            `${ticket.name} asks a question, so it needs a terminal. Start it with \`begin\` or \`enter\` on one.`,
          )
        const { fullName } = this.transfer(ticket, request.keyword)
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
        const ask = ++ticket.asks
        const marked = backlog.markStart(root as JobTicket, chain.sql)
        if (!chain.sql) chain.marks = chain.marks ? Promise.all([chain.marks, marked]) : marked
        void marked.then(() => chain.isCurrent && answer(ticket, ask, ''))
      }
    }
  }

  private sql(ticket: Ticket, chain: Chain, text: string, values: Encoded): void {
    const { config, commitment, terminator, chains } = this.machine
    const { root, unit } = chain
    const { cluster } = config.store
    if (!cluster) throw badConfig('`tx.sql` needs PostgreSQL. Give the executive a `store` that is a postgres:// URL.')
    if (!commitment.mayShow(ticket)) return
    const ask = ++ticket.asks
    unit.spend(text.length + sizeOf(values))
    if (!chain.sql) {
      chain.sql = cluster.begin((root.trials?.conflicts ?? 0) >= SQL_ALONE_AFTER, chain.marks)
      chains.sqlLockups.opened(chain.sql, chain)
    }
    chain.askers ??= []
    chain.askers.push(ticket)
    // After the last handler has returned, it is the commit that meets any failure.
    const isWanted = (): boolean => chain.isCurrent && chain.phase === 'running'
    const inHand = (): Ticket => (ticket.settled ? root : ticket)
    chain.sql
      .query({ text, values, maxBytes: root.keyword.maxUnit - unit.bytes }, root.whyOnce !== undefined)
      .finally(() => chain.askers?.shift())
      .then((given) => {
        if (!isWanted()) return
        if (given === 'conflict') commitment.collided(chain)
        else if ('thrown' in given) throw unpackError(given.thrown)
        else answer(ticket, ask, given.rows)
      })
      .catch((error) => {
        if (!isWanted()) return
        if (isStoreTrouble(error)) terminator.abort(inHand(), error)
        else commitment.threw(inHand(), error)
      })
      .finally(() => this.machine.advanceSoon())
  }

  /** Where a handler passes work on to. An allowed keyword must not launch a forbidden one. */
  private transfer(from: Ticket, keyword: string): Route {
    const route = this.machine.catalog.known(keyword, from.keyword.site)
    authorize(route, from.root.options, 'keyword', this.machine.config.logger)
    return route
  }

  private read(
    ticket: Ticket,
    ask: number,
    question: Query,
    take: (answer: string | Rows, stamp: number) => string,
  ): void {
    const chain = ticket.chain as Chain
    // Once its handler has ended, an answer can have had no effect on the unit.
    const isWanted = (): boolean => chain.isCurrent && ticket.seating !== undefined
    this.reads.add({
      question,
      answered: ([value, stamp]) => {
        try {
          if (isWanted()) ticket.seating?.answer(ticket.run, ask, take(value, stamp), stamp)
        } catch (error) {
          this.machine.commitment.threw(ticket, error)
        }
      },
      failed: (error) => isWanted() && this.machine.terminator.abort(ticket, error as TposError),
    })
  }
}

function answer(ticket: Ticket, ask: number, value: Encoded): void {
  ticket.seating?.answer(ticket.run, ask, value)
}
