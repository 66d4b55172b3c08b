/*
 * Records that a `rerun: false` job with SQL of its own has started, so that the job fails after a crash and does not
 * start again. The last function is the periodic cleanup after units with SQL.
 */

-- Start marks that cannot go in the job's own row, because a transaction with an older snapshot has yet to update that row.
CREATE TABLE start_marks (id text COLLATE "C" PRIMARY KEY, lease bigint NOT NULL);

-- Returns false if the job's lease is lost. Locking the job's row makes no new version of the row.
CREATE FUNCTION mark_start(its_id text, its_lease bigint, me text) RETURNS boolean LANGUAGE plpgsql :settings AS $$
BEGIN
  PERFORM FROM jobs WHERE id = its_id AND status = 'running' AND lease = its_lease AND node = me FOR UPDATE;
  IF NOT FOUND THEN RETURN false; END IF;
  INSERT INTO start_marks VALUES (its_id, its_lease) ON CONFLICT (id) DO UPDATE SET lease = its_lease;
  RETURN true;
END $$;

-- Takes back the recovery of a dead node's job that has a start mark, and puts the mark where the next recovery will see it.
CREATE FUNCTION honour_start_mark() RETURNS trigger LANGUAGE plpgsql :settings AS $$
BEGIN
  UPDATE jobs SET status = OLD.status, crashes = OLD.crashes, started = true
  WHERE id = OLD.id AND EXISTS (SELECT FROM start_marks m WHERE m.id = OLD.id AND m.lease = OLD.lease);
  RETURN NULL;
END $$;
CREATE TRIGGER honour_start_mark AFTER UPDATE ON jobs FOR EACH ROW
  WHEN (NEW.crashes > OLD.crashes AND NEW.status <> 'failed') EXECUTE FUNCTION honour_start_mark();

CREATE FUNCTION tidy_after_sql() RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  PERFORM fold();
  DELETE FROM start_marks WHERE ctid = ANY (ARRAY(SELECT m.ctid FROM start_marks m
    WHERE (SELECT status = 'running' AND lease = m.lease FROM jobs WHERE id = m.id) IS NOT TRUE FOR UPDATE SKIP LOCKED));
END $$;
