import { type Executive, type TransactionEvent, writeLog } from '@tpos/executive'
import { checkOptions, checks, maskText, messageOf } from '@tpos/protocol'
import type { Traced, TraceFilter } from './master.js'

const MAX_KEPT = 1000
const MAX_MESSAGE = 1000
const FILTER = { keyword: checks.name, user: checks.name }

export function summarise(error: unknown): { code: string; message: string } {
  const { code } = Object(error)
  return {
    code: typeof code === 'string' ? code.slice(0, 64) : 'THROWN',
    message: maskText(messageOf(error)).slice(0, MAX_MESSAGE),
  }
}

/** The master's trace. It never shows an input or a result. */
export class Tracer {
  filter: TraceFilter | false = false
  private readonly kept: Traced[] = []
  private seq = 0

  constructor(private readonly engine: Executive) {}

  set(given: unknown): void {
    const { routes, observer } = this.engine
    const filter = given !== false && checkOptions(given, FILTER, 'trace')
    this.filter = filter && { ...filter, keyword: filter.keyword && routes.known(filter.keyword).fullName }
    observer.onEnd = filter ? this.hear : undefined
  }

  after(seq: number): Traced[] {
    return this.kept.filter((each) => each.seq > seq).sort((a, b) => a.seq - b.seq)
  }

  private readonly hear = (event: TransactionEvent): void => {
    const { id, keyword, user, durationMs = 0 } = event
    const wanted = this.filter as TraceFilter
    if ((wanted.keyword ?? keyword) !== keyword || (wanted.user ?? user) !== user) return
    const { code, message } = 'error' in event ? summarise(event.error) : { code: 'OK', message: undefined }
    const seq = ++this.seq
    this.kept[(seq - 1) % MAX_KEPT] = { seq, id, keyword, user, endedAt: Date.now(), durationMs, code, message }
    writeLog(this.engine.config.logger, 'info', { tx: id, keyword, user, durationMs, code }, 'traced')
  }
}
