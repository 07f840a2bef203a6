SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA sample_schema;
CREATE FUNCTION sample_schema.runtime_work_check_delete() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
BEGIN
    IF OLD.finished_at IS NULL THEN
        RAISE check_violation USING MESSAGE = 'live work cannot be deleted: cancel it';
    ELSIF OLD.claim_mode = 'planned' AND EXISTS (
            SELECT FROM runtime_work WHERE work_id = OLD.parent_id AND finished_at IS NULL) THEN
        RAISE check_violation USING MESSAGE = 'a step cannot be deleted while its plan is live';
    END IF;
    PERFORM FROM runtime_work_state WHERE name = 'tallied' FOR UPDATE;  -- or both would count
    INSERT INTO runtime_work_tally AS t
    SELECT source_system, from_status, to_status, reason, bucket, count(*), sum(seconds)
    FROM runtime_work_untallied WHERE work_id = OLD.work_id GROUP BY 1, 2, 3, 4, 5
    UNION ALL
    SELECT OLD.source_system, OLD.status, '', '', -1, 1, 0
    ON CONFLICT (source_system, from_status, to_status, reason, bucket)
    DO UPDATE SET n = t.n + excluded.n, seconds = t.seconds + excluded.seconds;
    RETURN OLD;
END $$;
CREATE FUNCTION sample_schema.runtime_work_now() RETURNS double precision
    LANGUAGE sql
    RETURN date_part('epoch'::text, clock_timestamp());
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE sample_schema.runtime_work (
    seq bigint NOT NULL,
    work_id text NOT NULL COLLATE pg_catalog."C",
    source_system text NOT NULL COLLATE pg_catalog."C",
    source_id text NOT NULL COLLATE pg_catalog."C",
    source_run_id text COLLATE pg_catalog."C",
    status text DEFAULT 'queued'::text NOT NULL COLLATE pg_catalog."C",
    status_reason text,
    status_since double precision DEFAULT sample_schema.runtime_work_now() NOT NULL,
    deadline_at double precision,
    priority bigint DEFAULT 3 NOT NULL,
    task text COLLATE pg_catalog."C",
    key text COLLATE pg_catalog."C",
    blocked smallint DEFAULT 0 NOT NULL,
    available_at double precision,
    claim_mode text DEFAULT 'open'::text NOT NULL,
    parent_id text COLLATE pg_catalog."C",
    owner text COLLATE pg_catalog."C",
    incarnation text,
    lease_token text,
    lease_expires_at double precision,
    closed_with text,
    attempt_count integer DEFAULT 0 NOT NULL,
    attempt_base integer DEFAULT 0 NOT NULL,
    attempt_open smallint DEFAULT 0 NOT NULL,
    requeue_count integer DEFAULT 0 NOT NULL,
    next_retry_at double precision,
    waiting_kind text,
    waiting_ref text COLLATE pg_catalog."C",
    escalate_at double precision,
    created_at double precision DEFAULT sample_schema.runtime_work_now() NOT NULL,
    updated_at double precision DEFAULT sample_schema.runtime_work_now() NOT NULL,
    started_at double precision,
    finished_at double precision,
    revision bigint DEFAULT 0 NOT NULL,
    last_event text,
    last_actor text,
    last_message text,
    last_detail_json json,
    error_class text,
    policy_json json,
    retry_policy_json json,
    summary text,
    outputs_json json,
    reply_json json,
    result_json json,
    payload_json json
);
CREATE FUNCTION sample_schema.runtime_work_obeys_its_rules(w sample_schema.runtime_work) RETURNS boolean
    LANGUAGE plpgsql IMMUTABLE
    AS $$
DECLARE broken text := CASE
    WHEN w.source_system NOT IN ('conversation', 'control', 'scheduler', 'manual')
        THEN 'known_source'
    WHEN w.status NOT IN ('queued', 'running', 'waiting_user', 'waiting_external',
                          'retry_scheduled', 'done', 'failed', 'timeout', 'cancelled')
        THEN 'known_status'
    WHEN w.claim_mode NOT IN ('open', 'reserved', 'observed', 'planned')
        THEN 'known_claim_mode'
    WHEN '' IN (w.work_id, w.source_id, w.source_run_id, w.key)
        THEN 'names_are_not_empty'
    WHEN w.seq <= 0 OR w.priority < 0 OR w.attempt_count < 0
        THEN 'counts_are_not_negative'
    WHEN w.source_system = 'scheduler' AND w.source_run_id IS NULL
        THEN 'scheduler_work_needs_a_run_id'
    WHEN NOT CASE w.status
            WHEN 'running' THEN coalesce(w.owner, '') <> '' AND coalesce(w.lease_token, '') <> ''
                                AND w.lease_expires_at IS NOT NULL
            ELSE w.lease_token IS NULL AND w.lease_expires_at IS NULL END
        THEN 'running_and_only_running_has_a_lease'
    WHEN NOT CASE WHEN w.status IN ('waiting_user', 'waiting_external')
            THEN w.status = 'waiting_' || coalesce(w.waiting_kind, '')
                 AND coalesce(w.waiting_ref, '') <> '' AND w.deadline_at IS NOT NULL
            ELSE w.waiting_kind IS NULL AND w.waiting_ref IS NULL AND w.escalate_at IS NULL END
        THEN 'waiting_and_only_waiting_has_a_ref_and_deadline'
    WHEN (w.status = 'retry_scheduled') <> (w.next_retry_at IS NOT NULL)
        THEN 'a_retry_and_only_a_retry_has_next_retry_at'
    WHEN (w.status IN ('done', 'failed', 'timeout', 'cancelled')) <> (w.finished_at IS NOT NULL)
        THEN 'terminal_and_only_terminal_has_finished_at'
    WHEN NOT (w.blocked = 0 OR (w.blocked = 1 AND w.status = 'queued' AND w.key IS NOT NULL))
         OR (w.available_at IS NOT NULL AND w.status <> 'queued')
        THEN 'only_queued_work_is_blocked_or_delayed'
    WHEN w.last_event = ''
        THEN 'last_change_can_be_an_event'
    WHEN json_typeof(w.policy_json) <> 'object' OR json_typeof(w.retry_policy_json) <> 'object'
        THEN 'policy_is_json'
    WHEN json_typeof(w.outputs_json) <> 'array'
        THEN 'outputs_are_json'
    WHEN json_typeof(w.reply_json) <> 'object'
        THEN 'reply_is_json'
