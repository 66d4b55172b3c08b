import { doubtedId, type Executive, errorOf, hasEnded, keyOf } from '@tpos/executive'
import { borrow, type Encoded, TposError, toText } from '@tpos/protocol'
import type { JobRecord } from '@tpos/store'

/** Finds out what became of a request that may have run already, before this server restarted or on another node. */
export class Resend {
  constructor(
    private readonly engine: Executive,
    private readonly user: string,
    /** The request's id in the store, if the request committed. */
    private readonly id: string,
    private readonly signal: AbortSignal,
  ) {}

  /**
   * The request's result if the request has committed, or `undefined` if the request may start now. Throws if it has
   * failed, or may not start again.
   */
  async earlier(keyword: string, key?: string, input?: unknown): Promise<Encoded | undefined> {
    const route = this.engine.routes.find(keyword)
    const keyed =
      key === undefined || !route ? undefined : keyOf(route, this.user, key, toText(borrow(input, 'input', Infinity)))
    const [own, job] = await Promise.all([this.find(this.id, keyed?.id), keyed && this.find(keyed.id)])
    if (own && (key === undefined || own.steps > 0)) return this.outcomeOf(own)
    if (job) return job.fingerprint === keyed?.fingerprint ? this.outcomeOf(job) : undefined
    if (own) throw own.status === 'done' ? outcomeGone(keyword) : errorOf({ ...own, keyword })
    if (route?.rerun !== false) return undefined
    const text = `${keyword} may have started before the line was lost, and has \`rerun: false\`.`
    if (!keyed || !this.engine.config.store.cluster) throw new TposError('INTERRUPTED', `${text} It did not commit.`)
    throw Object.assign(new TposError('IN_DOUBT', `${text} Another node may still be running it.`), {
      id: doubtedId(keyed.id, this.id),
    })
  }

  /** The reply to a submission, if the submission has committed. */
  async submitted(keyword: string, key: string): Promise<Encoded | undefined> {
    const route = this.engine.routes.find(keyword)
    const own = await this.find(this.id, route && keyOf(route, this.user, key, '').id)
    return own && this.outcomeOf(own)
  }

  /**
   * The request has failed on this node, but another node may have committed it meanwhile, or may yet. Barring the
   * request's id settles the matter: either `error` is true, or there is a result after all.
   */
  async failed(error: unknown): Promise<Encoded> {
    const { id, engine } = this
    const { code, id: given, committedSteps } = Object(error)
    if (!engine.config.store.cluster || committedSteps) throw error
    if (code === 'IN_DOUBT' && given?.startsWith(id) && !given.endsWith(id))
      throw Object.assign(error as Error, { id: doubtedId(given, id) })
    if (given) throw error
    const verdict = await engine.doubts.bar(id).catch((cause) => this.doubt(cause))
    const job = verdict === 'superseded' ? await this.find(id) : undefined
    if (!job || job.steps === 0) throw error
    return this.outcomeOf(job)
  }

  /** Waits for the job's outcome. The signal cancels only the wait for a job that has not ended. */
  private async outcomeOf(job: JobRecord): Promise<Encoded> {
    if (job.status === 'done') return job.outcome
    if (hasEnded(job)) throw errorOf(job)
    return borrow(await this.engine.resultWaiters.result(job.id, this.signal, undefined), 'result', Infinity)
  }

  /** If the store cannot be read, throws an `IN_DOUBT` that names the id `job`. */
  private find(id: string, job = id): Promise<JobRecord | undefined> {
    return this.engine.finds
      .get(id)
      .catch((cause) => (cause.code === 'BAD_CONFIG' ? undefined : this.doubt(cause, job)))
  }

  private doubt(cause: unknown, id = this.id): never {
    throw Object.assign(new TposError('IN_DOUBT', 'the store cannot say whether this request has run.', { cause }), {
      id: this.engine.config.store.cluster ? doubtedId(id, this.id) : id,
    })
  }
}

function outcomeGone(keyword: string): TposError {
  const text = `${keyword} began a sequence before the line was lost, and its outcome has passed its retention.`
  return Object.assign(new TposError('NOT_FOUND', text), { committedSteps: 1 })
}
