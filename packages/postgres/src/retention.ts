// Lets producers go by the retention of the executive that opened the store last.
import { DEFAULT_RETENTION, type Retention } from '@tpos/store'
import { type Sql, sql } from './sql/text.js'

/** A retention as statements take it: numbers, or SQL that looks them up. */
export type SqlRetention = { readonly [name in keyof Retention]: number | Sql }

export const RECORDED_RETENTION: SqlRetention = {
  endedMs: sql`coalesce((SELECT ended_ms FROM retention WHERE slot = 0), ${DEFAULT_RETENTION.endedMs})`,
  failedMs: sql`coalesce((SELECT failed_ms FROM retention WHERE slot = 0), ${DEFAULT_RETENTION.failedMs})`,
}

export function recordRetention({ endedMs, failedMs }: Retention): Sql {
  return sql`INSERT INTO retention VALUES (0, ${endedMs}, ${failedMs})
    ON CONFLICT (slot) DO UPDATE SET ended_ms = excluded.ended_ms, failed_ms = excluded.failed_ms`
}
