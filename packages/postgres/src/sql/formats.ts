// Puts the .sql files together into the migration for each format of the schema.
/// <reference path="./sql-files.d.ts" />
import tables from './format-1/1-tables.sql?raw'
import basics from './format-1/2-basics.sql?raw'
import reads from './format-1/3-reads.sql?raw'
import commits from './format-1/4-commits.sql?raw'
import jobs from './format-1/5-jobs.sql?raw'
import schemaName from './format-2/1-schema-name.sql?raw'
import submit from './format-2/2-submit.sql?raw'
import jobsAndKeys from './format-2/3-jobs-and-keys.sql?raw'
import unfoldedWrites from './format-2/4-unfolded-writes.sql?raw'
import commitCheck from './format-2/5-commit-check.sql?raw'
import commitWithSql from './format-2/6-commit-with-sql.sql?raw'
import startMarks from './format-2/7-start-marks.sql?raw'

/** What a file may name as `:name`, as in psql. Released migrations use these values, so none may change. */
const VARIABLES = {
  /**
   * For each function that names a table. Its statements go from a short list into an index. A plan is kept for as long
   * as the connection, so the plan must not depend on how small a table was when the plan was made.
   */
  settings: `SET search_path FROM CURRENT SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off
  SET enable_mergejoin = off SET jit = off SET plan_cache_mode = force_generic_plan`,
  /** The class of the advisory locks that show which keys an application's open transaction has used. */
  key_locks: 0x74706f6b,
  /** The class of the advisory locks that show which witnesses are alive. */
  witness_locks: 0x74706f77,
}

const VARIABLE = new RegExp(`:(${Object.keys(VARIABLES).join('|')})\\b`, 'g')
const BLOCK_COMMENT = /^\/\*.*?\*\/\n+/gms

/** The text to send for some files. Block comments are left out, so that even a released file can be explained better. */
function script(...files: string[]): string {
  const bodies = files.map((file) => file.replaceAll('\r\n', '\n').replace(BLOCK_COMMENT, '').trim())
  return `\n${bodies.join('\n\n')}`.replace(VARIABLE, (_, name: keyof typeof VARIABLES) => `${VARIABLES[name]}`)
}

/** A schema of format N has had the first N migrations. The text of a released migration never changes. */
export const MIGRATIONS: readonly string[] = [
  script(tables) + script(basics, reads, commits, jobs),
  script(schemaName, submit, jobsAndKeys, unfoldedWrites, commitCheck, commitWithSql, startMarks),
]
