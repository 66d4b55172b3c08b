/*
 * The keywords that executives have declared, and what follows from that list: unlisted jobs get their keyword, and a
 * failure queues a job for $FAILED.
 */

-- `name` is the keyword in upper case, and `listed` is the `ListedKeyword`.
CREATE TABLE keywords (name text COLLATE "C" PRIMARY KEY, listed jsonb NOT NULL);

-- The retention of the executive that opened the store last, for producers.
CREATE TABLE retention (slot smallint PRIMARY KEY, ended_ms bigint NOT NULL, failed_ms bigint NOT NULL);

CREATE INDEX jobs_unlisted ON jobs (unlisted_name) WHERE unlisted IS NOT NULL;

-- Gives some unlisted jobs their keyword, and says how many.
CREATE FUNCTION list_unlisted(most integer) RETURNS integer LANGUAGE plpgsql :settings AS $$
DECLARE
  changed integer;
BEGIN
  IF (SELECT min(unlisted_name) FROM jobs WHERE unlisted IS NOT NULL) IS NULL THEN RETURN 0; END IF;
  UPDATE jobs j SET unlisted = NULL, keyword = found.listed->>'keyword',
    priority = CASE WHEN j.unlisted = 'priority' THEN (found.listed->'priority')::integer ELSE j.priority END
  FROM (SELECT u.id, k.listed FROM keywords k,
    LATERAL (SELECT id FROM jobs WHERE unlisted IS NOT NULL AND unlisted_name = k.name FOR UPDATE SKIP LOCKED) u LIMIT most) found
  WHERE j.id = found.id;
  GET DIAGNOSTICS changed = ROW_COUNT;
  RETURN changed;
END $$;

-- In the form of the ids that executives make: the time in base 36, and 20 random digits.
CREATE FUNCTION new_job_id() RETURNS text LANGUAGE sql
  RETURN 'j' || (SELECT string_agg(substr('0123456789abcdefghijklmnopqrstuvwxyz', (now_ms() / (36::numeric ^ place)::bigint % 36)::integer + 1, 1), '')
    FROM generate_series(8, 0, -1) place) || left(encode(sha256(uuid_send(gen_random_uuid())), 'hex'), 20);

CREATE FUNCTION queue_failed_service() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER :settings AS $$
DECLARE
  service jsonb := (SELECT listed FROM keywords WHERE name = '$FAILED' AND name <> upper(NEW.keyword));
BEGIN
  IF service IS NULL THEN RETURN NULL; END IF;
  INSERT INTO jobs (id, status, keyword, priority, steps, submitted_at, terms, input, outcome, state)
  VALUES (new_job_id(), 'waiting', service->>'keyword', (service->'priority')::integer, 0, now_ms(), '', '', '', json_build_object(
    'id', NEW.id, 'keyword', NEW.keyword, 'priority', NEW.priority, 'user', NEW.user_name, 'group', NEW.group_name, 'key', NEW.key,
    'fingerprint', NEW.fingerprint, 'status', NEW.status, 'steps', NEW.steps, 'lease', NEW.lease, 'tries', NEW.tries, 'crashes', NEW.crashes,
    'submittedAt', NEW.submitted_at, 'dueAt', NULL, 'endedAt', NEW.ended_at, 'terms', NEW.terms, 'input', NEW.input, 'state', NEW.state,
    'outcome', NEW.outcome, 'debounce', NEW.debounce, 'isJoined', nullif(NEW.is_joined, false), 'hasJoined', nullif(NEW.join_step = NEW.steps, false),
    'progress', (SELECT value FROM notes WHERE id = NEW.id AND step = -1)));
  RETURN NULL;
END $$;
CREATE TRIGGER queue_failed_service AFTER UPDATE ON jobs FOR EACH ROW
  WHEN (NEW.status = 'failed' AND OLD.status <> 'failed') EXECUTE FUNCTION queue_failed_service();
