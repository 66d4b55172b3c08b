/*
 * What is left to do after a write, for joins and debounces. The write itself only appends a row here, which a
 * SERIALIZABLE transaction can do without a read. One transaction at a time then works the rows off, and sees all that
 * has committed. So two jobs of a join that end at once cannot each leave the other to wake the join.
 *
 *   opened     The job `id` has begun a join of `children`. With no children, the job's row has been deleted.
 *   changed    The joined job `id` has ended, or has been retried.
 *   gone       The row of the joined job `id` has been deleted. The event has how the job stood.
 *   debounced  The job numbered `job_seq` has been stored under the debounce name `id`.
 */

CREATE TABLE job_events (
  seq bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  job_seq bigint,
  steps integer,
  kind text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  children text[],
  keyword text,
  status text,
  outcome text
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);
CREATE INDEX job_events_by_id ON job_events (id) WHERE kind IN ('gone', 'debounced');

CREATE FUNCTION add_job_event() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN
    INSERT INTO job_events (kind, id, job_seq) VALUES ('debounced', NEW.debounce, NEW.seq);
  ELSIF TG_OP = 'UPDATE' THEN
    INSERT INTO job_events (kind, id) VALUES ('changed', NEW.id);
  ELSE
    IF OLD.join_step IS NOT NULL THEN INSERT INTO job_events (kind, id) VALUES ('opened', OLD.id); END IF;
    IF OLD.is_joined THEN
      INSERT INTO job_events (kind, id, keyword, status, outcome, steps) VALUES ('gone', OLD.id, OLD.keyword, OLD.status, OLD.outcome, OLD.steps);
    END IF;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER event_of_insert AFTER INSERT ON jobs FOR EACH ROW WHEN (NEW.debounce IS NOT NULL) EXECUTE FUNCTION add_job_event();
CREATE TRIGGER event_of_update AFTER UPDATE ON jobs FOR EACH ROW
  WHEN (NEW.is_joined AND NEW.status <> OLD.status AND coalesce(NEW.ended_at, OLD.ended_at) IS NOT NULL) EXECUTE FUNCTION add_job_event();
CREATE TRIGGER event_of_delete AFTER DELETE ON jobs FOR EACH ROW WHEN (OLD.is_joined OR OLD.join_step IS NOT NULL) EXECUTE FUNCTION add_job_event();

-- Works off the oldest events. `again_in_ms` is set if some remain: 0 for a full batch, and a pause if a row was locked.
CREATE FUNCTION work_off_events(OUT cancelled text[], OUT released integer, OUT again_in_ms integer) LANGUAGE plpgsql :settings AS $$
DECLARE
  batch_size CONSTANT integer := 4096;
  batch bigint[];
  weight bigint;
  postponed_names job_events[];
  postponed_children text[];
BEGIN
  released := 0;
  cancelled := '{}';
  IF (SELECT min(seq) FROM job_events) IS NULL THEN RETURN; END IF;
  PERFORM take_turn('job_events');
  SELECT array_agg(seq), sum(size) INTO batch, weight FROM (
    SELECT seq, size, sum(size) OVER (ORDER BY seq) - size AS before
    FROM (SELECT seq, 1 + coalesce(cardinality(children), 0) AS size FROM job_events ORDER BY seq LIMIT batch_size) oldest) sized
  WHERE before < batch_size;
  IF batch IS NULL THEN RETURN; END IF;
  SELECT * INTO cancelled, postponed_names FROM carry_out_debounces(batch);
  SELECT * INTO released, postponed_children FROM advance_joins(batch);
  DELETE FROM job_events WHERE seq = ANY (batch);
  INSERT INTO job_events (kind, id, job_seq) SELECT kind, id, job_seq FROM unnest(postponed_names)
    UNION ALL SELECT 'changed', unnest(postponed_children), NULL;
  again_in_ms := CASE WHEN weight >= batch_size THEN 0 WHEN FOUND THEN 50 END;
END $$;
