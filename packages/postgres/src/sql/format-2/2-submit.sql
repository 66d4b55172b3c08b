/*
 * Submits a job in the application's own transaction.
 */

-- Queues one job, and never aborts the transaction over a key. Returns false if the key has other input. With empty
-- news, notifies nobody.
CREATE OR REPLACE FUNCTION submit(job jsonb, ended_ms bigint, failed_ms bigint, channel text, news text) RETURNS boolean
LANGUAGE plpgsql :settings AS $$
BEGIN
  IF NOT job ? 'key' THEN
    PERFORM insert_jobs(jsonb_build_array(job), '{}');
  ELSE
    PERFORM pg_advisory_xact_lock_shared(:key_locks, hashtext(job->>'id'));
    DELETE FROM jobs WHERE id = job->>'id' AND has_expired(status, ended_at, ended_ms, failed_ms);
    BEGIN
      PERFORM insert_jobs(jsonb_build_array(job), '{}');
    EXCEPTION WHEN unique_violation THEN
      IF NOT EXISTS (SELECT FROM jobs WHERE id = job->>'id') THEN
        RAISE 'another transaction has just used this key' USING ERRCODE = 'serialization_failure';
      END IF;
    END;
    IF (SELECT fingerprint <> job->>'fingerprint' FROM jobs WHERE id = job->>'id') THEN RETURN false; END IF;
  END IF;
  IF news <> '' THEN PERFORM pg_notify(channel, news); END IF;
  RETURN true;
END $$;
