/*
 * Cancels and retries jobs, singly and in slices.
 */

-- The caller has locked the rows, and checked their status.
CREATE FUNCTION change_jobs(verb text, ids text[]) RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  IF verb = 'cancel' THEN
    UPDATE jobs SET status = 'cancelled', ended_at = now_ms(), terms = '', input = '', state = '', debounce = NULL WHERE id = ANY (ids);
  ELSE
    UPDATE jobs SET status = 'waiting', tries = 0, crashes = 0, started = false, due_at = now_ms(), ended_at = NULL, home = NULL
    WHERE id = ANY (ids);
  END IF;
END $$;

-- A slice waits only for its first job, while it holds no other, and so cannot be part of a deadlock. The next slice
-- starts at the first job that was locked. A retry stops there, since a later job could fail again and be retried twice.
CREATE FUNCTION change_slice(verb text, filter jsonb, most integer, bounds jsonb, ended_ms bigint, failed_ms bigint) RETURNS jsonb
LANGUAGE plpgsql :settings AS $$
DECLARE
  high bigint := coalesce((bounds->>1)::bigint, pg_sequence_last_value(pg_get_serial_sequence('jobs', 'seq')::regclass), 0);
  ids text[] := page_of_jobs(filter, coalesce((bounds->>0)::bigint, 0), high, most, ended_ms, failed_ms);
  locked text[];
  first_skipped bigint;
  last_seen bigint;
  changed jsonb;
BEGIN
  PERFORM FROM jobs WHERE id = ids[1] FOR UPDATE;
  locked := ARRAY(SELECT id FROM jobs WHERE id = ANY (ids) FOR UPDATE SKIP LOCKED);
  SELECT min(seq + 0) FILTER (WHERE id NOT IN (SELECT unnest(locked))), max(seq + 0) INTO first_skipped, last_seen FROM jobs WHERE id = ANY (ids);
  SELECT array_agg(id), jsonb_agg(jsonb_build_object('id', id, 'keyword', keyword, 'priority', priority, 'steps', steps) ORDER BY seq)
  INTO locked, changed FROM jobs
  WHERE id = ANY (locked) AND fits_filter(filter, id, status, keyword, user_name, group_name)
    AND (verb = 'cancel' OR first_skipped IS NULL OR seq < first_skipped);
  PERFORM change_jobs(verb, locked);
  RETURN jsonb_strip_nulls(jsonb_build_object('changed', coalesce(changed, '[]'), 'next', CASE
    WHEN first_skipped IS NOT NULL OR cardinality(ids) = most
    THEN jsonb_build_array(coalesce(first_skipped - 1, last_seen, (bounds->>0)::bigint, 0), high) END));
END $$;
