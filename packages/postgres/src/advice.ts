import { sqlStateOf } from './database.js'
import { tlsAdviceFor } from './tls.js'

/** What to do about an error that kept the store from opening. */
export function adviceFor(error: unknown): string {
  // An error of TLS can come at any time, so `Database.explain` gives the advice for those errors.
  if (tlsAdviceFor(error)) return ''
  if (sqlStateOf(error) === '42501' && /^must be owner/.test(Object(error).message))
    return 'The schema has been renamed or needs an upgrade. Start one node as the role that owns its tables and functions.'
  if (sqlStateOf(error) === '42501') return 'The role needs CREATE on the database, or to own the schema.'
  if (/^SASL/.test(Object(error).message)) return 'Give the password in the URL, or in PGPASSWORD.'
  return 'Check the URL, and that the server is running.'
}
