/*
 * Checks a unit with SQL from a second connection, which sees the latest state. A witness is a transaction that the
 * second connection then keeps open, to make PostgreSQL order the unit by its commit. tx-sql/commit-checker.ts explains
 * how.
 */

-- Witnesses read this table, and units write to the table and roll the write back. The one row ends a witness's scan.
CREATE TABLE witnessed ()
  WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);
INSERT INTO witnessed DEFAULT VALUES;

-- Judges a unit with SQL from outside the unit's transaction. Also names the jobs that the unit submits and that exist
-- already.
CREATE FUNCTION judge_apart(round jsonb, me text, ended_ms bigint, failed_ms bigint, OUT reasons jsonb, OUT repeats jsonb)
LANGUAGE plpgsql :settings AS $$
BEGIN
  IF round ?| '{reads,scans,puts,adds}' THEN PERFORM fold(); END IF;
  reasons := judge(round, me, ended_ms, failed_ms);
  SELECT coalesce(jsonb_agg(n.id), '[]') INTO repeats FROM jsonb_to_recordset(round->'named') n (id text, fingerprint text, begins boolean)
  WHERE NOT n.begins AND (SELECT fingerprint = n.fingerprint FROM jobs WHERE id = n.id);
END $$;

CREATE FUNCTION bear_witness(witness integer) RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(:witness_locks, witness);
  PERFORM FROM witnessed LIMIT 1;
END $$;

-- Writes what an open witness has read. From then on PostgreSQL lets this transaction commit only if no other
-- transaction has changed what this one read and committed first. The conflict outlasts the rollback of the write.
CREATE FUNCTION face_witness(witness integer) RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  BEGIN
    INSERT INTO witnessed DEFAULT VALUES;
    RAISE SQLSTATE 'TP005';
  EXCEPTION WHEN SQLSTATE 'TP005' THEN
  END;
  IF pg_try_advisory_xact_lock(:witness_locks, witness) THEN
    RAISE 'a second connection, which the unit needed, was lost' USING ERRCODE = 'TP004';
  END IF;
END $$;
