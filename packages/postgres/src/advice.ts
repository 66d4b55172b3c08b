import { stateOf } from './database.js'

/** What to do about an error that kept the store from opening. */
export function adviceFor(error: unknown): string {
  if (stateOf(error) === '42501') return 'The role needs CREATE on the database, or to own the schema.'
  if (/^SASL/.test(Object(error).message)) return 'Give the password in the URL, or in PGPASSWORD.'
  return 'Check the URL, and that the server is running.'
}
