/*
 * Counts the jobs of each keyword and status. Each statement that changes jobs appends what it has added and taken
 * away, so no row is hot, and a SERIALIZABLE transaction reads nothing. Running jobs are few, and are counted from
 * their index instead.
 *
 * Trigger functions run as their owner, so that a role which could submit jobs needs no right to the new tables.
 */

CREATE TABLE job_counts (keyword text COLLATE "C" NOT NULL, status text COLLATE "C" NOT NULL, n bigint NOT NULL)
  WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);

INSERT INTO job_counts SELECT keyword, status, count(*) FROM jobs WHERE status <> 'running' AND :is_job GROUP BY 1, 2;

CREATE FUNCTION count_jobs() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN
    INSERT INTO job_counts SELECT keyword, status, count(*) FROM new_jobs WHERE status <> 'running' AND :is_job GROUP BY 1, 2;
  ELSIF TG_OP = 'DELETE' THEN
    INSERT INTO job_counts SELECT keyword, status, -count(*) FROM old_jobs WHERE status <> 'running' AND :is_job GROUP BY 1, 2;
  ELSE
    INSERT INTO job_counts SELECT keyword, status, sum(n) FROM (
      SELECT keyword, status, 1 AS n FROM new_jobs WHERE status <> 'running' AND :is_job
      UNION ALL SELECT keyword, status, -1 FROM old_jobs WHERE status <> 'running' AND :is_job) changes
    GROUP BY 1, 2 HAVING sum(n) <> 0;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER count_inserts AFTER INSERT ON jobs REFERENCING NEW TABLE new_jobs EXECUTE FUNCTION count_jobs();
CREATE TRIGGER count_updates AFTER UPDATE ON jobs REFERENCING OLD TABLE old_jobs NEW TABLE new_jobs EXECUTE FUNCTION count_jobs();
CREATE TRIGGER count_deletes AFTER DELETE ON jobs REFERENCING OLD TABLE old_jobs EXECUTE FUNCTION count_jobs();

-- Replaces the rows with their sums, unless there are few or another transaction is doing so.
CREATE FUNCTION compact_counts() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF (SELECT count(*) - count(DISTINCT keyword || status) < 64 FROM job_counts) THEN RETURN; END IF;
  IF NOT pg_try_advisory_xact_lock(:turn_locks, 'job_counts'::regclass::oid::integer) THEN RETURN; END IF;
  WITH parts AS (DELETE FROM job_counts RETURNING *)
  INSERT INTO job_counts SELECT keyword, status, sum(n) FROM parts GROUP BY 1, 2 HAVING sum(n) <> 0;
END $$;

CREATE INDEX jobs_due ON jobs (keyword, greatest(due_at, submitted_at)) WHERE status IN ('waiting', 'suspect');

-- The counts of each keyword. The running jobs that `unstarted` names count as waiting.
CREATE FUNCTION backlog(unstarted jsonb, ended_ms bigint, failed_ms bigint)
RETURNS TABLE (keyword text, waiting bigint, delayed bigint, running bigint, failed bigint, "oldestMs" bigint)
LANGUAGE plpgsql STABLE :settings SET enable_sort = off AS $$
#variable_conflict use_column
BEGIN
  RETURN QUERY SELECT c.keyword, c.waiting, c.delayed, c.running, c.failed, greatest(0, now_ms() - least(c.due, (
    SELECT greatest(due_at, submitted_at) FROM jobs j WHERE j.keyword = c.keyword AND status IN ('waiting', 'suspect') ORDER BY 1 LIMIT 1)))
  FROM (
    SELECT keyword, min(due) FILTER (WHERE status = 'waiting') AS due,
      coalesce(sum(n) FILTER (WHERE status IN ('waiting', 'suspect')), 0)::bigint AS waiting,
      coalesce(sum(n) FILTER (WHERE status = 'delayed'), 0)::bigint AS delayed,
      coalesce(sum(n) FILTER (WHERE status = 'running'), 0)::bigint AS running,
      coalesce(sum(n) FILTER (WHERE status = 'failed'), 0)::bigint AS failed
    FROM (
      SELECT keyword, status, n, NULL::bigint AS due FROM job_counts
      UNION ALL SELECT keyword, CASE WHEN unstarted ? id THEN 'waiting' ELSE status END, 1, greatest(due_at, submitted_at)
        FROM jobs WHERE status = 'running'
      UNION ALL (SELECT keyword, status, -1, NULL FROM jobs WHERE status = 'failed' AND ended_at <= now_ms() - failed_ms
        AND is_past_retention(status, key, fingerprint, ended_at, ended_ms, failed_ms) ORDER BY ended_at)) parts
    GROUP BY keyword) c
  WHERE c.waiting + c.delayed + c.running + c.failed > 0 ORDER BY 1;
END $$;
