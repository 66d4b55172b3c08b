// What the tests of all rooms start from: the real scheduler, terminator, routes and admission, on a manual clock.
import { type Copy, type ProcessorSpec, Scheduler, type Task } from '@tpos/kernel'
import type { CheckedKeywordSettings } from '@tpos/link'
import { Ids } from '@tpos/link'
import { MiB } from '@tpos/protocol'
import type { JobRecord } from '@tpos/store'
import { expect, onTestFinished, vi } from 'vitest'
import { Admission } from '../src/admission/admission.js'
import { authorizer } from '../src/admission/authority.js'
import { InputSpace } from '../src/admission/input-space.js'
import { Keys } from '../src/admission/keys.js'
import { RouteTable } from '../src/admission/route-table.js'
import { limitsOf } from '../src/copies/settings.js'
import { Clock } from '../src/host/clock.js'
import type { CallOptions } from '../src/transaction/call-options.js'
import { Terminator, type TerminatorNeeds } from '../src/transaction/terminator.js'
import type { Transaction } from '../src/transaction/transaction.js'
import { ManualTime, settle } from './manual-time.js'
import { Requests } from './requests.js'

export interface RigOptions extends Partial<Pick<ProcessorSpec, 'concurrency' | 'maxCopies'>> {
  /** Settings for the keywords of the one processor, beside the plain keyword `WORK`. */
  keywords?: Record<string, CheckedKeywordSettings>
  cpus?: number
  maxTasks?: number
  cluster?: object
}

/** The test fails if a transaction makes a move that the table of phases does not allow. */
export function createRig({ keywords, cpus = 1, maxTasks = 100, cluster, ...spec }: RigOptions = {}) {
  const time = new ManualTime()
  const clock = new Clock(time, () => 'idle')
  const closing = { closesAt: undefined as number | undefined, isStopping: false }
  const loop = { advance() {}, advanceSoon() {}, wake: () => void clock.read() }
  const logs: string[] = []
  const log = (_: object, message: string) => void logs.push(message)
  const logger = { debug: log, info: log, warn: log, error: log }
  onTestFinished(() => expect(logs.filter((line) => line.includes('a bug in tpos'))).toEqual([]))
  let draws = 0
  const chance = { fraction: () => 0, hex: (bytes: number) => `${++draws}`.padStart(2 * bytes, '0') }
  const limits = { core: 1024 * MiB, cpus, maxTasks, maxBytes: 256 * MiB }

  const loading: Copy<Transaction>[] = []
  const dispatches: { copy: Copy<Transaction>; tasks: readonly Task<Transaction>[] }[] = []
  const scheduler = new Scheduler<Transaction>(limits, {
    load: (copy) => loading.push(copy),
    dispatch: (copy, tasks) => dispatches.push({ copy, tasks }),
    stop() {},
    displace() {},
  })
  const manifest = { name: 'shop', keywords: new Map(Object.entries({ WORK: {}, ...keywords })) }
  const settings = limitsOf(manifest, { keywords: new Map() }, limits.maxBytes)
  const processor = scheduler.addProcessor({
    name: manifest.name,
    size: 64 * MiB,
    keywords: settings.map(({ name, priority }) => ({ name, priority })),
    concurrency: 8,
    ...spec,
  })
  const owner = { prefix: '', processor, outage: undefined, routes: [] }
  owner.routes = settings.map((own, index) => {
    return { ...own, id: index, index, fullName: own.name, owner, scheduled: processor.keywords[index], active: 0 }
  })
  const routes = new RouteTable({ whyAbsent: () => undefined, onListed() {} })
  routes.list(owner, [])

  const admitted: Transaction[] = []
  const observer = {
    admitted: (each: Transaction) => void admitted.push(each),
    turnedAway() {},
    rewound() {},
    ended() {},
  }
  // A test of the units room replaces these functions with the real room's.
  const units: TerminatorNeeds['units'] = {
    halt(transaction, reason) {
      const wasTold = transaction.seat?.evict(reason) ?? false
      scheduler.suspend(transaction.task, clock.now)
      return wasTold
    },
    hasReservation: () => false,
    release() {},
  }
  const inputSpace = new InputSpace()
  const finds = new Requests<string, JobRecord | undefined>()
  const resultWaiters = { repeat: vi.fn(), refresh: vi.fn() }
  const authorize = authorizer(logger)
  const base = { clock, loop, closing, logger, scheduler, inputSpace, observer, routes, authorize, finds }
  const terminator = new Terminator({
    ...base,
    units,
    keys: { committed: (call, result) => keys.committed(call, result), leave: (call) => keys.leave(call) },
    interruptWait: () => false,
  })
  const keys = new Keys({ ...base, store: { cluster }, terminator, resultWaiters, claimer: { ended() {} } })
  const admission = new Admission({ ...base, terminator, keys, jobVerbs: { hasRoom: () => true } })
  const outcomes = new Map<Transaction, unknown>()

  /** Lets the scheduler decide, with copies that load at once. Gives the next dispatch. */
  function nextDispatch() {
    scheduler.run(clock.read())
    for (const copy of loading.splice(0)) scheduler.loaded(copy, clock.now)
    scheduler.run(clock.now)
    return dispatches.shift()
  }

  return {
    ...{ ...base, time, logs, chance, limits, terminator, keys, admission, admitted, units, resultWaiters },
    ids: new Ids(time, chance),
    processors: [owner],
    nextDispatch,

    /** Admits a call, and gives its transaction. */
    call(options: CallOptions = {}, keyword = 'WORK', input: unknown = 'input'): Transaction {
      const count = admitted.length
      const promise = admission.call(keyword, input, options)
      const transaction = admitted[count]
      promise.then(
        (result) => outcomes.set(transaction, result),
        (error) => outcomes.set(transaction, error.code ?? error.message),
      )
      if (!transaction) throw new Error(`${keyword} was refused`)
      return transaction
    },

    /** Starts the handler of every transaction that the scheduler dispatches and `allow` lets through. */
    startAll(allow = (_: Transaction) => true): void {
      for (let next = nextDispatch(); next; next = nextDispatch()) {
        for (const { data } of next.tasks.filter(({ data }) => allow(data))) {
          data.moveTo('sent')
          data.moveTo('running')
        }
        scheduler.rested(next.copy, clock.now)
      }
    },

    /** What each caller has got: a result, an error's code or else its message, or `'pending'`. */
    async outcomesOf(...calls: Transaction[]): Promise<unknown[]> {
      await settle()
      return calls.map((call) => (outcomes.has(call) ? outcomes.get(call) : 'pending'))
    },
  }
}
