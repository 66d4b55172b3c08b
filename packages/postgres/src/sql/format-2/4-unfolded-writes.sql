/*
 * Defers the record writes of a unit with SQL of its own. Such a unit commits in a SERIALIZABLE transaction with an old
 * snapshot. There tpos must update no row that has changed since the snapshot, so the unit leaves its record writes in
 * the table unfolded. To fold is to move those writes into records. tx-sql/session-commit.ts describes the steps.
 */

-- The record writes of the last unit with SQL, from its commit until the writes are moved into records. A unit that
-- adds the row holds the record lock, and has seen the previous row folded. So records always holds a state that once
-- existed.
CREATE TABLE unfolded (slot smallint PRIMARY KEY, writes jsonb NOT NULL)
  WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);

-- Returns whether this transaction moved anything. Folding needs no record lock, as it changes no record's value.
CREATE FUNCTION fold() RETURNS boolean LANGUAGE plpgsql :settings AS $$
DECLARE
  moved jsonb;
BEGIN
  IF NOT EXISTS (SELECT FROM unfolded WHERE slot = 0) THEN RETURN false; END IF;
  DELETE FROM unfolded WHERE slot = 0 RETURNING writes INTO moved;
  IF NOT FOUND THEN RETURN false; END IF;
  PERFORM apply(moved, '', '{}');
  RETURN true;
END $$;

-- Nodes of format 1 call these three functions by their old names, and so fold too.
ALTER FUNCTION read RENAME TO read_folded;
ALTER FUNCTION stale RENAME TO stale_folded;
ALTER FUNCTION commit_rounds RENAME TO commit_folded;

CREATE FUNCTION read(queries jsonb) RETURNS TABLE (answer text, digest text) LANGUAGE plpgsql :settings AS $$
BEGIN
  IF NOT fold() THEN
    RETURN QUERY SELECT * FROM read_folded(queries);
    RETURN;
  END IF;
  SET LOCAL synchronous_commit = off;
  -- A snapshot's name leaves out this transaction's own writes, so a reader that sees other values could get the same
  -- name.
  RETURN QUERY SELECT CASE WHEN r.place = 1 THEN pg_current_xact_id()::text ELSE r.answer END, r.digest
    FROM read_folded(queries) WITH ORDINALITY r (answer, digest, place);
END $$;

CREATE FUNCTION stale(evidence jsonb) RETURNS SETOF integer LANGUAGE plpgsql :settings AS $$
BEGIN
  PERFORM fold();
  RETURN QUERY SELECT * FROM stale_folded(evidence);
END $$;

CREATE FUNCTION commit_rounds(rounds jsonb, me text, ended_ms bigint, failed_ms bigint) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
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
