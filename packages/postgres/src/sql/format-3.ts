// The files of format 3, in the order in which they run.
/// <reference path="./sql-files.d.ts" />
import jobColumns from './format-3/01-job-columns.sql?raw'
import counts from './format-3/02-counts.sql?raw'
import lists from './format-3/03-lists.sql?raw'
import slices from './format-3/04-slices.sql?raw'
import notes from './format-3/05-notes.sql?raw'
import events from './format-3/06-events.sql?raw'
import debounces from './format-3/07-debounces.sql?raw'
import joins from './format-3/08-joins.sql?raw'
import commits from './format-3/10-commits.sql?raw'
import commitWithSql from './format-3/11-commit-with-sql.sql?raw'
import rates from './format-3/12-rates.sql?raw'
import limits from './format-3/13-limits.sql?raw'
import groups from './format-3/14-groups.sql?raw'
import claims from './format-3/15-claims.sql?raw'
import keywords from './format-3/16-keywords.sql?raw'
import olderNodes from './format-3/17-older-nodes.sql?raw'
import schedules from './format-3/18-schedules.sql?raw'
import survey from './format-3/19-survey.sql?raw'
import conversations from './format-3/20-conversations.sql?raw'

export const FORMAT_3: readonly string[] = [
  jobColumns,
  counts,
  lists,
  slices,
  notes,
  events,
  debounces,
  joins,
  commits,
  commitWithSql,
  rates,
  limits,
  groups,
  claims,
  keywords,
  olderNodes,
  schedules,
  survey,
  conversations,
]
