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
import jobChange from './format-3/09-job-change.sql?raw'
import { FORMAT_3 } from './format-3.js'

const BLOCK_COMMENT = /^\/\*.*?\*\/\n+/gms

/** Block comments are left out, so that even a released file can be explained better. */
const bodyOf = (file: string): string => file.replaceAll('\r\n', '\n').replace(BLOCK_COMMENT, '').trim()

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
  /** The class of the advisory locks that each stand for a table. */
  turn_locks: 0x74706f74,
  /** With `settings`: an ORDER BY then picks the index that has that order. */
  in_index_order: 'SET enable_sort = off SET enable_incremental_sort = off',
  /** A job's group, which is empty if the job has none. */
  job_group: "(coalesce(group_name, user_name, ''))",
  job_size: 'octet_length(input) + octet_length(state) + octet_length(terms)',
  changed_values: bodyOf(jobChange),
  /** The names of those values, in their order. */
  changed_columns: Array.from(jobChange.matchAll(/ AS (\w+),?\r?$/gm), ([, name]) => name).join(', '),
  /** A row that is done and was never claimed only keeps the result of a call. */
  is_job: "(status <> 'done' OR lease > 0) AND NOT is_void",
  /** A job whose step has been tried, and that keeps its place in its group's order though it is in no lane. */
  is_paused: "(status = 'suspect' OR status = 'delayed' AND claims + tries > 0)",
}

const VARIABLE = new RegExp(`:(${Object.keys(VARIABLES).join('|')})\\b`, 'g')

/** The text to send for some files. */
function script(...files: string[]): string {
  const bodies = files.map(bodyOf)
  return `\n${bodies.join('\n\n')}`.replace(VARIABLE, (_, name: keyof typeof VARIABLES) => `${VARIABLES[name]}`)
}

/** A schema of format N has had the first N migrations. The text of a released migration never changes. */
export const MIGRATIONS: readonly string[] = [
  script(tables) + script(basics, reads, commits, jobs),
  script(schemaName, submit, jobsAndKeys, unfoldedWrites, commitCheck, commitWithSql, startMarks),
  script(...FORMAT_3),
]
