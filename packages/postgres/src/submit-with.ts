import { badConfig } from '@tpos/protocol'
import { keyReused, type NewJob, type News, type Retention, type SqlClient } from '@tpos/store'
import type { Address } from './address.js'
import { jobRow } from './commit-rounds.js'
import { channelOf, laneNews, needsSurvey } from './news.js'
import { checkSchemaName } from './sql/schema-name.js'
import { identifier, sql } from './sql/text.js'

/** Queues a job in the application's own transaction, whose commit also sends the news. */
export async function submitWith(
  client: SqlClient,
  job: NewJob,
  address: Address,
  retention: Retention,
): Promise<void> {
  const { schema } = address
  const news: News = needsSurvey(job) ? { survey: true } : { lanes: [laneNews(job, job.delayMs)] }
  const { text } = sql`SELECT ${checkSchemaName(schema)},
    ${identifier(schema)}.submit($1, ${retention.endedMs}, ${retention.failedMs}, ${channelOf(schema)}, $2) AS queued`
  const values = [JSON.stringify(jobRow(0, job)), address.listens ? JSON.stringify(news) : '']
  const { rows } = await client.query(text, values).catch((cause) => {
    if (Object(cause).code !== '3F000') throw cause
    throw badConfig(`\`client\` must be connected to the store's own database, ${address.shown}.`, { cause })
  })
  if (!Object(rows[0]).queued) throw keyReused(job.keyword, job.key as string)
}
