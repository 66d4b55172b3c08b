import { randomBytes } from 'node:crypto'
import { sleep } from '@tpos/protocol'
import type { Commit, JobRecord, News, Retention, Verdict } from '@tpos/store'
import type { Address } from './address.js'
import { adviceFor } from './advice.js'
import { Database } from './database.js'
import { EndListener } from './end-listener.js'
import { JobEngine } from './job-engine.js'
import { GATHER_MS, notifying, Outbox } from './news.js'
import type { Receipt } from './receipts.js'
import { RECORDED_RETENTION } from './retention.js'
import { sql } from './sql/text.js'

/** A producer's side of the store, on the program's own thread. */
export class ProducerEngine extends JobEngine {
  private readonly outbox = new Outbox()
  private readonly listener: EndListener
  private sending: Promise<void> | undefined

  constructor(
    address: Address,
    private readonly onEnded: (ids: readonly string[] | undefined) => void,
  ) {
    super(new Database(address, `producer ${randomBytes(6).toString('hex')}`, 'producer'), RECORDED_RETENTION)
    this.listener = new EndListener(this.db, onEnded)
  }

  async open(): Promise<void> {
    try {
      await this.migrate()
    } catch (error) {
      await this.db.end()
      throw this.db.explain(error, adviceFor(error))
    }
  }

  async commit(units: readonly Commit[], receipt: Receipt): Promise<Verdict[]> {
    const verdicts = await this.records.commit(units, receipt)
    this.send((outbox) => outbox.addCommits(units.slice(0, verdicts.length), verdicts))
    // There may be no executive to carry a debounce out. If this fails, the next survey does the work.
    if (units.some(({ submits }) => submits?.some(({ debounce }) => debounce !== undefined)))
      await this.readiness.workOffEvents().then(
        (progress) => this.noteProgress(progress),
        () => {},
      )
    return verdicts
  }

  find(ids: readonly string[]): Promise<(JobRecord | undefined)[]> {
    return this.jobs.find(ids)
  }

  async retention(): Promise<Retention> {
    const { endedMs, failedMs } = RECORDED_RETENTION
    return (
      await this.db.query<Retention>(sql`SELECT ${endedMs} AS "endedMs", ${failedMs} AS "failedMs"`)
    )[0] as Retention
  }

  watch(isOn: boolean): void {
    if (this.db.address.listens) this.listener.turn(isOn)
  }

  async close(): Promise<void> {
    await Promise.all([this.listener.stop(), this.sending])
    await this.db.end()
  }

  protected announce(news: News): void {
    this.send((outbox) => outbox.add(news))
    if (news.ended?.length) this.onEnded(news.ended)
  }

  private send(write: (outbox: Outbox) => void): void {
    if (!this.db.address.listens) return
    write(this.outbox)
    if (!this.outbox.isEmpty) this.sending ??= this.emptyOutbox()
  }

  /** The news names no sender, so that a lone node does not start to send news of its own. Nodes also poll, so a failure is ignored. */
  private async emptyOutbox(): Promise<void> {
    while (!this.outbox.isEmpty) {
      await this.db.query(notifying(this.db.address.schema, this.outbox.take(''))).catch(() => {})
      await sleep(GATHER_MS)
    }
    this.sending = undefined
  }
}
