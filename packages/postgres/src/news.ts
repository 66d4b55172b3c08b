// The news that nodes send each other through NOTIFY: of waiting jobs, ended jobs, mail and conversations.
import type { Commit, Lane, NewJob, News, Verdict } from '@tpos/store'
import { type Sql, sql } from './sql/text.js'

/** NOTIFY takes less than 8,000 bytes. */
const MAX_BYTES = 7800
/** Under load, news goes out at most this often. */
export const GATHER_MS = 2

/** Each schema has a channel, and a channel's name has at most 63 bytes. */
export const channelOf = (schema: string): string => `tpos ${schema}`.slice(0, 63)

export function notifying(schema: string, payloads: readonly string[]): Sql {
  return sql`SELECT pg_notify(${channelOf(schema)}, value) FROM jsonb_array_elements_text(${payloads})`
}

/** The payload of one NOTIFY. `from` names a sender that listens for news too. */
interface NewsPayload extends News {
  readonly from?: string
}

export function laneNews({ keyword, priority }: Lane, delayMs: number): NonNullable<News['lanes']>[number] {
  return [keyword, priority, Math.min(delayMs, 2 ** 31)]
}

/** The job is not ready to be claimed until a survey has given it its keyword, or cancelled the jobs that it replaces. */
export function needsSurvey({ unlisted, debounce }: NewJob): boolean {
  return unlisted !== undefined || debounce !== undefined
}

/** The news in a notification, or nothing if some other program has used the channel. */
export function readNews(payload = ''): NewsPayload | undefined {
  try {
    return Object(JSON.parse(payload))
  } catch {
    return undefined
  }
}

/** Gathers what the other nodes should hear of this node's commits. Nodes also poll, so lost news only delays them. */
export class Outbox {
  private readonly lanes = new Map<string, ReturnType<typeof laneNews>>()
  private readonly lists = { ended: new Set<string>(), mail: new Set<string>(), turns: new Set<string>() }
  private survey = false

  get isEmpty(): boolean {
    return !this.survey && this.lanes.size === 0 && Object.values(this.lists).every(({ size }) => size === 0)
  }

  add(news: News): void {
    this.survey ||= news.survey ?? false
    for (const lane of news.lanes ?? []) {
      const name = `${lane[2] > 0} ${lane[1]} ${lane[0]}`
      if (lane[2] < (this.lanes.get(name)?.[2] ?? Infinity)) this.lanes.set(name, lane)
    }
    for (const list of ['ended', 'mail', 'turns'] as const)
      for (const name of news[list] ?? []) this.lists[list].add(name)
  }

  addCommits(units: readonly Commit[], verdicts: readonly Verdict[]): void {
    for (const [i, { submits, change, letters, dialog }] of units.entries()) {
      // A debounce may have cancelled the job in place of settling it.
      if (change?.to === 'settled' && verdicts[i] === 'superseded') this.add({ ended: [change.id] })
      if (verdicts[i] !== 'committed') continue
      const queued = submits?.filter(({ lease, result }) => !lease && result === undefined) ?? []
      const lanes = queued.filter(({ unlisted }) => !unlisted).map((job) => laneNews(job, job.delayMs))
      if (change?.to === 'next' && !change.joins) lanes.push(laneNews(change.step, change.delayMs))
      this.add({
        lanes,
        survey:
          queued.some(needsSurvey) || change?.to === 'retry' || change?.to === 'released' || change?.to === 'postponed',
        ended: change?.to === 'done' || change?.to === 'failed' ? [change.id] : undefined,
        mail: letters?.map(({ mailbox }) => mailbox),
        turns: dialog && [dialog.terminal],
      })
    }
  }

  /** Empties the outbox into payloads that each fit one NOTIFY. */
  take(from: string): string[] {
    let notice: Record<string, unknown> = { from, survey: this.survey }
    const notices = [notice]
    let bytes = 0
    for (const [list, items] of Object.entries({ lanes: this.lanes, ...this.lists })) {
      for (const item of items.values()) {
        const size = Buffer.byteLength(JSON.stringify(item)) + 1
        if (size > MAX_BYTES) continue
        if (bytes + size > MAX_BYTES) {
          notice = { from }
          notices.push(notice)
          bytes = 0
        }
        notice[list] ??= []
        ;(notice[list] as unknown[]).push(item)
        bytes += size
      }
      items.clear()
    }
    this.survey = false
    return notices.map((each) => JSON.stringify(each))
  }
}
