/*
 * The values that the change `c` gives to the job `j`. Both kinds of commit include this text.
 */

CASE WHEN c.joins OR c.delay > 0 THEN 'delayed' WHEN c."to" IN ('done', 'failed') THEN c."to"
  WHEN c."to" IN ('started', 'settled') THEN 'running' WHEN c."to" IN ('released', 'postponed') THEN ready_status(j.crashes) ELSE 'waiting' END AS status,
CASE WHEN c.joins OR c."to" IN ('done', 'failed') THEN NULL WHEN c.delay > 0 THEN now_ms() + c.delay + 1
  WHEN c."to" IN ('next', 'retry', 'postponed') THEN now_ms() ELSE j.due_at END AS due_at,
CASE WHEN c."to" IN ('done', 'failed') THEN now_ms() END AS ended_at,
j.steps + (c."to" IN ('done', 'next'))::integer AS steps,
CASE WHEN c."to" = 'next' THEN 0 ELSE j.tries + (c.outcome IS NOT NULL)::integer END AS tries,
CASE WHEN c."to" = 'next' THEN 0 ELSE j.crashes END AS crashes,
CASE WHEN c."to" = 'next' THEN 0 ELSE j.claims END AS claims,
CASE WHEN c."to" IN ('next', 'released', 'postponed') THEN false ELSE j.started OR c."to" = 'started' END AS started,
CASE WHEN c.joins THEN j.steps + 1 ELSE j.join_step END AS join_step,
CASE WHEN c."to" <> 'settled' THEN j.debounce END AS debounce,
coalesce(c.keyword, j.keyword) AS keyword,
coalesce(c.priority, j.priority) AS priority,
CASE WHEN c."to" = 'done' THEN '' ELSE j.terms END AS terms,
CASE WHEN c."to" = 'done' THEN '' ELSE coalesce(c.input, j.input) END AS input,
CASE WHEN c."to" = 'done' THEN '' ELSE coalesce(c.state, j.state) END AS state,
CASE WHEN c."to" = 'next' THEN '' ELSE coalesce(c.outcome, j.outcome) END AS outcome
