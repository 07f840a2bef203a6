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
CREATE FUNCTION sample_schema.runtime_work_follow_plain_update() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
BEGIN
    UPDATE runtime_work SET recorded_status = status, waiting_purpose = NULL, waiting_step = NULL
    WHERE seq = NEW.seq;
    DELETE FROM runtime_work_wait WHERE work_id = NEW.work_id AND NEW.finished_at IS NOT NULL;
    RETURN NULL;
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
    kind text DEFAULT 'plain'::text NOT NULL,
    status text DEFAULT 'queued'::text NOT NULL COLLATE pg_catalog."C",
    recorded_status text DEFAULT 'queued'::text NOT NULL COLLATE pg_catalog."C",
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
    on_parent_end text,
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
    waiting_purpose text,
    waiting_step text COLLATE pg_catalog."C",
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
    policy_given text,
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
    WHEN w.status <> w.recorded_status AND w.status <> ALL (CASE w.recorded_status
            WHEN 'queued'           THEN '{running, timeout, cancelled}'
            WHEN 'running'          THEN '{waiting_user, waiting_external, retry_scheduled,
                                           done, failed, timeout, cancelled}'
            WHEN 'waiting_user'     THEN '{running, queued, timeout, cancelled}'
            WHEN 'waiting_external' THEN '{running, queued, timeout, cancelled}'
            WHEN 'retry_scheduled'  THEN '{queued, cancelled}'
            ELSE '{queued}'::text[] END)
        THEN 'no_illegal_transition (an illegal transition)'
    WHEN w.kind NOT IN ('plain', 'journaled', 'outside_run')
        THEN 'known_kind'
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
    ELSIF NEW.status = OLD.status AND OLD.status <> OLD.recorded_status THEN
        RETURN NULL;  -- runtime_work_follow_plain_update at work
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
CREATE FUNCTION sample_schema.runtime_work_refuse_old() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE feature_not_supported
    USING MESSAGE = 'this ledger is now format 2: upgrade worklane, and restart this process';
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
    step_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    kind text NOT NULL,
    state text NOT NULL,
    unsettled smallint NOT NULL,
    event_types text NOT NULL,
    arguments_json json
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
CREATE TABLE sample_schema.runtime_work_hold (
    work_id text NOT NULL COLLATE pg_catalog."C",
    key text COLLATE pg_catalog."C",
    task text COLLATE pg_catalog."C",
    lease_token text NOT NULL,
    expires_at double precision NOT NULL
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
CREATE TABLE sample_schema.runtime_work_wait (
    work_id text NOT NULL COLLATE pg_catalog."C",
    step_id text NOT NULL COLLATE pg_catalog."C",
    event_id bigint NOT NULL,
    purpose text NOT NULL,
    kind text,
    ref text COLLATE pg_catalog."C",
    since double precision NOT NULL,
    deadline_at double precision NOT NULL,
    escalate_at double precision,
    message text
);
INSERT INTO sample_schema.runtime_work OVERRIDING SYSTEM VALUE VALUES
	(2, 'wk_1k52wp2r1r07n2r8j', 'manual', 'done', NULL, 'plain', 'done', 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, '81d978469be68e13ab4bfb97c7a5000d', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, '', '{}', '{}', 'ok', '["a"]', NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r1h7e929', 'manual', 'failed', NULL, 'plain', 'failed', 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', '', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r270rf8f', 'manual', 'requeued', NULL, 'plain', 'queued', 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r3q7ggh5', 'manual', 'cancelled', NULL, 'plain', 'cancelled', 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r4qdeyst', 'manual', 'child', NULL, 'plain', 'cancelled', 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r3q7ggh5', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r3q7ggh5"}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r5dcp8ka', 'manual', 'expired', NULL, 'plain', 'timeout', 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, 'lease_ttl grace', '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r6b5v1c9', 'manual', 'backoff', NULL, 'plain', 'retry_scheduled', 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r7w5k0rg', 'manual', 'answered', NULL, 'plain', 'queued', 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, '', '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL),
	(10, 'wk_1k52wp2r1r8ev5bsj', 'manual', 'escalated', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', 'reply', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 3, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r92fbfay', 'manual', 'delayed', NULL, 'plain', 'queued', 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1rars3r8s', 'manual', 'held', NULL, 'plain', 'running', 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, NULL, 'agent', NULL, '45a3c50e25bd7ba26999c17c3d578c87', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, 'lease_ttl execution_timeout', '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rb5h76jt', 'manual', 'blocked', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rc9zazy8', 'manual', 'ledger_9f04073f4816094c8daa6ddd55fa7dae', NULL, 'outside_run', 'waiting_external', 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rc9zazy8', 'resume', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 5, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rc9zazy8","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(15, 'wk_1k52wp2r1rdkhyf2m', 'manual', 'plan_9418c3dae5eec67985ef7597877d5d8e', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rdkhyf2m:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdkhyf2m:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, 'start_timeout execution_timeout', '{}', '{}', NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(16, 'wk_1k52wp2r1re54g84z', 'manual', 'a', '893c38cdd7c3dff08a5b5a9f9c38b087', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdkhyf2m', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, '"made"', '{"goal":"a"}'),
	(17, 'wk_1k52wp2r1rf7vrfa6', 'manual', 'b', '597ee469d459ab650d1d42d46b08a03d', 'plain', 'done', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdkhyf2m', NULL, 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, 'start_timeout', '{}', '{}', 'too big', NULL, NULL, NULL, '{"goal":"b"}'),
	(18, 'wk_1k52wp2r1rg1tgawz', 'manual', 'c', '559256cc13bfe94182cb021b5c7bc56b', 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdkhyf2m', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rg1tgawz:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rg1tgawz:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, 'start_timeout', '{}', '{}', NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(19, 'wk_1k52wp2r1rhyczh9s', 'manual', 'b1', '91556556f3488f0cd974ee41eb72fafc', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdkhyf2m', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, '"made"', '{"goal":"b1"}'),
	(20, 'wk_1k52wp2r1rjsn3f7f', 'manual', 'refund', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, NULL, 'host:28087', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', 'reply', '@wait:approve:81#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:28087', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '81'),
	(21, 'wk_1k52wp2r1rknhmr4w', 'manual', 'email', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, NULL, 'host:28087', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rknhmr4w:send#1', 'effect', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:28087', 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rknhmr4w STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rknhmr4w:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL),
	(22, 'wk_1k52wp2r1rm1r989h', 'manual', 'wk_1k52wp2r1rjsn3f7f', '@spawn:audit#1', 'journaled', 'done', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rjsn3f7f', 'keep', 'host:28087', NULL, NULL, NULL, 'd0eb0cd22059bb14ac2322f571b786af', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:28087', NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '81'),
	(23, 'wk_1k52wp2r1rndsj3v6', 'conversation', '81', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(24, 'wk_1k52wp2r1rp7symbv', 'control', '7', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(25, 'wk_1k52wp2r1rqjb9a6k', 'manual', '1', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(26, 'wk_1k52zzjr900y66cw7', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'plain', 'queued', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL),
	(27, 'wk_1k52zzjr9017jdf0a', 'manual', 'deploy', NULL, 'journaled', 'cancelled', 'cancelled', NULL, 1800003600, NULL, 3, NULL, 'prod', 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, 1800003600, 1800003600, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL);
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
	('wk_1k52wp2r1rc9zazy8', 41, 'sha256', NULL, '0f14e83114dccfc976139fe15dbcd8444c7519f14fd887575474ff32a4357834', '{"version":1,"reason":"manual","event_id":40,"created_at":1800000060.0,"identity":"e6301f1585d5b1142a2b5918add003cbf86db62dce368fe575f92bff166da952"}', '{"37":"179ea656554d0830b8c5455a731246cc1b46f7ce241e6797834a68778c18a127","38":"6e1720a5a3da236b983030dbc77e5ba0075412fc17d95bf33ae5f86d5bbb7e77","39":"67a48059f05de1b7fc81b384f45913840c859d2a3d24d125b92cf5353d7331ff","40":"73e3f746d0590f8368eec8bad86a49f59297eb23658c2ce01e6601e82a24d24e","41":"ff56c8764915ca8df4b33a0d8707fcf9c30c30fdee7281501a3130a66dbd6cb6"}'),
	('wk_1k52wp2r1rc9zazy8', 118, 'sha256', '0f14e83114dccfc976139fe15dbcd8444c7519f14fd887575474ff32a4357834', '76e4ca5c1a877ef1bf200c770fd519d856cbc973b4962786283e56ffcde85c52', '{"version":1,"reason":"interruption","event_id":116,"created_at":1800003600.0}', '{"42":"945933273fd3eb7ac42f0298797d4856dca99ba93b223e97b75493b5da34296b","116":"899cb6b9566adeee822da32f28e18c400e50fc27333f07538ed2bebd44b96c47","117":"c915ab191a3d9d0b61423b99c299e2a5cc59d79aaa19f635bb2f20078f0fdda3","118":"1a3e2d9fd32e4c56b7ce29126fa14db56dd4e0a11d81e6fd234947698f357a8b"}'),
	('wk_1k52wp2r1rjsn3f7f', 95, 'sha256', NULL, '92d76c7ac1654f48489659d68575195b25737cfa2a5b03f8d26fe59821a11e48', '{"version":1,"reason":"wait","event_id":93,"created_at":1800000060.0,"identity":"b2c5d58f1518fa477b6ebc102bbe4a17f4c63c583ecf41300b26e4f210747a66"}', '{"84":"bb87920b77dccb23aff5305219680be0ea1621e88c6648557a67ee1f42064d5a","86":"bfd16e585d4380b46fda14be3a39945f42c029523ce381ef8cdd833c590dd1c3","87":"9c420ef9236b8d5bcc32ecebd0b6deed9a49359d206739751a0b41959d1c0b15","88":"a8200f1cfc4782797ba7c4d05fea03d168f9267fc64cafe35e304a08b7124a6d","89":"36ccb6be6906bafb694d1c5a53683e814998463d61a49ac676c150d99e7a0a0b","90":"fa77b7cabf4a24818f766b7b0aae2fcd22520664240cb78ba7464f25adebd0b8","92":"385877baec018dfa56cbc922913ca4308d14098a666b88f8f155720eb10ea9cb","93":"7399a4f1785bd446fff01e3aa8adf9d604306837d59dbafa82cae64abbb00473","94":"20c93670ef01cf0b48ddd1e6a7bf8b741f3d75296a29b6c8d31cb3ceeae5e99d","95":"8e4d595e8245cfbd337e4b78efde6775a97dad15867be9db48dc34a23485c61f"}'),
	('wk_1k52wp2r1rjsn3f7f', 110, 'sha256', '92d76c7ac1654f48489659d68575195b25737cfa2a5b03f8d26fe59821a11e48', 'ae1682fc8788925b4c114f028bfd695538c424898cd62f60630b0bc5c6c301ee', '{"version":1,"reason":"wait","event_id":108,"created_at":1800000060.0}', '{"104":"200b1d7fd58affae571522e838d76e72ef9b9067874a040249f63dc127cd07b0","106":"6df093a7ecf9316d5346144e4209f5a4852b15030ef79323eeb2483bf1411d48","107":"bef787b7a93731edd02c9c99aaea5290eac1b9e430eaca4bd1f71bb44f64d6c6","108":"ef4180340976ae986295a61ae25185ed39689cc4f322c9542d84b309679fd143","109":"a05ef33f0d733eaa708dde05a758aac07403e369d96c89757bdd38ee69677d78","110":"7561ab96277a1d716d1540181a88006e0ffd21d86bdfc4fea3e2a18691d99a0f"}'),
	('wk_1k52wp2r1rknhmr4w', 100, 'sha256', NULL, '3c080912f899455f8bd2adea22af7e3519caa292e3fdf2d4c5d2648262d9e43f', '{"version":1,"reason":"unknown_effect","event_id":98,"created_at":1800000060.0,"identity":"563321c21896f2eec5c78f52b41ea1e1a072d59995f489b2282b915429f10deb"}', '{"85":"3f7177c83b3c842a8dad73dcd30e7c5d2ca3496e1f2319077674ff04ff66bd10","96":"956191b55996728526e238e3e39b95557e8e47d7ab3bd77fd5d4f8042cf64ddc","97":"5c28842f0e6fabe0bf42c9630d39502be3b344ab210ee74e8a822d787a2599c7","98":"fe635285a391a02df41368dee4d3b9fd9bc45cf7adff0df60f5129466a6a36ef","99":"89cf1a9ee76733c42ffbc6db2a012acd4113f720dbe9956cc9616dafbb31e1c4","100":"3f0f7469c9873d6716dd1873d7117a84e7a0d27ebf9ac5882c6a36d79ee51335"}'),
	('wk_1k52wp2r1rm1r989h', 105, 'sha256', NULL, 'f6f572893bff599fe91eaeb92082a213897668d8d2610f6ff3877944d4990904', '{"version":1,"reason":"ended","event_id":102,"created_at":1800000060.0,"identity":"209305354c71c6e1a55c531acff314710b4a82f2f6a905fbdc1a1d5d1c09d463","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"91":"12c9c5a6041f9efb9047a82742b1a64b8a743459799c6f0be3bfe5fdcc4320d1","101":"fb471069ce0c4139d34f9c45633de02e3ab2bc1841e25d4942f2ab0036073860","102":"56446814465dba70015e99f0be7a1b4609831b38f11d94f00388fcb42f38d54e","103":"2047cbd9ce4cefbf12c4144b77dcc77d99cf0f56b89f88a7b34e35e48734cc48","105":"5005efc48b96905af57b93bce5149100d6ce013f0fc265f3c7cf99d0f7b91612"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rc9zazy8', '', 'mailed', 'mail', 'notification', 'started', 1, 'execution_requested', NULL),
	('wk_1k52wp2r1rc9zazy8', '', 'paid', 'pay', 'payment', 'done', 0, 'execution_succeeded', NULL),
	('wk_1k52wp2r1rjsn3f7f', '@spawn:audit#1', '', '@spawn:audit#1', 'delegation', 'done', 0, '', '{"payload":81}'),
	('wk_1k52wp2r1rjsn3f7f', 'pay#1', '175c93181edad3c5e39ed0cabf8e039552b397cb9dd16c6b4fb900028ea9c6a9', 'pay#1', 'payment', 'done', 0, '', '{}'),
	('wk_1k52wp2r1rknhmr4w', 'send#1', 'f6b823462fe1b3a31fd75521aa7f9e8e46cc592dae15779cb4dac45d36fc2161', 'send#1', 'notification', 'unknown', 1, '', '{}'),
	('wk_1k52zzjr9017jdf0a', 'deploy#1', '5590011bd83eb7f21f81d45f2fd84ece909750fb403cae9fc7522d1dcd65e3f4', 'deploy#1', 'external_mutation', 'started', 1, '', '{}');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r07n2r8j', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r07n2r8j', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r07n2r8j', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r1h7e929', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r1h7e929', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r1h7e929', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r270rf8f', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r270rf8f', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r270rf8f', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r270rf8f', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r3q7ggh5', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r3q7ggh5', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r4qdeyst', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r3q7ggh5', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r4qdeyst', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r3q7ggh5"}', 0),
	(19, 'wk_1k52wp2r1r5dcp8ka', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r5dcp8ka', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r6b5v1c9', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r6b5v1c9', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r6b5v1c9', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r7w5k0rg', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r7w5k0rg', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r7w5k0rg', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r7w5k0rg', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r8ev5bsj', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r8ev5bsj', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r8ev5bsj', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r92fbfay', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1rars3r8s', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1rars3r8s', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1rars3r8s', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1rars3r8s', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rb5h76jt', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rc9zazy8', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rc9zazy8', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(39, 'wk_1k52wp2r1rc9zazy8', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":1,"identity":"e6301f1585d5b1142a2b5918add003cbf86db62dce368fe575f92bff166da952","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(40, 'wk_1k52wp2r1rc9zazy8', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(41, 'wk_1k52wp2r1rc9zazy8', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"format":2,"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(42, 'wk_1k52wp2r1rc9zazy8', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(43, 'wk_1k52wp2r1rdkhyf2m', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(44, 'wk_1k52wp2r1rdkhyf2m', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(45, 'wk_1k52wp2r1re54g84z', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(46, 'wk_1k52wp2r1rf7vrfa6', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rg1tgawz', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rdkhyf2m', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1re54g84z","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rf7vrfa6","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rg1tgawz","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(49, 'wk_1k52wp2r1rdkhyf2m', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(50, 'wk_1k52wp2r1rdkhyf2m', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1rdkhyf2m:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(51, 'wk_1k52wp2r1rdkhyf2m', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(52, 'wk_1k52wp2r1re54g84z', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(53, 'wk_1k52wp2r1rdkhyf2m', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(54, 'wk_1k52wp2r1re54g84z', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1re54g84z:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(55, 'wk_1k52wp2r1re54g84z', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(56, 'wk_1k52wp2r1rdkhyf2m', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1re54g84z"}', 0),
	(57, 'wk_1k52wp2r1re54g84z', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(58, 'wk_1k52wp2r1rdkhyf2m', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(59, 'wk_1k52wp2r1rf7vrfa6', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(60, 'wk_1k52wp2r1rdkhyf2m', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(61, 'wk_1k52wp2r1rf7vrfa6', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rf7vrfa6:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(62, 'wk_1k52wp2r1rf7vrfa6', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(63, 'wk_1k52wp2r1rdkhyf2m', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(64, 'wk_1k52wp2r1rf7vrfa6', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(65, 'wk_1k52wp2r1rhyczh9s', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(66, 'wk_1k52wp2r1rdkhyf2m', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rhyczh9s","max_retries":2}],"restores":"wk_1k52wp2r1rf7vrfa6","completes":"wk_1k52wp2r1rf7vrfa6"}', 0),
	(67, 'wk_1k52wp2r1rf7vrfa6', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(68, 'wk_1k52wp2r1rf7vrfa6', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rf7vrfa6', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(70, 'wk_1k52wp2r1rdkhyf2m', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(71, 'wk_1k52wp2r1rhyczh9s', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(72, 'wk_1k52wp2r1rdkhyf2m', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(73, 'wk_1k52wp2r1rhyczh9s', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rhyczh9s:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(74, 'wk_1k52wp2r1rhyczh9s', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(75, 'wk_1k52wp2r1rdkhyf2m', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rhyczh9s"}', 0),
	(76, 'wk_1k52wp2r1rhyczh9s', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(77, 'wk_1k52wp2r1rdkhyf2m', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(78, 'wk_1k52wp2r1rg1tgawz', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(79, 'wk_1k52wp2r1rdkhyf2m', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(80, 'wk_1k52wp2r1rg1tgawz', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rg1tgawz:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(81, 'wk_1k52wp2r1rdkhyf2m', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(82, 'wk_1k52wp2r1rdkhyf2m', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdkhyf2m:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(83, 'wk_1k52wp2r1rdkhyf2m', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(84, 'wk_1k52wp2r1rjsn3f7f', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(85, 'wk_1k52wp2r1rknhmr4w', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rjsn3f7f', 'claimed', 'queued', 'running', NULL, 0, 'host:28087', 1800000060, NULL, '{"attempt":1}', 0),
	(87, 'wk_1k52wp2r1rjsn3f7f', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"draft#1","step":"draft","class":"read","key":"db3fd0da81b162ffdbe9e5602da4abd6b11294ce63929719fc3ca0a120a9520e","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"Désolé"}}', 0),
	(88, 'wk_1k52wp2r1rjsn3f7f', 'execution_requested', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"pay#1","step":"pay","class":"payment","key":"175c93181edad3c5e39ed0cabf8e039552b397cb9dd16c6b4fb900028ea9c6a9","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(89, 'wk_1k52wp2r1rjsn3f7f', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"pay#1","step":"pay","class":"payment","key":"175c93181edad3c5e39ed0cabf8e039552b397cb9dd16c6b4fb900028ea9c6a9","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":2,"data":{"value":null}}', 0),
	(90, 'wk_1k52wp2r1rjsn3f7f', 'artifact_created', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","order":3,"data":{"ref":"receipts/81","metadata":{}}}', 0),
	(91, 'wk_1k52wp2r1rm1r989h', 'work_created', NULL, 'queued', NULL, NULL, 'host:28087', 1800000060, NULL, NULL, 0),
	(92, 'wk_1k52wp2r1rjsn3f7f', 'delegation_started', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"arguments":{"payload":81},"order":4,"data":{"value":"wk_1k52wp2r1rm1r989h","task":"audit"}}', 0),
	(93, 'wk_1k52wp2r1rjsn3f7f', 'join_started', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"@join:wk_1k52wp2r1rm1r989h#1","step":"@join:wk_1k52wp2r1rm1r989h","class":"delegation","idempotent":true}', 0),
	(94, 'wk_1k52wp2r1rjsn3f7f', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:28087', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rm1r989h","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(95, 'wk_1k52wp2r1rjsn3f7f', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(96, 'wk_1k52wp2r1rknhmr4w', 'claimed', 'queued', 'running', NULL, 0, 'host:28087', 1800000060, NULL, '{"attempt":1}', 0),
	(97, 'wk_1k52wp2r1rknhmr4w', 'execution_requested', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rknhmr4w","id":"send#1","step":"send","class":"notification","key":"f6b823462fe1b3a31fd75521aa7f9e8e46cc592dae15779cb4dac45d36fc2161","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(98, 'wk_1k52wp2r1rknhmr4w', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rknhmr4w","id":"send#1","step":"send","class":"notification","key":"f6b823462fe1b3a31fd75521aa7f9e8e46cc592dae15779cb4dac45d36fc2161","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(99, 'wk_1k52wp2r1rknhmr4w', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:28087', 1800000060, 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rknhmr4w STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rknhmr4w:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(100, 'wk_1k52wp2r1rknhmr4w', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(101, 'wk_1k52wp2r1rm1r989h', 'claimed', 'queued', 'running', NULL, 0, 'host:28087', 1800000060, NULL, '{"attempt":1}', 0),
	(102, 'wk_1k52wp2r1rm1r989h', 'note', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, 'audited 81', '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rm1r989h","id":"@note#1","step":"@note","class":"none","order":1}', 0),
	(103, 'wk_1k52wp2r1rm1r989h', 'close_out', 'running', 'done', NULL, 0, 'host:28087', 1800000060, NULL, NULL, 0),
	(104, 'wk_1k52wp2r1rjsn3f7f', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(105, 'wk_1k52wp2r1rm1r989h', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(106, 'wk_1k52wp2r1rjsn3f7f', 'claimed', 'queued', 'running', NULL, 0, 'host:28087', 1800000060, NULL, '{"attempt":1}', 0),
	(107, 'wk_1k52wp2r1rjsn3f7f', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"@join:wk_1k52wp2r1rm1r989h#1","step":"@join:wk_1k52wp2r1rm1r989h","class":"delegation","idempotent":true,"order":5,"data":{"value":null,"child":"wk_1k52wp2r1rm1r989h"}}', 0),
	(108, 'wk_1k52wp2r1rjsn3f7f', 'approval_requested', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjsn3f7f","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(109, 'wk_1k52wp2r1rjsn3f7f', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:28087', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(110, 'wk_1k52wp2r1rjsn3f7f', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:28087', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(111, 'wk_1k52wp2r1rndsj3v6', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(112, 'wk_1k52wp2r1rp7symbv', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(113, 'wk_1k52wp2r1rqjb9a6k', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(114, 'wk_1k52zzjr900y66cw7', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(115, 'wk_1k52wp2r1r5dcp8ka', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(116, 'wk_1k52wp2r1rc9zazy8', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(117, 'wk_1k52wp2r1rc9zazy8', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rc9zazy8","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(118, 'wk_1k52wp2r1rc9zazy8', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(119, 'wk_1k52wp2r1r8ev5bsj', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0),
	(120, 'wk_1k52zzjr9017jdf0a', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800003600, NULL, NULL, 0),
	(121, 'wk_1k52zzjr9017jdf0a', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800003600, NULL, '{"attempt":1}', 0),
	(122, 'wk_1k52zzjr9017jdf0a', 'execution_requested', NULL, NULL, NULL, NULL, 'agent', 1800003600, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52zzjr9017jdf0a","id":"deploy#1","step":"deploy","class":"external_mutation","key":"5590011bd83eb7f21f81d45f2fd84ece909750fb403cae9fc7522d1dcd65e3f4","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(123, 'wk_1k52zzjr9017jdf0a', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800003600, NULL, '{"operator":true}', 0);
INSERT INTO sample_schema.runtime_work_hold VALUES
	('wk_1k52zzjr9017jdf0a', 'prod', NULL, '42a5bfe19774ddac755c14256f7e0c25', 1800003675);
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r8ev5bsj:119', 'wk_1k52wp2r1r8ev5bsj', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r8ev5bsj:119","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r8ev5bsj","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1rdkhyf2m', 15, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1rdkhyf2m","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":83,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1re54g84z","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null},{"id":"b","work_id":"wk_1k52wp2r1rf7vrfa6","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null},{"id":"b1","work_id":"wk_1k52wp2r1rhyczh9s","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null},{"id":"c","work_id":"wk_1k52wp2r1rg1tgawz","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r7w5k0rg');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rjsn3f7f', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r8ev5bsj', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rknhmr4w:send#1', 'asked', 'wk_1k52wp2r1rknhmr4w', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r7w5k0rg', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdkhyf2m:approval', 'asked', 'wk_1k52wp2r1rdkhyf2m', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdkhyf2m:steps', 'asked', 'wk_1k52wp2r1rdkhyf2m', 1800000060, NULL),
	('plan:wk_1k52wp2r1re54g84z:verification', 'asked', 'wk_1k52wp2r1re54g84z', 1800000060, NULL),
	('plan:wk_1k52wp2r1rf7vrfa6:verification', 'asked', 'wk_1k52wp2r1rf7vrfa6', 1800000060, NULL),
	('plan:wk_1k52wp2r1rg1tgawz:approval', 'asked', 'wk_1k52wp2r1rg1tgawz', 1800000060, NULL),
	('plan:wk_1k52wp2r1rhyczh9s:verification', 'asked', 'wk_1k52wp2r1rhyczh9s', 1800000060, NULL),
	('resume:wk_1k52wp2r1rc9zazy8', 'asked', 'wk_1k52wp2r1rc9zazy8', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('94d6f6f112aec4e6446828bd', 1, NULL, '2026-12-24 14:27:56.248686+00');
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '2'),
	('mirror:jobs', '{"mapping": "77ad3e824e764363f787", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null]'),
	('pruned_to:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900y66cw7", "last_skipped": null}'),
	('spool:74cffccc7cc75c1f', '000000000001-74cffccc7cc75c1f-46e26227613a490a.sealed.jsonl 116'),
	('tallied', '0 123');
INSERT INTO sample_schema.runtime_work_tally VALUES
	('control', '', 'queued', '', -1, 1, 0),
	('conversation', '', 'queued', '', -1, 1, 0),
	('manual', '', 'queued', '', -1, 24, 0),
	('manual', 'done', '', '', -1, 1, 0),
	('manual', 'failed', 'queued', '', 0.01, 2, 0),
	('manual', 'queued', 'cancelled', '', 0.01, 1, 0),
	('manual', 'queued', 'running', '', 0.01, 22, 0),
	('manual', 'running', 'cancelled', '', 0.01, 2, 0),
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
	('ci', 'e3875ce49732f7be9e51149e6cc55bc933fe993f8778583f7f7492940954dba4', 'read', 1800000060);
INSERT INTO sample_schema.runtime_work_wait VALUES
	('wk_1k52wp2r1rjsn3f7f', '@wait:approve:81#1', 108, 'reply', 'user', 'approve:81', 1800000060, 1800014460, NULL, NULL);
SELECT pg_catalog.setval('sample_schema.runtime_work_event_event_id_seq', 123, true);
SELECT pg_catalog.setval('sample_schema.runtime_work_seq_seq', 27, true);
ALTER TABLE ONLY sample_schema.runtime_work_bucket
    ADD CONSTRAINT runtime_work_bucket_pkey PRIMARY KEY (le);
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_pkey PRIMARY KEY (work_id, event_id);
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_pkey PRIMARY KEY (work_id, step_id, key);
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_pkey PRIMARY KEY (event_id);
ALTER TABLE ONLY sample_schema.runtime_work_hold
    ADD CONSTRAINT runtime_work_hold_pkey PRIMARY KEY (work_id);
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
ALTER TABLE ONLY sample_schema.runtime_work_wait
    ADD CONSTRAINT runtime_work_wait_pkey PRIMARY KEY (work_id, step_id);
ALTER TABLE ONLY sample_schema.runtime_work
    ADD CONSTRAINT runtime_work_work_id_key UNIQUE (work_id);
CREATE INDEX runtime_work_by_age ON sample_schema.runtime_work USING btree (status, status_since) WHERE (finished_at IS NULL);
CREATE INDEX runtime_work_by_status ON sample_schema.runtime_work USING btree (status, source_system, seq);
CREATE INDEX runtime_work_children ON sample_schema.runtime_work USING btree (parent_id, seq) WHERE (parent_id IS NOT NULL);
CREATE INDEX runtime_work_deadline ON sample_schema.runtime_work USING btree (deadline_at) WHERE ((deadline_at IS NOT NULL) AND (finished_at IS NULL) AND (next_retry_at IS NULL));
CREATE INDEX runtime_work_due ON sample_schema.runtime_work USING btree (COALESCE(next_retry_at, available_at)) WHERE (COALESCE(next_retry_at, available_at) IS NOT NULL);
CREATE INDEX runtime_work_effect_unsettled ON sample_schema.runtime_work_effect USING btree (work_id) WHERE (unsettled = 1);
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
CREATE INDEX runtime_work_wait_by_ref ON sample_schema.runtime_work_wait USING btree (ref, since) WHERE (ref IS NOT NULL);
CREATE INDEX runtime_work_wait_due ON sample_schema.runtime_work_wait USING btree (deadline_at) WHERE (purpose = 'sleep'::text);
CREATE INDEX runtime_work_wait_for_user ON sample_schema.runtime_work_wait USING btree (since, event_id) WHERE (kind = 'user'::text);
CREATE INDEX runtime_work_waiting ON sample_schema.runtime_work USING btree (waiting_ref, status_since) WHERE (waiting_ref IS NOT NULL);
CREATE TRIGGER runtime_work_check_delete BEFORE DELETE ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_check_delete();
CREATE TRIGGER runtime_work_check_truncate BEFORE TRUNCATE ON sample_schema.runtime_work FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_refuse('work is deleted one finished item at a time');
CREATE TRIGGER runtime_work_event_check_delete BEFORE DELETE ON sample_schema.runtime_work_event FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION sample_schema.runtime_work_refuse('events are append-only');
CREATE TRIGGER runtime_work_event_check_insert BEFORE INSERT ON sample_schema.runtime_work_event FOR EACH ROW WHEN (((pg_trigger_depth() = 0) AND (new.to_status IS NOT NULL))) EXECUTE FUNCTION sample_schema.runtime_work_refuse('only a change to the work item records a change of status');
CREATE TRIGGER runtime_work_event_check_update BEFORE UPDATE OR TRUNCATE ON sample_schema.runtime_work_event FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_refuse('events are append-only');
CREATE TRIGGER runtime_work_follow_plain_update AFTER UPDATE ON sample_schema.runtime_work FOR EACH ROW WHEN ((new.status <> new.recorded_status)) EXECUTE FUNCTION sample_schema.runtime_work_follow_plain_update();
CREATE TRIGGER runtime_work_record_insert AFTER INSERT ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_record_insert();
CREATE TRIGGER runtime_work_record_update AFTER UPDATE ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_record_update();
CREATE TRIGGER runtime_work_refuse_old_insert BEFORE INSERT ON sample_schema.runtime_work FOR EACH ROW WHEN (((new.policy_given IS NULL) AND (new.last_actor IS NOT NULL) AND (new.policy_json IS NOT NULL) AND (new.retry_policy_json IS NOT NULL))) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
CREATE TRIGGER runtime_work_refuse_old_state BEFORE INSERT ON sample_schema.runtime_work_state FOR EACH ROW WHEN (((new.name = 'last_sweep'::text) OR starts_with(new.name, 'pruned:'::text))) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
CREATE TRIGGER runtime_work_refuse_old_step BEFORE INSERT ON sample_schema.runtime_work_event FOR EACH ROW WHEN (starts_with((new.payload_json)::text, ('{"status":"recorded","journal":"'::text || new.work_id))) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
CREATE TRIGGER runtime_work_refuse_old_update BEFORE UPDATE OF updated_at ON sample_schema.runtime_work FOR EACH ROW WHEN (
        CASE
            WHEN (new.revision > old.revision) THEN ((new.status <> new.recorded_status) AND (new.status_since = new.updated_at))
            ELSE ((new.status = old.status) AND (((new.lease_expires_at IS DISTINCT FROM old.lease_expires_at) OR (new.blocked IS DISTINCT FROM old.blocked)) OR (new.escalate_at IS DISTINCT FROM old.escalate_at)))
        END) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_hold
    ADD CONSTRAINT runtime_work_hold_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_plan
    ADD CONSTRAINT runtime_work_plan_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_wait
    ADD CONSTRAINT runtime_work_wait_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
