import { SETTINGS } from '../functions.js'

/** The class of the advisory locks that show which witnesses are alive. */
const WITNESS_LOCKS = 0x74706f77

/**
 * Format 2, for units with SQL of their own. Such a unit commits in a SERIALIZABLE transaction with an old snapshot.
 * There tpos must read no table, since each read is a predicate lock that unrelated units collide with, and must
 * update no row that has changed since the snapshot. `session-commit.ts` describes the steps.
 */
export const UNITS = `
-- The record writes of the last unit with SQL, from its commit until they are moved into records. Each unit that adds
-- the row has the turn, and has seen the row before it folded. So records always holds a state that once was.
CREATE TABLE unfolded (slot smallint PRIMARY KEY, writes jsonb NOT NULL)
  WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);

-- Witnesses read this table, and units pretend to write it. The one row ends their scan.
CREATE TABLE witnessed ()
  WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);
INSERT INTO witnessed DEFAULT VALUES;

-- Start marks that cannot go in the job's own row, because a transaction with an older snapshot has yet to update that row.
CREATE TABLE start_marks (id text COLLATE "C" PRIMARY KEY, lease bigint NOT NULL);

-- Says whether this transaction moved anything. It needs no turn, as it changes no record's value.
CREATE FUNCTION fold() RETURNS boolean LANGUAGE plpgsql ${SETTINGS} AS $$
DECLARE
  moved jsonb;
BEGIN
  IF NOT EXISTS (SELECT FROM unfolded WHERE slot = 0) THEN RETURN false; END IF;
  DELETE FROM unfolded WHERE slot = 0 RETURNING writes INTO moved;
  IF NOT FOUND THEN RETURN false; END IF;
  PERFORM apply(moved, '', '{}');
  RETURN true;
END $$;

-- Nodes of format 1 call these three by their old names, and so fold too.
ALTER FUNCTION read RENAME TO read_folded;
ALTER FUNCTION stale RENAME TO stale_folded;
ALTER FUNCTION commit_rounds RENAME TO commit_folded;

CREATE FUNCTION read(queries jsonb) RETURNS TABLE (answer text, digest text) LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  IF NOT fold() THEN
    RETURN QUERY SELECT * FROM read_folded(queries);
    RETURN;
  END IF;
  SET LOCAL synchronous_commit = off;
  -- A snapshot's name leaves out this transaction's own writes, so a reader that sees other values could have the same.
  RETURN QUERY SELECT CASE WHEN r.place = 1 THEN pg_current_xact_id()::text ELSE r.answer END, r.digest
    FROM read_folded(queries) WITH ORDINALITY r (answer, digest, place);
END $$;

CREATE FUNCTION stale(evidence jsonb) RETURNS SETOF integer LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  PERFORM fold();
  RETURN QUERY SELECT * FROM stale_folded(evidence);
END $$;

CREATE FUNCTION commit_rounds(rounds jsonb, me text, ended_ms bigint, failed_ms bigint) RETURNS jsonb LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  IF rounds @? '$[*].puts' OR rounds @? '$[*].adds' OR rounds @? '$[*].reads' OR rounds @? '$[*].scans' THEN
    PERFORM fold();
    -- A unit with SQL on a node of format 1 must collide with a row that its snapshot hides.
    IF current_setting('transaction_isolation') = 'serializable' THEN
      INSERT INTO unfolded VALUES (0, '{}');
      DELETE FROM unfolded WHERE slot = 0;
    END IF;
  END IF;
  RETURN commit_folded(rounds, me, ended_ms, failed_ms);
END $$;

-- Judges a unit with SQL from outside its transaction. It also names the jobs that the unit submits and that exist already.
CREATE FUNCTION judge_apart(round jsonb, me text, ended_ms bigint, failed_ms bigint, OUT reasons jsonb, OUT repeats jsonb)
LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  IF round ?| '{reads,scans,puts,adds}' THEN PERFORM fold(); END IF;
  reasons := judge(round, me, ended_ms, failed_ms);
  SELECT coalesce(jsonb_agg(n.id), '[]') INTO repeats FROM jsonb_to_recordset(round->'named') n (id text, fingerprint text, begins boolean)
  WHERE NOT n.begins AND (SELECT fingerprint = n.fingerprint FROM jobs WHERE id = n.id);
END $$;

CREATE FUNCTION bear_witness(witness integer) RETURNS void LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(${WITNESS_LOCKS}, witness);
  PERFORM FROM witnessed LIMIT 1;
END $$;

-- Writes what an open witness has read. From then on PostgreSQL lets this transaction commit only if no other has changed
-- what it read and committed first. The conflict outlasts the rollback of the write.
CREATE FUNCTION face_witness(witness integer) RETURNS void LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  BEGIN
    INSERT INTO witnessed DEFAULT VALUES;
    RAISE SQLSTATE 'TP005';
  EXCEPTION WHEN SQLSTATE 'TP005' THEN
  END;
  IF pg_try_advisory_xact_lock(${WITNESS_LOCKS}, witness) THEN
    RAISE 'a second connection, which the unit needed, was lost' USING ERRCODE = 'TP004';
  END IF;
END $$;

-- Applies one unit inside its own SQL transaction. ON CONFLICT and ctid find rows without a predicate lock.
CREATE FUNCTION commit_rounds_with_sql(round jsonb, me text) RETURNS void LANGUAGE plpgsql ${SETTINGS} SET enable_tidscan = on AS $$
DECLARE
  change jsonb := round->'changes'->0;
  dialog jsonb := round->'dialogs'->0;
  is_done boolean := change->>'to' = 'done';
  delay bigint := (change->>'delay')::bigint;
  new_status text;
  place tid;
BEGIN
  IF pg_client_encoding() <> 'UTF8' THEN
    RAISE 'the unit has set client_encoding to %, which would garble what it stores. Leave it at UTF8', pg_client_encoding()
      USING ERRCODE = 'invalid_parameter_value';
  END IF;
  IF current_setting('synchronous_commit') = 'off' THEN SET LOCAL synchronous_commit = on; END IF;
  IF change IS NOT NULL THEN
    INSERT INTO jobs AS j (seq, id, status, submitted_at, priority, steps, keyword, terms, input, state, outcome)
    VALUES (0, change->>'id', 'gone', 0, 0, 0, '', '', '', '', '')
    ON CONFLICT (id) DO UPDATE SET
      status = CASE WHEN is_done THEN 'done' WHEN delay > 0 THEN 'delayed' ELSE 'waiting' END,
      due_at = CASE WHEN delay > 0 THEN now_ms() + delay + 1 END,
      ended_at = CASE WHEN is_done THEN now_ms() END,
      steps = j.steps + 1,
      tries = CASE WHEN is_done THEN j.tries + 1 ELSE 0 END,
      crashes = CASE WHEN is_done THEN j.crashes ELSE 0 END,
      started = is_done AND j.started,
      keyword = coalesce(change->>'keyword', j.keyword),
      priority = coalesce((change->>'priority')::integer, j.priority),
      terms = CASE WHEN is_done THEN '' ELSE j.terms END,
      input = coalesce(change->>'input', ''),
      state = coalesce(change->>'state', ''),
      outcome = coalesce(change->>'outcome', '')
    WHERE j.status = 'running' AND j.lease = (change->>'lease')::bigint AND j.node = me
    RETURNING j.status INTO new_status;
    IF coalesce(new_status, 'gone') = 'gone' THEN RAISE 'the lease of the job is lost' USING ERRCODE = 'TP003'; END IF;
  END IF;
  IF round ?| '{puts,adds}' THEN
    -- A value that the column would refuse must fail this unit, and not whoever folds.
    PERFORM count(nullif(w.v, '')::json) FROM jsonb_to_recordset(round->'puts') w (v text);
    INSERT INTO unfolded SELECT 0, jsonb_object_agg(key, value) FROM jsonb_each(round) WHERE key IN ('puts', 'deletes', 'adds');
  END IF;
  IF round ? 'jobs' THEN
    INSERT INTO jobs (id, status, keyword, priority, user_name, key, fingerprint, steps, submitted_at, due_at, ended_at, home,
      terms, input, state, outcome)
    SELECT n.id, CASE WHEN n.result IS NOT NULL THEN 'done' WHEN n.delay > 0 THEN 'delayed' ELSE 'waiting' END, n.keyword,
      n.priority, n."user", n.key, n.fingerprint, n.steps, now_ms(), CASE WHEN n.delay > 0 THEN now_ms() + n.delay + 1 END,
      CASE WHEN n.result IS NOT NULL THEN now_ms() END, n.home, n.terms, n.input, n.state, coalesce(n.result, '')
    FROM jsonb_to_recordset(round->'jobs') n (id text, keyword text, priority integer, "user" text, key text, fingerprint text,
      steps integer, delay bigint, home text, terms text, input text, state text, result text);
  END IF;
  IF dialog IS NOT NULL THEN
    INSERT INTO conversations VALUES (dialog->>'terminal', coalesce(dialog->>'prompt', ''), coalesce(dialog->>'keyword', ''),
      least(now_ms() + (dialog->>'expiry')::bigint, 9007199254740991), coalesce(dialog->>'state', ''), coalesce(dialog->>'turn', ''))
    ON CONFLICT (terminal) DO UPDATE SET (prompt, keyword, expires_at, state, turn)
      = (excluded.prompt, excluded.keyword, excluded.expires_at, excluded.state, excluded.turn)
    RETURNING ctid INTO place;
    IF dialog->>'prompt' IS NULL THEN DELETE FROM conversations WHERE ctid = place; END IF;
  END IF;
  IF round ? 'letters' THEN PERFORM apply(jsonb_build_object('letters', round->'letters'), me, '{}'); END IF;
END $$;

-- False if the lease is lost. Locking a row makes no new version of it.
CREATE FUNCTION mark_start(its_id text, its_lease bigint, me text) RETURNS boolean LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  PERFORM FROM jobs WHERE id = its_id AND status = 'running' AND lease = its_lease AND node = me FOR UPDATE;
  IF NOT FOUND THEN RETURN false; END IF;
  INSERT INTO start_marks VALUES (its_id, its_lease) ON CONFLICT (id) DO UPDATE SET lease = its_lease;
  RETURN true;
END $$;

-- Takes back the recovery of a dead node's job that has a start mark, and puts the mark where the next recovery will see it.
CREATE FUNCTION honour_start_mark() RETURNS trigger LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  UPDATE jobs SET status = OLD.status, crashes = OLD.crashes, started = true
  WHERE id = OLD.id AND EXISTS (SELECT FROM start_marks m WHERE m.id = OLD.id AND m.lease = OLD.lease);
  RETURN NULL;
END $$;
CREATE TRIGGER honour_start_mark AFTER UPDATE ON jobs FOR EACH ROW
  WHEN (NEW.crashes > OLD.crashes AND NEW.status <> 'failed') EXECUTE FUNCTION honour_start_mark();

CREATE FUNCTION tidy_after_sql() RETURNS void LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  PERFORM fold();
  DELETE FROM start_marks WHERE ctid = ANY (ARRAY(SELECT m.ctid FROM start_marks m
    WHERE (SELECT status = 'running' AND lease = m.lease FROM jobs WHERE id = m.id) IS NOT TRUE FOR UPDATE SKIP LOCKED));
END $$;`
