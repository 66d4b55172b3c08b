/*
 * The assignments that make the change `c` to the job `j`. Both kinds of commit include this text.
 */

status = CASE WHEN c.joins OR c.delay > 0 THEN 'delayed' WHEN c."to" IN ('done', 'failed') THEN c."to"
  WHEN c."to" IN ('started', 'settled') THEN 'running' WHEN c."to" IN ('released', 'postponed') THEN ready_status(j.crashes) ELSE 'waiting' END,
due_at = CASE WHEN c.joins OR c."to" IN ('done', 'failed') THEN NULL WHEN c.delay > 0 THEN now_ms() + c.delay + 1
  WHEN c."to" IN ('next', 'retry', 'postponed') THEN now_ms() ELSE j.due_at END,
ended_at = CASE WHEN c."to" IN ('done', 'failed') THEN now_ms() END,
steps = j.steps + (c."to" IN ('done', 'next'))::integer,
tries = CASE WHEN c."to" = 'next' THEN 0 ELSE j.tries + (c.outcome IS NOT NULL)::integer END,
crashes = CASE WHEN c."to" = 'next' THEN 0 ELSE j.crashes END,
claims = CASE WHEN c."to" = 'next' THEN 0 ELSE j.claims END,
started = CASE WHEN c."to" IN ('next', 'released', 'postponed') THEN false ELSE j.started OR c."to" = 'started' END,
join_step = CASE WHEN c.joins THEN j.steps + 1 ELSE j.join_step END,
debounce = CASE WHEN c."to" <> 'settled' THEN j.debounce END,
keyword = coalesce(c.keyword, j.keyword),
priority = coalesce(c.priority, j.priority),
terms = CASE WHEN c."to" = 'done' THEN '' ELSE j.terms END,
input = CASE WHEN c."to" = 'done' THEN '' ELSE coalesce(c.input, j.input) END,
state = CASE WHEN c."to" = 'done' THEN '' ELSE coalesce(c.state, j.state) END,
outcome = CASE WHEN c."to" = 'next' THEN '' ELSE coalesce(c.outcome, j.outcome) END
