/*
 * What a job keeps outside its unit: its progress, and the values of `tx.once`. Notes are apart from the job's row, so
 * that writing a note never collides with the unit's own SQL.
 */

-- A job's progress has the step -1 and the empty name.
CREATE TABLE notes (
  lease bigint NOT NULL,
  step integer NOT NULL,
  id text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  value text NOT NULL,
  PRIMARY KEY (id, step, name)
);

CREATE FUNCTION write_notes(given jsonb) RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  -- A job that has ended may be swept at any moment, so its row is locked to leave no note behind.
  INSERT INTO notes AS old SELECT DISTINCT ON (n.id, n.step, n.name) n.lease, n.step, n.id, n.name, n.value
  FROM ROWS FROM (jsonb_to_recordset(given) AS (id text COLLATE "C", lease bigint, step integer, name text COLLATE "C", value text))
    WITH ORDINALITY n (id, lease, step, name, value, place)
  WHERE (SELECT ended_at IS NULL FROM jobs WHERE id = n.id) OR (SELECT true FROM jobs WHERE id = n.id FOR KEY SHARE)
  ORDER BY n.id, n.step, n.name, CASE WHEN n.step < 0 THEN -n.lease END, CASE WHEN n.step < 0 THEN -n.place ELSE n.place END
  ON CONFLICT (id, step, name) DO UPDATE SET lease = excluded.lease, value = excluded.value WHERE old.step < 0 AND old.lease <= excluded.lease;
  IF given @? '$[*] ? (@.step > 0)' THEN
    DELETE FROM notes old USING jsonb_to_recordset(given) n (id text, step integer)
    WHERE n.step > 0 AND old.id = n.id AND old.step >= 0 AND old.step < n.step;
  END IF;
END $$;

CREATE FUNCTION drop_notes() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER :settings AS $$
BEGIN
  IF EXISTS (SELECT FROM old_jobs) THEN DELETE FROM notes WHERE id = ANY (ARRAY(SELECT id FROM old_jobs)); END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER drop_notes AFTER DELETE ON jobs REFERENCING OLD TABLE old_jobs EXECUTE FUNCTION drop_notes();
