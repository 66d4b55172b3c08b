import { TposError } from '@tpos/protocol'
import { DEFAULT_RETENTION, type ProducerStore } from '@tpos/store'
import type { Address } from './address.js'
import type { ProducerEngine } from './producer-engine.js'
import { type Receipt, Receipts, readReceipt } from './receipts.js'
import { submitWith } from './submit-with.js'

type OnChange = Parameters<ProducerStore['open']>[0]

/** A producer's store on PostgreSQL. It starts no thread and is no node. The pg driver is loaded when it is opened. */
export class PostgresProducerStore implements ProducerStore {
  readonly commitsAtOnce = 1
  private readonly receipts = new Receipts()
  private readonly pending = new Set<Promise<unknown>>()
  private engine: Promise<ProducerEngine> | undefined
  private closed: Promise<void> | undefined
  private onChange: OnChange = () => {}

  readonly commit: ProducerStore['commit'] = (units) => this.write((engine, receipt) => engine.commit(units, receipt))
  readonly find: ProducerStore['find'] = (ids) => this.ask((engine) => engine.find(ids))
  readonly failed: ProducerStore['failed'] = (limit, after) => this.ask((engine) => engine.failed(limit, after))
  readonly cancel: ProducerStore['cancel'] = (id) => this.write((engine, receipt) => engine.cancel(id, receipt))
  readonly retry: ProducerStore['retry'] = (id) => this.write((engine, receipt) => engine.retry(id, receipt))
  readonly backlog: ProducerStore['backlog'] = (unstarted) => this.ask((engine) => engine.backlog(unstarted))
  readonly list: ProducerStore['list'] = (filter, limit, after) =>
    this.ask((engine) => engine.list(filter, limit, after))
  readonly changeSlice: ProducerStore['changeSlice'] = (request) =>
    this.write((engine, receipt) => engine.changeSlice(request, receipt))
  readonly keywords: ProducerStore['keywords'] = () => this.ask((engine) => engine.keywords())
  readonly setSchedule: ProducerStore['setSchedule'] = (schedule) =>
    this.write((engine, receipt) => engine.setSchedule(schedule, receipt))
  readonly unschedule: ProducerStore['unschedule'] = (name) =>
    this.write((engine, receipt) => engine.unschedule(name, receipt))
  readonly schedules: ProducerStore['schedules'] = () => this.ask((engine) => engine.schedules())

  /** An error of the application's own connection is passed on as it is. */
  readonly submitWith: NonNullable<ProducerStore['submitWith']> = async (client, job) => {
    // Only a key depends on the retention, which the application's transaction must not read.
    const retention = await this.ask(async (engine) => (job.key === undefined ? DEFAULT_RETENTION : engine.retention()))
    await submitWith(client, job, this.options.address, retention)
  }

  constructor(private readonly options: { readonly address: Address }) {}

  open(onChange: OnChange): Promise<void> {
    this.onChange = onChange
    return this.ask(async () => {})
  }

  async didCommit(name: string, index: number): Promise<boolean> {
    const receipt = readReceipt(name)
    return receipt ? this.ask((engine) => engine.didCommit(receipt, index)) : false
  }

  /** While this is on, a connection listens for the ends of jobs, and keeps the process alive. */
  watch(isOn: boolean): void {
    // A failure is ignored, since news only hastens, and the next request reports the trouble.
    this.ask(async (engine) => engine.watch(isOn)).catch(() => {})
  }

  /** Lets the requests under way end first. */
  close(): Promise<void> {
    this.closed ??= Promise.allSettled(this.pending).then(async () => (await this.engine)?.close())
    return this.closed
  }

  private ask<T>(work: (engine: ProducerEngine) => Promise<T>): Promise<T> {
    if (this.closed) return Promise.reject(new TposError('CLOSED', 'the producer is closed, and so is its store.'))
    this.engine ??= this.start().catch((error) => {
      this.engine = undefined
      throw error
    })
    const answer = this.engine.then((engine) => work(engine).catch((error) => Promise.reject(engine.db.explain(error))))
    this.pending.add(answer)
    return answer.finally(() => this.pending.delete(answer))
  }

  private write<T>(work: (engine: ProducerEngine, receipt: Receipt) => Promise<T>): Promise<T> {
    return this.receipts.use((receipt) => this.ask((engine) => work(engine, receipt)))
  }

  private async start(): Promise<ProducerEngine> {
    const { ProducerEngine } = await import('./producer-engine.js')
    const engine = new ProducerEngine(this.options.address, (ended) => this.onChange(ended))
    await engine.open()
    return engine
  }
}