END;
BEGIN
    IF broken IS NOT NULL THEN
        RAISE check_violation USING MESSAGE = 'CHECK constraint failed: ' || broken;
    END IF;
    RETURN true;
END $$;
CREATE FUNCTION sample_schema.runtime_work_plan_problem(was sample_schema.runtime_work, w sample_schema.runtime_work) RETURNS text
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
BEGIN
    RETURN CASE
        WHEN (w.claim_mode, w.parent_id) IS DISTINCT FROM (was.claim_mode, was.parent_id)
            THEN 'work cannot join or leave a plan'
        WHEN (w.status = 'done' OR was.finished_at IS NOT NULL) AND w.work_id IS DISTINCT FROM (
                SELECT payload_json ->> CASE w.status WHEN 'done' THEN 'completes' ELSE 'restores' END
                FROM runtime_work_event
                WHERE work_id = coalesce(w.parent_id, w.work_id) AND event_type IN (
                    'step_started', 'step_validation_passed', 'step_interrupted',
                    'policy_decision_applied', 'run_completed')
                ORDER BY event_id DESC LIMIT 1)
            THEN 'only its journal completes or requeues a plan or a step'
    END;
END $$;
CREATE FUNCTION sample_schema.runtime_work_record_insert() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
BEGIN
    IF NEW.status <> 'queued' THEN
        RAISE check_violation USING MESSAGE = 'new work starts as queued';
    END IF;
    INSERT INTO runtime_work_event (work_id, event_type, to_status, actor, created_at)
    VALUES (NEW.work_id, 'work_created', 'queued', coalesce(NEW.last_actor, 'sql'), NEW.created_at);
    -- Only for work that can be claimed: commits that notify have to queue behind one another.
    IF NEW.blocked = 0 AND NEW.available_at IS NULL THEN
        PERFORM pg_notify('worklane', TG_TABLE_SCHEMA);
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION sample_schema.runtime_work_record_update() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
DECLARE problem text;
BEGIN
    IF (NEW.seq, NEW.work_id, NEW.source_system, NEW.source_id, NEW.source_run_id, NEW.key,
        NEW.created_at)
       IS DISTINCT FROM (OLD.seq, OLD.work_id, OLD.source_system, OLD.source_id, OLD.source_run_id,
                         OLD.key, OLD.created_at) THEN
        problem := 'the identity of work cannot change';
    ELSIF OLD.finished_at IS NOT NULL THEN
        IF NEW.status <> 'queued' OR NEW.requeue_count <> OLD.requeue_count + 1 THEN
            problem := 'finished work cannot change; to requeue it, set status to queued and add 1 to requeue_count';
        END IF;
    ELSIF NEW.status = OLD.status THEN
        IF (NEW.lease_token, NEW.owner) IS DISTINCT FROM (OLD.lease_token, OLD.owner) THEN
            problem := 'a lease changes hands only with a change of status';
        END IF;
    ELSIF NEW.status <> ALL (CASE OLD.status
        WHEN 'queued'           THEN '{running, timeout, cancelled}'
        WHEN 'running'          THEN '{waiting_user, waiting_external, retry_scheduled,
                                       done, failed, timeout, cancelled}'
        WHEN 'waiting_user'     THEN '{running, queued, timeout, cancelled}'
        WHEN 'waiting_external' THEN '{running, queued, timeout, cancelled}'
        WHEN 'retry_scheduled'  THEN '{queued, cancelled}'::text[]
    END) THEN
        problem := 'illegal transition';
    END IF;
    IF 'planned' IN (OLD.claim_mode, NEW.claim_mode) THEN
        problem := coalesce(problem, runtime_work_plan_problem(OLD, NEW));
    END IF;
    IF problem IS NOT NULL THEN
        RAISE check_violation USING MESSAGE = problem;
    ELSIF NEW.status <> OLD.status AND NEW.revision > OLD.revision THEN
        INSERT INTO runtime_work_event (work_id, event_type, from_status, to_status, reason,
                                        elapsed, actor, created_at, message, payload_json)
        VALUES (NEW.work_id, coalesce(NEW.last_event, 'transition'), OLD.status, NEW.status,
                NEW.status_reason, greatest(NEW.updated_at - OLD.status_since, 0),
                NEW.last_actor, NEW.updated_at, NEW.last_message, NEW.last_detail_json);
    ELSIF NEW.status <> OLD.status THEN
        INSERT INTO runtime_work_event (work_id, event_type, from_status, to_status, reason, actor)
        VALUES (NEW.work_id,
                CASE WHEN OLD.finished_at IS NULL THEN 'transition' ELSE 'requeued' END,
                OLD.status, NEW.status, nullif(NEW.status_reason, OLD.status_reason), 'sql');
    END IF;
    IF NEW.status = 'queued' AND NEW.blocked = 0 AND NEW.available_at IS NULL THEN
        PERFORM pg_notify('worklane', TG_TABLE_SCHEMA);
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION sample_schema.runtime_work_refuse() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE check_violation USING MESSAGE = TG_ARGV[0];
END $$;
CREATE FUNCTION sample_schema.runtime_work_txid(id xid8) RETURNS bigint
    LANGUAGE plpgsql STABLE
    SET search_path TO 'sample_schema'
    AS $$
BEGIN
    RETURN id::text::bigint
           + (SELECT value::bigint FROM runtime_work_state WHERE name = 'txid_offset');
