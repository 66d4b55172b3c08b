/*
 * What a job's row gains. Each column has a default that is right for old rows, and for the inserts of older nodes.
 *
 * due_at now also stays on a job that waits, as the time at which the job fell due. A job that waits for a join is
 * delayed, with no due_at.
 */

ALTER TABLE jobs
  -- Set only if the group is not the user.
  ADD COLUMN group_name text COLLATE "C",
  ADD COLUMN debounce text COLLATE "C",
  ADD COLUMN unlisted text,
  -- With unlisted: the keyword in upper case. Nodes change the case, since `upper` knows only ASCII here.
  ADD COLUMN unlisted_name text COLLATE "C",
  -- The names of the limits of the latest claim. The job has a place in each for as long as it is running.
  ADD COLUMN limits text[],
  -- How often this step has been claimed.
  ADD COLUMN claims integer NOT NULL DEFAULT 0,
  -- The value of steps for the step that follows the job's latest join.
  ADD COLUMN join_step integer,
  ADD COLUMN is_joined boolean NOT NULL DEFAULT false,
  ADD COLUMN is_void boolean NOT NULL DEFAULT false;

-- Rows move between the two tables whole.
ALTER TABLE supplanted
  ADD COLUMN group_name text COLLATE "C",
  ADD COLUMN debounce text COLLATE "C",
  ADD COLUMN unlisted text,
  ADD COLUMN unlisted_name text COLLATE "C",
  ADD COLUMN limits text[],
  ADD COLUMN claims integer NOT NULL DEFAULT 0,
  ADD COLUMN join_step integer,
  ADD COLUMN is_joined boolean NOT NULL DEFAULT false,
  ADD COLUMN is_void boolean NOT NULL DEFAULT false;

UPDATE jobs SET is_void = true WHERE status = 'cancelled' AND keyword = '';

-- Waits for a lock that stands for one table of this schema, and keeps the lock until the transaction ends.
CREATE FUNCTION take_turn(at_table regclass) RETURNS void LANGUAGE sql
  RETURN pg_advisory_xact_lock(:turn_locks, at_table::oid::integer);

CREATE FUNCTION texts_of(list jsonb) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  RETURN ARRAY(SELECT jsonb_array_elements_text(list));
END $$;