END $$;
CREATE TABLE sample_schema.runtime_work_bucket (
    le double precision NOT NULL
);
CREATE TABLE sample_schema.runtime_work_checkpoint (
    work_id text NOT NULL COLLATE pg_catalog."C",
    event_id bigint NOT NULL,
    algorithm text NOT NULL,
    previous text,
    seal text NOT NULL,
    packet_json text NOT NULL,
    hashes_json text NOT NULL
);
CREATE TABLE sample_schema.runtime_work_effect (
    work_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    event_type text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE sample_schema.runtime_work_event (
    event_id bigint NOT NULL,
    work_id text NOT NULL COLLATE pg_catalog."C",
    event_type text NOT NULL,
    from_status text,
    to_status text,
    reason text,
    elapsed double precision,
    actor text,
    created_at double precision DEFAULT sample_schema.runtime_work_now() NOT NULL,
    message text,
    payload_json json,
    txid bigint DEFAULT sample_schema.runtime_work_txid(pg_current_xact_id()) NOT NULL,
    CONSTRAINT a_change_has_two_sides CHECK (((from_status IS NULL) OR ((to_status IS NOT NULL) AND (to_status <> from_status)))),
    CONSTRAINT event_has_a_type CHECK ((event_type <> ''::text))
);
ALTER TABLE sample_schema.runtime_work_event ALTER COLUMN event_id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME sample_schema.runtime_work_event_event_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE sample_schema.runtime_work_notice (
    notice_id text NOT NULL COLLATE pg_catalog."C",
    work_id text NOT NULL COLLATE pg_catalog."C",
    tries integer DEFAULT 0 NOT NULL,
    next_try_at double precision NOT NULL,
    body_json json NOT NULL
);
CREATE TABLE sample_schema.runtime_work_owner (
    owner text NOT NULL COLLATE pg_catalog."C",
    incarnation text,
    active_at double precision
);
CREATE TABLE sample_schema.runtime_work_plan (
    work_id text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    session_key text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL COLLATE pg_catalog."C",
    chores smallint NOT NULL,
    steps_ended integer NOT NULL,
    snapshot_json text NOT NULL
);
CREATE TABLE sample_schema.runtime_work_receipt (
    ref text NOT NULL COLLATE pg_catalog."C",
    reply_id text NOT NULL COLLATE pg_catalog."C",
    work_id text COLLATE pg_catalog."C"
);
CREATE TABLE sample_schema.runtime_work_ref (
    ref text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL,
    work_id text COLLATE pg_catalog."C",
    updated_at double precision NOT NULL,
    reply_json json,
    CONSTRAINT runtime_work_ref_state_check CHECK ((state = ANY (ARRAY['early'::text, 'asked'::text, 'answered'::text])))
);
ALTER TABLE sample_schema.runtime_work ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME sample_schema.runtime_work_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE sample_schema.runtime_work_session (
    session text NOT NULL COLLATE pg_catalog."C",
    serial bigint NOT NULL,
    final bigint,
    used_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT runtime_work_session_check CHECK ((final = serial))
)
WITH (fillfactor='20');
CREATE TABLE sample_schema.runtime_work_state (
    name text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL
);
CREATE TABLE sample_schema.runtime_work_tally (
    source_system text NOT NULL COLLATE pg_catalog."C",
    from_status text NOT NULL,
    to_status text NOT NULL,
    reason text NOT NULL,
    bucket double precision NOT NULL,
    n bigint NOT NULL,
    seconds double precision NOT NULL
);
CREATE TABLE sample_schema.runtime_work_token (
    name text NOT NULL COLLATE pg_catalog."C",
    digest text NOT NULL,
    scopes text NOT NULL,
    created_at double precision NOT NULL
);
CREATE VIEW sample_schema.runtime_work_untallied AS
 SELECT e.txid,
    e.event_id,
    e.work_id,
    ( SELECT w.source_system
           FROM sample_schema.runtime_work w
          WHERE (w.work_id = e.work_id)) AS source_system,
    COALESCE(e.from_status, ''::text) AS from_status,
    e.to_status,
        CASE
            WHEN (e.to_status = ANY (ARRAY['retry_scheduled'::text, 'timeout'::text])) THEN COALESCE(e.reason, ''::text)
            ELSE ''::text
        END AS reason,
        CASE
            WHEN (e.elapsed IS NULL) THEN ('-1'::integer)::double precision
            ELSE COALESCE(( SELECT min(runtime_work_bucket.le) AS min
               FROM sample_schema.runtime_work_bucket
              WHERE (runtime_work_bucket.le >= e.elapsed)), (0)::double precision)
        END AS bucket,
    COALESCE(e.elapsed, (0)::double precision) AS seconds
   FROM sample_schema.runtime_work_event e
  WHERE ((e.to_status IS NOT NULL) AND (ROW(e.txid, e.event_id) > ROW(( SELECT (split_part(runtime_work_state.value, ' '::text, 1))::bigint AS split_part
           FROM sample_schema.runtime_work_state
          WHERE (runtime_work_state.name = 'tallied'::text)), ( SELECT (split_part(runtime_work_state.value, ' '::text, 2))::bigint AS split_part
           FROM sample_schema.runtime_work_state
          WHERE (runtime_work_state.name = 'tallied'::text)))));
INSERT INTO sample_schema.runtime_work OVERRIDING SYSTEM VALUE VALUES
	(2, 'wk_1k52wp2r1r0jhbrfj', 'manual', 'done', NULL, 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, '4b43511c504051b017dad77bf4b66593', 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, '{}', '{}', 'ok', '["a"]', NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r1gz918d', 'manual', 'failed', NULL, 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r2qv4qmc', 'manual', 'requeued', NULL, 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r3vkxdrb', 'manual', 'cancelled', NULL, 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r4r7m5tp', 'manual', 'child', NULL, 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r3vkxdrb', NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r3vkxdrb"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r55p08jw', 'manual', 'expired', NULL, 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r6y60kdv', 'manual', 'backoff', NULL, 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r7smf9pk', 'manual', 'answered', NULL, 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL),
	(10, 'wk_1k52wp2r1r8b69vwf', 'manual', 'escalated', NULL, 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', NULL, 1800000060, 1800003600, 1800000060, NULL, 2, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r9agkps0', 'manual', 'delayed', NULL, 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1ra73wr4q', 'manual', 'held', NULL, 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, 'agent', NULL, '372cb3c12f84d59d5df8aaf31c7c3807', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 1, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rbas6ktk', 'manual', 'blocked', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rcb76dfk', 'manual', 'ledger_27bdae985bf001919fe3b90561fef58a', NULL, 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rcb76dfk', NULL, 1800000060, 1800003600, 1800000060, NULL, 2, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rcb76dfk","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(15, 'wk_1k52wp2r1rdk5qwdm', 'manual', 'plan_066f9c80a936738c3ae4a012a96fd909', NULL, 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rdk5qwdm:approval', NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdk5qwdm:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(16, 'wk_1k52wp2r1re44dy4m', 'manual', 'a', '21823faef6eca44d2ce05fa252fbc0f2', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdk5qwdm', 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, '{}', '{}', '''bin'' exists', NULL, NULL, '"made"', '{"goal":"a"}'),
	(17, 'wk_1k52wp2r1rfvm0key', 'manual', 'b', '969828972bcf56b7f6a7dda21b7e2493', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdk5qwdm', 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, '{}', '{}', 'too big', NULL, NULL, NULL, '{"goal":"b"}'),
	(18, 'wk_1k52wp2r1rgcxmgyh', 'manual', 'c', '7bace39838b5ff858d160340fe456585', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdk5qwdm', 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rgcxmgyh:approval', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rgcxmgyh:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(19, 'wk_1k52wp2r1rh6pt1mb', 'manual', 'b1', '94445917a562a568d36c44cb212348e3', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdk5qwdm', 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, '{}', '{}', '''bin'' exists', NULL, NULL, '"made"', '{"goal":"b1"}'),
	(20, 'wk_1k52wp2r1rjq9s6p4', 'manual', 'refund', NULL, 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, 'host:30745', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:30745', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '81'),
	(21, 'wk_1k52wp2r1rkgzb6bh', 'manual', 'email', NULL, 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, 'host:30745', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rkgzb6bh:send#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:30745', 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rkgzb6bh STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rkgzb6bh:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL),
	(22, 'wk_1k52wp2r1rmz9zqqb', 'manual', 'wk_1k52wp2r1rjq9s6p4', '@spawn:audit#1', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rjq9s6p4', 'host:30745', NULL, NULL, NULL, '7eee72aed7d11ff2efc678923038bd08', 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:30745', NULL, NULL, NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '81'),
	(23, 'wk_1k52wp2r1rnp1xqsz', 'conversation', '81', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(24, 'wk_1k52wp2r1rp56zgwt', 'control', '7', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(25, 'wk_1k52wp2r1rqp98854', 'manual', '1', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(26, 'wk_1k52zzjr900wm1mgk', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL);
INSERT INTO sample_schema.runtime_work_bucket VALUES
	(0.01),
	(0.05),
	(0.25),
	(1),
	(5),
	(15),
	(60),
	(300),
	(900),
	(3600),
	(14400),
	(86400);
INSERT INTO sample_schema.runtime_work_checkpoint VALUES
	('wk_1k52wp2r1rcb76dfk', 41, 'sha256', NULL, 'e9d264e6ffeae6ac278ccaa681a3a413fb5b6709ecdee799478ea6409e27485b', '{"version":1,"reason":"manual","event_id":40,"created_at":1800000060.0,"identity":"e641c5865e83f7bd0388df6cb7d225ac45a166d63d121c76709fa8bab3029af6"}', '{"37":"904744bf4e54e8ca60ad659b17d85a690d697e9bd4d08253dc9498df5605fcdd","38":"497736db6f4dc5e7abceb1a17304264ba2c8c237a4b8937aa3e6c88eaf5f25c8","39":"23b8d84285096238fa31947d608a5ac97975ce8cb228ebb0338bf87d6c5c1d4e","40":"ea2217c59ffcd2b584cae8cfc0f6012ae44bb37ad0e9fa5fd89f57e5e8e0a635","41":"e8afbdbac2b804e327d638b7c7b31115330a8d179dd040e38d5467f6c5733c66"}'),
	('wk_1k52wp2r1rcb76dfk', 117, 'sha256', 'e9d264e6ffeae6ac278ccaa681a3a413fb5b6709ecdee799478ea6409e27485b', 'caf853ed279927a0704afcc8d7e3cd96ce0de81e557b9a649a19f8a6780013c7', '{"version":1,"reason":"interruption","event_id":115,"created_at":1800003600.0}', '{"42":"531b8679ee13ecd9523afec43a6d25d57046dbb49b17df4db8e183de37f3dbdd","115":"7c457c95cabb0968531a7ce8d8f50e36d47b6078b736765dd1a9c8ee1a9cc4e9","116":"54d56f77fa191cd5a94779f3046e8294b02602c77fb17c5c5aaa143889d4f84f","117":"20154060b894dafd0cfa861b82803eb4db67342a467aa1b8d40b7746da614031"}'),
	('wk_1k52wp2r1rjq9s6p4', 94, 'sha256', NULL, 'ff5d932e7f4d06fdde53e1cdde5683686666d909aa135de5ffb8a892dfe06f10', '{"version":1,"reason":"wait","event_id":92,"created_at":1800000060.0,"identity":"9c70982de3e37f61b1b20e145ecdb5ed6c5228b49211eeee229f99e613247a51"}', '{"84":"b47df53f7223fe5436af49f7745168b2be2d236fa870607d27d180cb8200ccc6","86":"0fe0b1d1d6d8c0b3a47697abe46c136cea1957bf883fcede5790fa9fcf79a0a2","87":"1451a55a4a2dc31b921fb36779ca72aca28303b49fd055df80ed7e7663ebf444","88":"a084e851a4a9faa50719162c0c3fe73a3271277ad1c662855550004f1103826f","89":"46628d04e6f670cdca53d423421f6463c27c17bf4e15987a00f88e43f39e5056","90":"8be26920b003b1ee2cd0bfd4304da07ec85dcf42b0253db072016e11cc357407","92":"ce212ec69e31602368dc0f4b372d34135b6cf6333ab3591cdd09a85cc51f5643","93":"27aafcc419b61f6b4909a3c26d04741248302c5e65a4da65e06ccffdc5aa8182","94":"efd85f250e5fd4e015085c01b68087e5ef7fa53299b1fa9116d46f4013d477f7"}'),
	('wk_1k52wp2r1rjq9s6p4', 109, 'sha256', 'ff5d932e7f4d06fdde53e1cdde5683686666d909aa135de5ffb8a892dfe06f10', '03fa795b052777ac99b0295fcc0e2a0212ce1b6c2680d19a370d66a51178dabd', '{"version":1,"reason":"wait","event_id":107,"created_at":1800000060.0}', '{"103":"ee26922bdc1ccc5da58bd35d871d3cace2c4f62d2619f865b51652845242da2d","105":"8c9c4f2aafad5d84449b4ed15ff7717b26d0d3b687b9c3ba8edbb950a3fa35a7","106":"a5e5486d27beaaee6da00b97b1c9084aa332068df4473c14573b6552b91e84c9","107":"90585a849f0966f2b59a6756da191b20d9a22cf443b4d0469f4235780f9c311b","108":"eb2dadf44a17665488a8f75741b83fa4bf382c7abe204d58080ed081f7ccff96","109":"4d6aa4af1b69dae47692ad1ace4dc3048b0e81edca21cf7d7284e26b1357f3d7"}'),
	('wk_1k52wp2r1rkgzb6bh', 99, 'sha256', NULL, 'f10cc4c9cfe70e3fbee70af5400ea4e4869befd1f9ff74e170d340f304aa3f32', '{"version":1,"reason":"unknown_effect","event_id":97,"created_at":1800000060.0,"identity":"c8384c35b54f8974b693a0f7b291a17cf094b7259a6dd3b934d39e6e8d5ab957"}', '{"85":"654c41b7deb47af3ba7ae7faf60415b58df46f2112898fdf2ecc1b2a8877390b","95":"6ecf87853037815411a6f8c2e78d573002db3c5bb074f0bc17ac98f1fb5bd516","96":"d3db714a8bae49d3a3109516d6ae3f87342580d92f8c4281366139658b14d0d3","97":"607cfb2f1f532a0e40a00b405b10688f4965e655bf1cc53a53f0a32b4c8264a5","98":"ae52098ef70781c3ee0e5e9eaa5a4d4ceb12eaa8c689192cb77e5e056f243289","99":"60b8ec8bb2ea5b27f79def5a7ac29a7997776ac3079e9ee23427a6758509a678"}'),
	('wk_1k52wp2r1rmz9zqqb', 104, 'sha256', NULL, '2ded841b1f3ff57b0bcaccd2a10b8e5e55968c652ab69440a6350cf2f9166736', '{"version":1,"reason":"ended","event_id":101,"created_at":1800000060.0,"identity":"cad1fdb8bb10490047731e113bf57e7ebd11f6e91e45d5d0f6297a5931178182","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"91":"c7d875fb7bdeec2ec6e87c1cbfa12964657ed7f9bf68ab94bc76fbe404dd432d","100":"86de1259bf71405b07d7df2663bccefa3cc8d9052f8212a0166af8dcd20e5526","101":"4acddc0bf119606d3cfed828bb11f466d826e9d45ad73687df9629822722be03","102":"f60a1bfbf388538f406036833b373bf76fbbfa70ac810d8f7bd0551a7d9b92b2","104":"d09304ca57a98f0f2736c80a3447ed05eefad0f7b7ea0d23d1fe8a22f4bf6909"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rcb76dfk', 'mailed', 'execution_requested'),
	('wk_1k52wp2r1rcb76dfk', 'paid', 'execution_succeeded');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r0jhbrfj', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r0jhbrfj', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r0jhbrfj', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r1gz918d', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r1gz918d', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r1gz918d', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r2qv4qmc', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r2qv4qmc', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r2qv4qmc', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r2qv4qmc', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r3vkxdrb', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r3vkxdrb', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r4r7m5tp', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r3vkxdrb', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r4r7m5tp', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r3vkxdrb"}', 0),
	(19, 'wk_1k52wp2r1r55p08jw', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r55p08jw', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r6y60kdv', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r6y60kdv', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r6y60kdv', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r7smf9pk', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r7smf9pk', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r7smf9pk', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r7smf9pk', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r8b69vwf', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r8b69vwf', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r8b69vwf', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r9agkps0', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1ra73wr4q', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1ra73wr4q', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1ra73wr4q', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1ra73wr4q', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rbas6ktk', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rcb76dfk', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rcb76dfk', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(39, 'wk_1k52wp2r1rcb76dfk', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"status":"recorded","seq":1,"identity":"e641c5865e83f7bd0388df6cb7d225ac45a166d63d121c76709fa8bab3029af6","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(40, 'wk_1k52wp2r1rcb76dfk', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(41, 'wk_1k52wp2r1rcb76dfk', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(42, 'wk_1k52wp2r1rcb76dfk', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(43, 'wk_1k52wp2r1rdk5qwdm', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(44, 'wk_1k52wp2r1rdk5qwdm', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(45, 'wk_1k52wp2r1re44dy4m', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(46, 'wk_1k52wp2r1rfvm0key', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rgcxmgyh', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rdk5qwdm', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1re44dy4m","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rfvm0key","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rgcxmgyh","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(49, 'wk_1k52wp2r1rdk5qwdm', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(50, 'wk_1k52wp2r1rdk5qwdm', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1rdk5qwdm:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(51, 'wk_1k52wp2r1rdk5qwdm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(52, 'wk_1k52wp2r1re44dy4m', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(53, 'wk_1k52wp2r1rdk5qwdm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(54, 'wk_1k52wp2r1re44dy4m', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1re44dy4m:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(55, 'wk_1k52wp2r1re44dy4m', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(56, 'wk_1k52wp2r1rdk5qwdm', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1re44dy4m"}', 0),
	(57, 'wk_1k52wp2r1re44dy4m', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(58, 'wk_1k52wp2r1rdk5qwdm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(59, 'wk_1k52wp2r1rfvm0key', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(60, 'wk_1k52wp2r1rdk5qwdm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(61, 'wk_1k52wp2r1rfvm0key', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rfvm0key:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(62, 'wk_1k52wp2r1rfvm0key', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(63, 'wk_1k52wp2r1rdk5qwdm', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(64, 'wk_1k52wp2r1rfvm0key', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(65, 'wk_1k52wp2r1rh6pt1mb', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(66, 'wk_1k52wp2r1rdk5qwdm', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rh6pt1mb","max_retries":2}],"restores":"wk_1k52wp2r1rfvm0key","completes":"wk_1k52wp2r1rfvm0key"}', 0),
	(67, 'wk_1k52wp2r1rfvm0key', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(68, 'wk_1k52wp2r1rfvm0key', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rfvm0key', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(70, 'wk_1k52wp2r1rdk5qwdm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(71, 'wk_1k52wp2r1rh6pt1mb', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(72, 'wk_1k52wp2r1rdk5qwdm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(73, 'wk_1k52wp2r1rh6pt1mb', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rh6pt1mb:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(74, 'wk_1k52wp2r1rh6pt1mb', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(75, 'wk_1k52wp2r1rdk5qwdm', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rh6pt1mb"}', 0),
	(76, 'wk_1k52wp2r1rh6pt1mb', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(77, 'wk_1k52wp2r1rdk5qwdm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(78, 'wk_1k52wp2r1rgcxmgyh', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(79, 'wk_1k52wp2r1rdk5qwdm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(80, 'wk_1k52wp2r1rgcxmgyh', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rgcxmgyh:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(81, 'wk_1k52wp2r1rdk5qwdm', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(82, 'wk_1k52wp2r1rdk5qwdm', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdk5qwdm:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(83, 'wk_1k52wp2r1rdk5qwdm', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(84, 'wk_1k52wp2r1rjq9s6p4', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(85, 'wk_1k52wp2r1rkgzb6bh', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rjq9s6p4', 'claimed', 'queued', 'running', NULL, 0, 'host:30745', 1800000060, NULL, '{"attempt":1}', 0),
	(87, 'wk_1k52wp2r1rjq9s6p4', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq9s6p4","id":"draft#1","step":"draft","class":"read","key":"cc65dec96f4115c9010cb5f80c6a4b5adaf928509c68761b383598a6e016ba79","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"value":"Désolé"}}', 0),
	(88, 'wk_1k52wp2r1rjq9s6p4', 'execution_requested', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq9s6p4","id":"pay#1","step":"pay","class":"payment","key":"490450b26a021fa6ded7cffe7b5cb9dfdda87d5eb334d453c7200d86ce7b70bd","args":"aec8c9025ce6da5b3e317d7c2b9be5c7"}', 0),
	(89, 'wk_1k52wp2r1rjq9s6p4', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq9s6p4","id":"pay#1","step":"pay","class":"payment","key":"490450b26a021fa6ded7cffe7b5cb9dfdda87d5eb334d453c7200d86ce7b70bd","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"value":null}}', 0),
	(90, 'wk_1k52wp2r1rjq9s6p4', 'artifact_created', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq9s6p4","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","data":{"ref":"receipts/81","metadata":{}}}', 0),
	(91, 'wk_1k52wp2r1rmz9zqqb', 'work_created', NULL, 'queued', NULL, NULL, 'host:30745', 1800000060, NULL, NULL, 0),
	(92, 'wk_1k52wp2r1rjq9s6p4', 'delegation_started', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq9s6p4","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"data":{"value":"wk_1k52wp2r1rmz9zqqb","task":"audit"}}', 0),
	(93, 'wk_1k52wp2r1rjq9s6p4', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:30745', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rmz9zqqb","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(94, 'wk_1k52wp2r1rjq9s6p4', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(95, 'wk_1k52wp2r1rkgzb6bh', 'claimed', 'queued', 'running', NULL, 0, 'host:30745', 1800000060, NULL, '{"attempt":1}', 0),
	(96, 'wk_1k52wp2r1rkgzb6bh', 'execution_requested', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rkgzb6bh","id":"send#1","step":"send","class":"notification","key":"d60bbf3c315c50ab404e798b8dd39e78931876f40715c5604452be3d497a9b83","args":"aec8c9025ce6da5b3e317d7c2b9be5c7"}', 0),
	(97, 'wk_1k52wp2r1rkgzb6bh', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rkgzb6bh","id":"send#1","step":"send","class":"notification","key":"d60bbf3c315c50ab404e798b8dd39e78931876f40715c5604452be3d497a9b83","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(98, 'wk_1k52wp2r1rkgzb6bh', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:30745', 1800000060, 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rkgzb6bh STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rkgzb6bh:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(99, 'wk_1k52wp2r1rkgzb6bh', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(100, 'wk_1k52wp2r1rmz9zqqb', 'claimed', 'queued', 'running', NULL, 0, 'host:30745', 1800000060, NULL, '{"attempt":1}', 0),
	(101, 'wk_1k52wp2r1rmz9zqqb', 'note', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, 'audited 81', '{"status":"recorded","journal":"wk_1k52wp2r1rmz9zqqb","id":"@note#1","step":"@note","class":"none"}', 0),
	(102, 'wk_1k52wp2r1rmz9zqqb', 'close_out', 'running', 'done', NULL, 0, 'host:30745', 1800000060, NULL, NULL, 0),
	(103, 'wk_1k52wp2r1rjq9s6p4', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(104, 'wk_1k52wp2r1rmz9zqqb', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(105, 'wk_1k52wp2r1rjq9s6p4', 'claimed', 'queued', 'running', NULL, 0, 'host:30745', 1800000060, NULL, '{"attempt":1}', 0),
	(106, 'wk_1k52wp2r1rjq9s6p4', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq9s6p4","id":"@join:wk_1k52wp2r1rmz9zqqb#1","step":"@join:wk_1k52wp2r1rmz9zqqb","class":"delegation","idempotent":true,"data":{"value":null,"child":"wk_1k52wp2r1rmz9zqqb"}}', 0),
	(107, 'wk_1k52wp2r1rjq9s6p4', 'approval_requested', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq9s6p4","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(108, 'wk_1k52wp2r1rjq9s6p4', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:30745', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(109, 'wk_1k52wp2r1rjq9s6p4', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:30745', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(110, 'wk_1k52wp2r1rnp1xqsz', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(111, 'wk_1k52wp2r1rp56zgwt', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(112, 'wk_1k52wp2r1rqp98854', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(113, 'wk_1k52zzjr900wm1mgk', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(114, 'wk_1k52wp2r1r55p08jw', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(115, 'wk_1k52wp2r1rcb76dfk', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(116, 'wk_1k52wp2r1rcb76dfk', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rcb76dfk","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(117, 'wk_1k52wp2r1rcb76dfk', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(118, 'wk_1k52wp2r1r8b69vwf', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0);
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r8b69vwf:118', 'wk_1k52wp2r1r8b69vwf', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r8b69vwf:118","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r8b69vwf","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1rdk5qwdm', 15, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1rdk5qwdm","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":83,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1re44dy4m","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null},{"id":"b","work_id":"wk_1k52wp2r1rfvm0key","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null},{"id":"b1","work_id":"wk_1k52wp2r1rh6pt1mb","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null},{"id":"c","work_id":"wk_1k52wp2r1rgcxmgyh","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r7smf9pk');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rjq9s6p4', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r8b69vwf', 1800000060, NULL),
	('child:wk_1k52wp2r1rmz9zqqb', 'asked', 'wk_1k52wp2r1rjq9s6p4', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rkgzb6bh:send#1', 'asked', 'wk_1k52wp2r1rkgzb6bh', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r7smf9pk', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdk5qwdm:approval', 'asked', 'wk_1k52wp2r1rdk5qwdm', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdk5qwdm:steps', 'asked', 'wk_1k52wp2r1rdk5qwdm', 1800000060, NULL),
	('plan:wk_1k52wp2r1re44dy4m:verification', 'asked', 'wk_1k52wp2r1re44dy4m', 1800000060, NULL),
	('plan:wk_1k52wp2r1rfvm0key:verification', 'asked', 'wk_1k52wp2r1rfvm0key', 1800000060, NULL),
	('plan:wk_1k52wp2r1rgcxmgyh:approval', 'asked', 'wk_1k52wp2r1rgcxmgyh', 1800000060, NULL),
	('plan:wk_1k52wp2r1rh6pt1mb:verification', 'asked', 'wk_1k52wp2r1rh6pt1mb', 1800000060, NULL),
	('resume:wk_1k52wp2r1rcb76dfk', 'asked', 'wk_1k52wp2r1rcb76dfk', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('fcbb851e40edf3b211329b5d', 1, NULL, '2026-12-21 12:37:18.106694+00');
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '1'),
	('mirror:jobs', '{"mapping": "4d12b401721c902aeeaa", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null]'),
	('pruned:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900wm1mgk", "last_skipped": null}'),
	('spool:3419c91f95d3658b', '000000000001-3419c91f95d3658b-054789932e8dc6dd.sealed.jsonl 116'),
	('tallied', '0 118');
INSERT INTO sample_schema.runtime_work_tally VALUES
	('control', '', 'queued', '', -1, 1, 0),
	('conversation', '', 'queued', '', -1, 1, 0),
	('manual', '', 'queued', '', -1, 23, 0),
	('manual', 'done', '', '', -1, 1, 0),
	('manual', 'failed', 'queued', '', 0.01, 2, 0),
	('manual', 'queued', 'cancelled', '', 0.01, 1, 0),
	('manual', 'queued', 'running', '', 0.01, 21, 0),
	('manual', 'running', 'cancelled', '', 0.01, 1, 0),
	('manual', 'running', 'done', '', 0.01, 6, 0),
	('manual', 'running', 'failed', '', 0.01, 3, 0),
	('manual', 'running', 'retry_scheduled', 'rate_limit', 0.01, 1, 0),
	('manual', 'running', 'timeout', 'lease_expired', 3600, 1, 3540),
	('manual', 'running', 'waiting_external', '', 0.01, 6, 0),
	('manual', 'running', 'waiting_external', '', 3600, 1, 3540),
	('manual', 'running', 'waiting_user', '', 0.01, 5, 0),
	('manual', 'waiting_external', 'queued', '', 0.01, 2, 0),
	('manual', 'waiting_external', 'running', '', 0.01, 4, 0),
	('scheduler', '', 'queued', '', -1, 1, 0);
INSERT INTO sample_schema.runtime_work_token VALUES
	('ci', '1afd9ceb96fdb13925b6a849e426c644b8cdc68a40859e31885e271316a8d0bd', 'read', 1800000060);
SELECT pg_catalog.setval('sample_schema.runtime_work_event_event_id_seq', 118, true);
SELECT pg_catalog.setval('sample_schema.runtime_work_seq_seq', 26, true);
ALTER TABLE ONLY sample_schema.runtime_work_bucket
    ADD CONSTRAINT runtime_work_bucket_pkey PRIMARY KEY (le);
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_pkey PRIMARY KEY (work_id, event_id);
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_pkey PRIMARY KEY (work_id, key, event_type);
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_pkey PRIMARY KEY (event_id);
ALTER TABLE ONLY sample_schema.runtime_work_notice
    ADD CONSTRAINT runtime_work_notice_pkey PRIMARY KEY (notice_id);
ALTER TABLE ONLY sample_schema.runtime_work_owner
    ADD CONSTRAINT runtime_work_owner_pkey PRIMARY KEY (owner);
ALTER TABLE ONLY sample_schema.runtime_work
    ADD CONSTRAINT runtime_work_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY sample_schema.runtime_work_plan
    ADD CONSTRAINT runtime_work_plan_pkey PRIMARY KEY (work_id);
ALTER TABLE ONLY sample_schema.runtime_work_receipt
    ADD CONSTRAINT runtime_work_receipt_pkey PRIMARY KEY (ref, reply_id);
ALTER TABLE ONLY sample_schema.runtime_work_ref
    ADD CONSTRAINT runtime_work_ref_pkey PRIMARY KEY (ref);
ALTER TABLE sample_schema.runtime_work
    ADD CONSTRAINT runtime_work_rules CHECK (sample_schema.runtime_work_obeys_its_rules(runtime_work.*));
ALTER TABLE ONLY sample_schema.runtime_work_session
    ADD CONSTRAINT runtime_work_session_pkey PRIMARY KEY (session);
ALTER TABLE ONLY sample_schema.runtime_work_state
    ADD CONSTRAINT runtime_work_state_pkey PRIMARY KEY (name);
ALTER TABLE ONLY sample_schema.runtime_work_tally
    ADD CONSTRAINT runtime_work_tally_pkey PRIMARY KEY (source_system, from_status, to_status, reason, bucket);
ALTER TABLE ONLY sample_schema.runtime_work_token
    ADD CONSTRAINT runtime_work_token_digest_key UNIQUE (digest);
ALTER TABLE ONLY sample_schema.runtime_work_token
    ADD CONSTRAINT runtime_work_token_pkey PRIMARY KEY (name);
ALTER TABLE ONLY sample_schema.runtime_work
    ADD CONSTRAINT runtime_work_work_id_key UNIQUE (work_id);
CREATE INDEX runtime_work_by_age ON sample_schema.runtime_work USING btree (status, status_since) WHERE (finished_at IS NULL);
CREATE INDEX runtime_work_by_status ON sample_schema.runtime_work USING btree (status, source_system, seq);
CREATE INDEX runtime_work_children ON sample_schema.runtime_work USING btree (parent_id, seq) WHERE (parent_id IS NOT NULL);
CREATE INDEX runtime_work_deadline ON sample_schema.runtime_work USING btree (deadline_at) WHERE ((deadline_at IS NOT NULL) AND (finished_at IS NULL) AND (next_retry_at IS NULL));
CREATE INDEX runtime_work_due ON sample_schema.runtime_work USING btree (COALESCE(next_retry_at, available_at)) WHERE (COALESCE(next_retry_at, available_at) IS NOT NULL);
CREATE INDEX runtime_work_escalation ON sample_schema.runtime_work USING btree (escalate_at) WHERE (escalate_at IS NOT NULL);
CREATE INDEX runtime_work_event_by_txid ON sample_schema.runtime_work_event USING btree (txid, event_id);
CREATE INDEX runtime_work_event_by_work ON sample_schema.runtime_work_event USING btree (work_id, event_id);
CREATE UNIQUE INDEX runtime_work_identity ON sample_schema.runtime_work USING btree (source_system, source_id, COALESCE(source_run_id, ''::text));
CREATE INDEX runtime_work_line ON sample_schema.runtime_work USING btree (key, seq) WHERE (blocked = 1);
CREATE INDEX runtime_work_notice_by_work ON sample_schema.runtime_work_notice USING btree (work_id);
CREATE INDEX runtime_work_notice_due ON sample_schema.runtime_work_notice USING btree (next_try_at);
CREATE INDEX runtime_work_plan_by_session ON sample_schema.runtime_work_plan USING btree (session_key, status, seq);
CREATE INDEX runtime_work_plan_by_status ON sample_schema.runtime_work_plan USING btree (status, seq);
CREATE INDEX runtime_work_plan_chores ON sample_schema.runtime_work_plan USING btree (seq) WHERE (chores = 1);
CREATE INDEX runtime_work_ready ON sample_schema.runtime_work USING btree (priority, seq, source_system) WHERE ((status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
CREATE INDEX runtime_work_ready_task ON sample_schema.runtime_work USING btree (task, priority, seq) WHERE ((task IS NOT NULL) AND (status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
CREATE INDEX runtime_work_ref_early ON sample_schema.runtime_work_ref USING btree (updated_at) WHERE (state = 'early'::text);
CREATE UNIQUE INDEX runtime_work_turn ON sample_schema.runtime_work USING btree (key) WHERE ((key IS NOT NULL) AND (blocked = 0) AND (available_at IS NULL) AND (waiting_ref IS NULL) AND (finished_at IS NULL));
CREATE INDEX runtime_work_waiting ON sample_schema.runtime_work USING btree (waiting_ref, status_since) WHERE (waiting_ref IS NOT NULL);
CREATE TRIGGER runtime_work_check_delete BEFORE DELETE ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_check_delete();
CREATE TRIGGER runtime_work_check_truncate BEFORE TRUNCATE ON sample_schema.runtime_work FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_refuse('work is deleted one finished item at a time');
CREATE TRIGGER runtime_work_event_check_delete BEFORE DELETE ON sample_schema.runtime_work_event FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION sample_schema.runtime_work_refuse('events are append-only');
CREATE TRIGGER runtime_work_event_check_insert BEFORE INSERT ON sample_schema.runtime_work_event FOR EACH ROW WHEN (((pg_trigger_depth() = 0) AND (new.to_status IS NOT NULL))) EXECUTE FUNCTION sample_schema.runtime_work_refuse('only a change to the work item records a change of status');
CREATE TRIGGER runtime_work_event_check_update BEFORE UPDATE OR TRUNCATE ON sample_schema.runtime_work_event FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_refuse('events are append-only');
CREATE TRIGGER runtime_work_record_insert AFTER INSERT ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_record_insert();
CREATE TRIGGER runtime_work_record_update AFTER UPDATE ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_record_update();
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_plan
    ADD CONSTRAINT runtime_work_plan_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
