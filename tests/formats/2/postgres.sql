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
    result_types_json json,
    payload_types_json json,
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
CREATE TABLE sample_schema.runtime_work_budget (
    work_id text NOT NULL COLLATE pg_catalog."C",
    budget_json text NOT NULL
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
CREATE TABLE sample_schema.runtime_work_message (
    work_id text NOT NULL COLLATE pg_catalog."C",
    event_id bigint NOT NULL,
    topic text,
    message_id text COLLATE pg_catalog."C",
    key text COLLATE pg_catalog."C",
    task text COLLATE pg_catalog."C",
    actor text NOT NULL,
    sent_at double precision NOT NULL,
    read_by text COLLATE pg_catalog."C",
    size bigint NOT NULL,
    types_json text,
    value_json text NOT NULL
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
CREATE TABLE sample_schema.runtime_work_spend (
    work_id text NOT NULL COLLATE pg_catalog."C",
    model text NOT NULL COLLATE pg_catalog."C",
    tokens bigint NOT NULL,
    usd double precision NOT NULL,
    unpriced_input bigint NOT NULL,
    unpriced_output bigint NOT NULL
);
CREATE TABLE sample_schema.runtime_work_spend_total (
    model text NOT NULL COLLATE pg_catalog."C",
    tokens bigint NOT NULL,
    usd double precision NOT NULL,
    unpriced_input bigint NOT NULL,
    unpriced_output bigint NOT NULL
);
CREATE TABLE sample_schema.runtime_work_state (
    name text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL
);
CREATE TABLE sample_schema.runtime_work_stream (
    work_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    step_id text COLLATE pg_catalog."C",
    try_number integer NOT NULL,
    value_json json NOT NULL,
    end_byte bigint NOT NULL,
    mark text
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
CREATE TABLE sample_schema.runtime_work_value (
    work_id text NOT NULL COLLATE pg_catalog."C",
    digest text NOT NULL COLLATE pg_catalog."C",
    part integer NOT NULL,
    content text NOT NULL
);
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
    message text,
    wakes smallint NOT NULL
);
INSERT INTO sample_schema.runtime_work OVERRIDING SYSTEM VALUE VALUES
	(2, 'wk_1k52wp2r1r0wbx6e3', 'manual', 'done', NULL, 'plain', 'done', 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, '80459c798ba22163cd2e29733ff43760', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, '', '{}', '{}', 'ok', '["a"]', NULL, NULL, NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r185wx00', 'manual', 'failed', NULL, 'plain', 'failed', 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', '', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r2g6v7n0', 'manual', 'requeued', NULL, 'plain', 'queued', 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r3w7yhh5', 'manual', 'cancelled', NULL, 'plain', 'cancelled', 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r4491ncq', 'manual', 'child', NULL, 'plain', 'cancelled', 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r3w7yhh5', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r3w7yhh5"}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r5y5pjx0', 'manual', 'expired', NULL, 'plain', 'timeout', 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, 'lease_ttl grace', '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r67njt9w', 'manual', 'backoff', NULL, 'plain', 'retry_scheduled', 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r7n4zch8', 'manual', 'answered', NULL, 'plain', 'queued', 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, '', '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL, NULL, NULL),
	(10, 'wk_1k52wp2r1r8h46r5w', 'manual', 'escalated', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', 'reply', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 3, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r9megfc2', 'manual', 'delayed', NULL, 'plain', 'queued', 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1ravc2dv9', 'manual', 'held', NULL, 'plain', 'running', 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, NULL, 'agent', NULL, 'f481c6daf7b1906545dc4ec79de0dae9', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, 'lease_ttl execution_timeout', '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rb35tct0', 'manual', 'blocked', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rc28wp8m', 'manual', 'ledger_fd5e29270924b967354efae9bc6faf50', NULL, 'outside_run', 'waiting_external', 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rc28wp8m', 'resume', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 5, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rc28wp8m","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(15, 'wk_1k52wp2r1rdrf83hm', 'manual', 'plan_92db33029cbf050b3fb25631285359f7', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rdrf83hm:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdrf83hm:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, 'start_timeout execution_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(16, 'wk_1k52wp2r1rendqcxk', 'manual', 'a', 'bc96ed498337b4fce0ed0494ff4e3616', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdrf83hm', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"a"}'),
	(17, 'wk_1k52wp2r1rfsmehfq', 'manual', 'b', 'dfb240efdcf04e78b39719f3b0f1fbc0', 'plain', 'done', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdrf83hm', NULL, 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, 'start_timeout', '{}', '{}', 'too big', NULL, NULL, NULL, NULL, NULL, '{"goal":"b"}'),
	(18, 'wk_1k52wp2r1rg1ckzmn', 'manual', 'c', 'c2dba5b35423f3afd8007bc6a3bc8bcf', 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdrf83hm', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rg1ckzmn:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rg1ckzmn:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, 'start_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(19, 'wk_1k52wp2r1rhqx37yx', 'manual', 'b1', 'c6f778e0d13032b390c29652254eebc3', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdrf83hm', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"b1"}'),
	(20, 'wk_1k52wp2r1rjgb7brd', 'manual', 'refund', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, NULL, 'host:27072', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', 'reply', '@wait:approve:81#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:27072', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(21, 'wk_1k52wp2r1rkfexzrc', 'manual', 'email', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, NULL, 'host:27072', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rkfexzrc:send#1', 'effect', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:27072', 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rkfexzrc STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rkfexzrc:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(22, 'wk_1k52wp2r1rmgqf7pd', 'manual', 'wk_1k52wp2r1rjgb7brd', '@spawn:audit#1', 'journaled', 'done', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rjgb7brd', 'keep', 'host:27072', NULL, NULL, NULL, 'a4adbbaff919def49cf118925fe19af7', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:27072', NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(23, 'wk_1k52wp2r1rnxpspp2', 'manual', 'chat', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, 'chat', NULL, 0, NULL, 'open', NULL, NULL, 'host:27072', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'chat:1', 'approval', '@wait:chat:1#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:27072', NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, '', '{"budget":{"tokens":10,"usd":null}}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '{"shape":"decimal","classes":[]}', NULL, '"9.90"'),
	(24, 'wk_1k52wp2r1rp77rtkq', 'conversation', '81', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(25, 'wk_1k52wp2r1rqwdasa9', 'control', '7', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(26, 'wk_1k52wp2r1rrpvxv89', 'manual', '1', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(27, 'wk_1k52zzjr900x58xsp', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'plain', 'queued', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(28, 'wk_1k52zzjr901gkpnbv', 'manual', 'deploy', NULL, 'journaled', 'cancelled', 'cancelled', NULL, 1800003600, NULL, 3, NULL, 'prod', 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, 1800003600, 1800003600, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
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
INSERT INTO sample_schema.runtime_work_budget VALUES
	('wk_1k52wp2r1rnxpspp2', '{"usd":1.0}');
INSERT INTO sample_schema.runtime_work_checkpoint VALUES
	('wk_1k52wp2r1rc28wp8m', 41, 'sha256', NULL, 'e67921f5f983e7830db42b7795ea3ba9668a6c3ff5414dff891ddf642accbbc5', '{"version":1,"reason":"manual","event_id":40,"created_at":1800000060.0,"identity":"dcccb0e8a7f1e1e26f1933dda64d5d2609dbcded0a45f158747f75e4893d857e"}', '{"37":"3ac171edcb935ee8c043eee09739c2f6b217fb19996256a94a4800019c50742b","38":"685b6e502fae33516a3f3eb74d64c8ccb5d68d37d9d09ebf09e279b59197d4e5","39":"be4d09ca560f8768f6974b70a926c13ad9709e72672b45dc38395435da5b6332","40":"31dd0fcfa84fa8899fee45d4f675ca2401b980b0d582373d504b41c49d05a2d8","41":"c3152727de9401aa4126114ce10d05faf8ccbfeb878adef5c8ba949ebd26534a"}'),
	('wk_1k52wp2r1rc28wp8m', 129, 'sha256', 'e67921f5f983e7830db42b7795ea3ba9668a6c3ff5414dff891ddf642accbbc5', '0709cc9530bdf3413bb55156f67e8d5ae04ac7d21309b23afe0ac3f9983907d0', '{"version":1,"reason":"interruption","event_id":127,"created_at":1800003600.0}', '{"42":"56a948c4cdbcb630797f106c398328cd08cc27a4f60804e8311a716890661127","127":"873e385ae3998a90e439a19d01d8a3bb9753a11fa2d4205cf50521bd2942397e","128":"18b9e0fb4b11475773896f6268050a43c17aa73a4bbb4bac016932ab3151ab94","129":"324a9a1961542c2e2eaacceb999f90ba7bed27e6d046c354be5b569fa3621f2e"}'),
	('wk_1k52wp2r1rjgb7brd', 95, 'sha256', NULL, 'ea945f42a064c3b1650f60b6eda8dcc49f9655591f619979f7324385682ff2a9', '{"version":1,"reason":"wait","event_id":93,"created_at":1800000060.0,"identity":"841eb434c2d5811d71c1e168c5ffbccbf3c476544a7a6caceadb3fe846eb44b8"}', '{"84":"2f3f7ff4b89cdc9e5e11b893d3728b78d3b7e5e9fc73c69efa2bef1727876680","86":"43fb3485e54350b719ad2a2bd9c1233893477ab3041d78bf3157c54f11720897","87":"692e00541893ed5fdd3532768171082dd372ed492d90091bb61da9d65266a2b2","88":"f93bf6cc0111cdaf913e4a5a506dc927754144786d577fdba56b3b4f1851fc9e","89":"2a1c1890b029703cf69d2af79ed51d214f19871ba02712536daf8d26179f9ca6","90":"836d19c0ad3bca4b018cea92c9dbef2849dc2874ef56716619b4c83c16ce0472","92":"e3c70366f4ad899280d793c02bb95b644fcfc2872a34c11c506d5cc8c30f3e33","93":"214eb69f7f064801d76f61e6be25727e4e0953c88c3dc54ff80b18f6653c1cd8","94":"3ee191365d839ccb72aeb41b7767a06c7050d5c933bbb47936da849b66f55b24","95":"95a377d2ef6235c8515e259b8a939996d532720f712c54e1330187af003ca9a4"}'),
	('wk_1k52wp2r1rjgb7brd', 110, 'sha256', 'ea945f42a064c3b1650f60b6eda8dcc49f9655591f619979f7324385682ff2a9', '9a2234369e1ecaa979c0b37574a474c586dfca3f6ccccbbb52f80d478cc57753', '{"version":1,"reason":"wait","event_id":108,"created_at":1800000060.0}', '{"104":"581c0bd54a53c49ae36a8fd70206de7b5f8d078fb8b3a0ac17a65e9fadd8d106","106":"ea10ae17debff26f28b262bac2db6f32467cbf89f2132b9617b72183bc317908","107":"2772116ab7f07bc7e29774d8fc770c28d92abc92e97cdf6fc22f60e4aaec678a","108":"8eb6bf8a5c3a241e1f3735295629d7349550ff40031ac99e9f0e3e1cc59a8d38","109":"24e339db3efe7e7af96410a817f73d25d5267964d90644e8f06b7f438ba874c3","110":"2012af4363a5f4d297001f73c4b0344f82695bf72deaab46f0d2b1414348fc30"}'),
	('wk_1k52wp2r1rkfexzrc', 100, 'sha256', NULL, '7effd9c7aca17efbf9c0b507a6b2f238ad3ec2b2f3c2fb8b172aaa6b76027be4', '{"version":1,"reason":"unknown_effect","event_id":98,"created_at":1800000060.0,"identity":"09d94e02693a5df83577ef7264e8979d1fbfc84890bdf143552b79b3cc3ba97e"}', '{"85":"2723e6bea36179925f293191300e3cc65f4012fa5b77094744c0833c1c02760f","96":"d7c9a95f88948678110e9492d6ad3f4e53f27255b5a307ff13b07db16b5cb9af","97":"7cbfe312d9a48be80c51258f06e3699343b6f5ef46a2d1977b100c8b6a23babb","98":"3bd548a878b4fda701b3af7eac557c3ac6e5f99524748b547c5f3bb7004642db","99":"73ebf69c0bc745f149cbff8ccad2f318320cba22181db2b1f4b6f10cd26c866a","100":"c0a8ab78506b516896e02f0a0837cab1683a24338b1baba3ce89da728c37012c"}'),
	('wk_1k52wp2r1rmgqf7pd', 105, 'sha256', NULL, '73c75fd6affe6c37d3dda4af415bf5378d19d8d42ccfe4de137ea97cc348c47e', '{"version":1,"reason":"ended","event_id":102,"created_at":1800000060.0,"identity":"32f544514562dc7ce82f4b5c4883545597013eeddccaaeaa83fa5a71c31e715b","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"91":"b39f3372b1890c1e7a625d5ba3e512dd24d2f92f8a6fb246705cdb47dbe95ddc","101":"15d6395a49fa978703a6aca5cae0710d5eef887673b8cb9b5e7eaef52f55a407","102":"458b42d37d0b631507aa42f1bde1c9b3cf63747965a29d99bbddc268f29edc8c","103":"781cb56f3aba7aa762868cef5a5f6804f827305bc2b4aa6f2732a507505b18f3","105":"77958295e32cb40b819b91e17cde37a5d81e834a1fe8a2d632e1de87ee302cf7"}'),
	('wk_1k52wp2r1rnxpspp2', 121, 'sha256', NULL, '504f75dffd7bd5dcf741aeb95405a58988a9566726ee3c1dbf159f1feb0f998b', '{"version":1,"reason":"wait","event_id":119,"created_at":1800000060.0,"identity":"fb534b3fecb5f38f137b0037df63f5e88d580e0432799cdb382e17514b38498d"}', '{"111":"e9d182a2dab53d890b9018cda49229f208616a006f73a18233a0c11a46b89e4b","112":"896a8de7f2840559a9c58868e50c0a6c59967dda05f2e580f2457577ac38c41a","113":"023fff39c9baab65e9718ad5004ea3561306f3d8fbf7d85896e755b0dc6ed9d0","114":"21309e2d4db9e52a23517d52e00e1aad0a7a7e59b2613008f56c232b50ab814d","115":"9fe1cac9cfedc149bd24aa5d5676de51cbe847cf9e7620de7ae9bf66dce2f87d","116":"dcfec60610d2ea4ff1ab0dece53efc524e2a709842c3767e67b19fe6e19fb57d","117":"36ef1694b844a6911beb9e226dd742b161bf214fc8866f84e62508dacaf96731","118":"5e21b10444e2e7b346c7fdf1267053deb15dbf40600ed60fd4b42d4deb08920f","119":"fe62985eb8ce441cbef8efc79681967862ce6ce94af6a74e0f97c7cf3a6c0f49","120":"e649e9906eff0ed62411016d85656cdaec7f26dda7b4d0d2b651cbe0ee59175c","121":"febe75be99f2b46ef9ea94f7698049e997c19b639f917406259cd4f5c86aff2d"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rc28wp8m', '', 'mailed', 'mail', 'notification', 'started', 1, 'execution_requested', NULL),
	('wk_1k52wp2r1rc28wp8m', '', 'paid', 'pay', 'payment', 'done', 0, 'execution_succeeded', NULL),
	('wk_1k52wp2r1rjgb7brd', '@spawn:audit#1', '', '@spawn:audit#1', 'delegation', 'done', 0, '', '{"payload":81}'),
	('wk_1k52wp2r1rjgb7brd', 'pay#1', '9a5e40257620a0307e0e38fdb19d3ee0d985d5e45b01a494945c9c5b8a6f5154', 'pay#1', 'payment', 'done', 0, '', '{}'),
	('wk_1k52wp2r1rkfexzrc', 'send#1', 'e738891b8540ad61b30697e0bfa7c6ad7c155cd490ca117b728645831de7d6db', 'send#1', 'notification', 'unknown', 1, '', '{}'),
	('wk_1k52zzjr901gkpnbv', 'deploy#1', '6540182cea19179218d960edca31870418b98c5accd2aa9cbf362c8c0e169ccc', 'deploy#1', 'external_mutation', 'started', 1, '', '{}');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r0wbx6e3', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r0wbx6e3', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r0wbx6e3', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r185wx00', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r185wx00', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r185wx00', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r2g6v7n0', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r2g6v7n0', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r2g6v7n0', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r2g6v7n0', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r3w7yhh5', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r3w7yhh5', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r4491ncq', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r3w7yhh5', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r4491ncq', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r3w7yhh5"}', 0),
	(19, 'wk_1k52wp2r1r5y5pjx0', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r5y5pjx0', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r67njt9w', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r67njt9w', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r67njt9w', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r7n4zch8', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r7n4zch8', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r7n4zch8', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r7n4zch8', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r8h46r5w', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r8h46r5w', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r8h46r5w', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r9megfc2', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1ravc2dv9', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1ravc2dv9', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1ravc2dv9', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1ravc2dv9', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rb35tct0', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rc28wp8m', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rc28wp8m', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(39, 'wk_1k52wp2r1rc28wp8m', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":1,"identity":"dcccb0e8a7f1e1e26f1933dda64d5d2609dbcded0a45f158747f75e4893d857e","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(40, 'wk_1k52wp2r1rc28wp8m', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(41, 'wk_1k52wp2r1rc28wp8m', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"format":2,"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(42, 'wk_1k52wp2r1rc28wp8m', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(43, 'wk_1k52wp2r1rdrf83hm', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(44, 'wk_1k52wp2r1rdrf83hm', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(45, 'wk_1k52wp2r1rendqcxk', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(46, 'wk_1k52wp2r1rfsmehfq', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rg1ckzmn', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rdrf83hm', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1rendqcxk","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rfsmehfq","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rg1ckzmn","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(49, 'wk_1k52wp2r1rdrf83hm', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(50, 'wk_1k52wp2r1rdrf83hm', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1rdrf83hm:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(51, 'wk_1k52wp2r1rdrf83hm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(52, 'wk_1k52wp2r1rendqcxk', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(53, 'wk_1k52wp2r1rdrf83hm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(54, 'wk_1k52wp2r1rendqcxk', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rendqcxk:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(55, 'wk_1k52wp2r1rendqcxk', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(56, 'wk_1k52wp2r1rdrf83hm', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rendqcxk"}', 0),
	(57, 'wk_1k52wp2r1rendqcxk', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(58, 'wk_1k52wp2r1rdrf83hm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(59, 'wk_1k52wp2r1rfsmehfq', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(60, 'wk_1k52wp2r1rdrf83hm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(61, 'wk_1k52wp2r1rfsmehfq', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rfsmehfq:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(62, 'wk_1k52wp2r1rfsmehfq', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(63, 'wk_1k52wp2r1rdrf83hm', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(64, 'wk_1k52wp2r1rfsmehfq', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(65, 'wk_1k52wp2r1rhqx37yx', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(66, 'wk_1k52wp2r1rdrf83hm', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rhqx37yx","max_retries":2}],"restores":"wk_1k52wp2r1rfsmehfq","completes":"wk_1k52wp2r1rfsmehfq"}', 0),
	(67, 'wk_1k52wp2r1rfsmehfq', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(68, 'wk_1k52wp2r1rfsmehfq', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rfsmehfq', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(70, 'wk_1k52wp2r1rdrf83hm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(71, 'wk_1k52wp2r1rhqx37yx', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(72, 'wk_1k52wp2r1rdrf83hm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(73, 'wk_1k52wp2r1rhqx37yx', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rhqx37yx:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(74, 'wk_1k52wp2r1rhqx37yx', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(75, 'wk_1k52wp2r1rdrf83hm', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rhqx37yx"}', 0),
	(76, 'wk_1k52wp2r1rhqx37yx', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(77, 'wk_1k52wp2r1rdrf83hm', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(78, 'wk_1k52wp2r1rg1ckzmn', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(79, 'wk_1k52wp2r1rdrf83hm', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(80, 'wk_1k52wp2r1rg1ckzmn', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rg1ckzmn:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(81, 'wk_1k52wp2r1rdrf83hm', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(82, 'wk_1k52wp2r1rdrf83hm', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdrf83hm:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(83, 'wk_1k52wp2r1rdrf83hm', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(84, 'wk_1k52wp2r1rjgb7brd', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(85, 'wk_1k52wp2r1rkfexzrc', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rjgb7brd', 'claimed', 'queued', 'running', NULL, 0, 'host:27072', 1800000060, NULL, '{"attempt":1}', 0),
	(87, 'wk_1k52wp2r1rjgb7brd', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"draft#1","step":"draft","class":"read","key":"ad606d7a074b321112d1c04fc979fb853a1ada34cb8b039ac86f6678af1fecf2","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"Désolé"}}', 0),
	(88, 'wk_1k52wp2r1rjgb7brd', 'execution_requested', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"pay#1","step":"pay","class":"payment","key":"9a5e40257620a0307e0e38fdb19d3ee0d985d5e45b01a494945c9c5b8a6f5154","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(89, 'wk_1k52wp2r1rjgb7brd', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"pay#1","step":"pay","class":"payment","key":"9a5e40257620a0307e0e38fdb19d3ee0d985d5e45b01a494945c9c5b8a6f5154","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":2,"data":{"value":null}}', 0),
	(90, 'wk_1k52wp2r1rjgb7brd', 'artifact_created', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","order":3,"data":{"ref":"receipts/81","metadata":{}}}', 0),
	(91, 'wk_1k52wp2r1rmgqf7pd', 'work_created', NULL, 'queued', NULL, NULL, 'host:27072', 1800000060, NULL, NULL, 0),
	(92, 'wk_1k52wp2r1rjgb7brd', 'delegation_started', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"arguments":{"payload":81},"order":4,"data":{"value":"wk_1k52wp2r1rmgqf7pd","task":"audit"}}', 0),
	(129, 'wk_1k52wp2r1rc28wp8m', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(93, 'wk_1k52wp2r1rjgb7brd', 'join_started', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"@join:wk_1k52wp2r1rmgqf7pd#1","step":"@join:wk_1k52wp2r1rmgqf7pd","class":"delegation","idempotent":true}', 0),
	(94, 'wk_1k52wp2r1rjgb7brd', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:27072', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rmgqf7pd","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(95, 'wk_1k52wp2r1rjgb7brd', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(96, 'wk_1k52wp2r1rkfexzrc', 'claimed', 'queued', 'running', NULL, 0, 'host:27072', 1800000060, NULL, '{"attempt":1}', 0),
	(97, 'wk_1k52wp2r1rkfexzrc', 'execution_requested', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkfexzrc","id":"send#1","step":"send","class":"notification","key":"e738891b8540ad61b30697e0bfa7c6ad7c155cd490ca117b728645831de7d6db","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(98, 'wk_1k52wp2r1rkfexzrc', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkfexzrc","id":"send#1","step":"send","class":"notification","key":"e738891b8540ad61b30697e0bfa7c6ad7c155cd490ca117b728645831de7d6db","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(99, 'wk_1k52wp2r1rkfexzrc', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:27072', 1800000060, 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rkfexzrc STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rkfexzrc:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(100, 'wk_1k52wp2r1rkfexzrc', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(101, 'wk_1k52wp2r1rmgqf7pd', 'claimed', 'queued', 'running', NULL, 0, 'host:27072', 1800000060, NULL, '{"attempt":1}', 0),
	(102, 'wk_1k52wp2r1rmgqf7pd', 'note', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, 'audited 81', '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rmgqf7pd","id":"@note#1","step":"@note","class":"none","order":1}', 0),
	(103, 'wk_1k52wp2r1rmgqf7pd', 'close_out', 'running', 'done', NULL, 0, 'host:27072', 1800000060, NULL, NULL, 0),
	(104, 'wk_1k52wp2r1rjgb7brd', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(105, 'wk_1k52wp2r1rmgqf7pd', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(106, 'wk_1k52wp2r1rjgb7brd', 'claimed', 'queued', 'running', NULL, 0, 'host:27072', 1800000060, NULL, '{"attempt":1}', 0),
	(107, 'wk_1k52wp2r1rjgb7brd', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"@join:wk_1k52wp2r1rmgqf7pd#1","step":"@join:wk_1k52wp2r1rmgqf7pd","class":"delegation","idempotent":true,"order":5,"data":{"value":null,"child":"wk_1k52wp2r1rmgqf7pd"}}', 0),
	(108, 'wk_1k52wp2r1rjgb7brd', 'approval_requested', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjgb7brd","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(109, 'wk_1k52wp2r1rjgb7brd', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:27072', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(110, 'wk_1k52wp2r1rjgb7brd', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(111, 'wk_1k52wp2r1rnxpspp2', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(112, 'wk_1k52wp2r1rnxpspp2', 'budget_set', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"usd":1.0}', 0),
	(113, 'wk_1k52wp2r1rnxpspp2', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(114, 'wk_1k52wp2r1rnxpspp2', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(115, 'wk_1k52wp2r1rnxpspp2', 'claimed', 'queued', 'running', NULL, 0, 'host:27072', 1800000060, NULL, '{"attempt":1}', 0),
	(116, 'wk_1k52wp2r1rnxpspp2', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rnxpspp2","id":"look#1","step":"look","class":"read","key":"e29f80235d552b83e668fcb31a0d2f30e725cb4c9f52a582388e682e906c7b12","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"[0.0 MiB] \"iVBORw==\"…","large":{"bytes":10,"sha256":"a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378","types_sha256":"f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34"}}}', 0),
	(117, 'wk_1k52wp2r1rnxpspp2', 'spend_recorded', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rnxpspp2","id":"@spend#1","step":"@spend","class":"none","data":{"tokens":10,"usd":0.25}}', 0),
	(118, 'wk_1k52wp2r1rnxpspp2', 'wait_ended', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rnxpspp2","id":"@receive#1","step":"@receive","class":"none","order":2,"data":{"value":[1],"messages":[113],"message_types":[{"shape":["set",[]],"classes":[]}]}}', 0),
	(119, 'wk_1k52wp2r1rnxpspp2', 'approval_requested', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rnxpspp2","id":"@wait:chat:1#1","step":"@wait:chat:1","class":"none","data":{"ref":"chat:1","kind":"user","raises_at":1800086460.0}}', 0),
	(120, 'wk_1k52wp2r1rnxpspp2', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:27072', 1800000060, NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(121, 'wk_1k52wp2r1rnxpspp2', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:27072', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(122, 'wk_1k52wp2r1rp77rtkq', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(123, 'wk_1k52wp2r1rqwdasa9', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(124, 'wk_1k52wp2r1rrpvxv89', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(125, 'wk_1k52zzjr900x58xsp', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(126, 'wk_1k52wp2r1r5y5pjx0', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(127, 'wk_1k52wp2r1rc28wp8m', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(128, 'wk_1k52wp2r1rc28wp8m', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rc28wp8m","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(130, 'wk_1k52wp2r1r8h46r5w', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0),
	(131, 'wk_1k52zzjr901gkpnbv', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800003600, NULL, NULL, 0),
	(132, 'wk_1k52zzjr901gkpnbv', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800003600, NULL, '{"attempt":1}', 0),
	(133, 'wk_1k52zzjr901gkpnbv', 'execution_requested', NULL, NULL, NULL, NULL, 'agent', 1800003600, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52zzjr901gkpnbv","id":"deploy#1","step":"deploy","class":"external_mutation","key":"6540182cea19179218d960edca31870418b98c5accd2aa9cbf362c8c0e169ccc","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(134, 'wk_1k52zzjr901gkpnbv', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800003600, NULL, '{"operator":true}', 0);
INSERT INTO sample_schema.runtime_work_hold VALUES
	('wk_1k52zzjr901gkpnbv', 'prod', NULL, '635e87992eda0c076dc097a3c391c4e2', 1800003675);
INSERT INTO sample_schema.runtime_work_message VALUES
	('wk_1k52wp2r1rnxpspp2', 113, NULL, NULL, NULL, NULL, 'operator', 1800000060, '@receive#1', 36, '{"shape":["set",[]],"classes":[]}', '[1]'),
	('wk_1k52wp2r1rnxpspp2', 114, NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, 8, NULL, '"unread"');
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r8h46r5w:130', 'wk_1k52wp2r1r8h46r5w', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r8h46r5w:130","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r8h46r5w","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1rdrf83hm', 15, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1rdrf83hm","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":83,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1rendqcxk","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b","work_id":"wk_1k52wp2r1rfsmehfq","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b1","work_id":"wk_1k52wp2r1rhqx37yx","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"c","work_id":"wk_1k52wp2r1rg1ckzmn","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null,"outputs":[]}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r7n4zch8');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rjgb7brd', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r8h46r5w', 1800000060, NULL),
	('chat:1', 'asked', 'wk_1k52wp2r1rnxpspp2', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rkfexzrc:send#1', 'asked', 'wk_1k52wp2r1rkfexzrc', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r7n4zch8', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdrf83hm:approval', 'asked', 'wk_1k52wp2r1rdrf83hm', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdrf83hm:steps', 'asked', 'wk_1k52wp2r1rdrf83hm', 1800000060, NULL),
	('plan:wk_1k52wp2r1rendqcxk:verification', 'asked', 'wk_1k52wp2r1rendqcxk', 1800000060, NULL),
	('plan:wk_1k52wp2r1rfsmehfq:verification', 'asked', 'wk_1k52wp2r1rfsmehfq', 1800000060, NULL),
	('plan:wk_1k52wp2r1rg1ckzmn:approval', 'asked', 'wk_1k52wp2r1rg1ckzmn', 1800000060, NULL),
	('plan:wk_1k52wp2r1rhqx37yx:verification', 'asked', 'wk_1k52wp2r1rhqx37yx', 1800000060, NULL),
	('resume:wk_1k52wp2r1rc28wp8m', 'asked', 'wk_1k52wp2r1rc28wp8m', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('2dcc7b27b1b8f96c18121ba9', 1, NULL, '2026-12-24 21:28:47.65035+00');
INSERT INTO sample_schema.runtime_work_spend VALUES
	('wk_1k52wp2r1rnxpspp2', '', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_spend_total VALUES
	('', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '2'),
	('error_classes', '["lease_expired", "network", "rate_limit", "unavailable"]'),
	('mirror:jobs', '{"mapping": "f7660c47da948545879a", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0, "found": 1, "began": 1800000060.0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null, null, null]'),
	('pruned_to:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900x58xsp", "last_skipped": null}'),
	('spool:4fe84f36b8b7c531', '000000000001-4fe84f36b8b7c531-4e5cffd74a6f37f7.sealed.jsonl 116'),
	('tallied', '0 134');
INSERT INTO sample_schema.runtime_work_stream VALUES
	('wk_1k52wp2r1rnxpspp2', 1, NULL, 1, '"hello"', 7, 'm0a779535b4e4f132925e4c0f');
INSERT INTO sample_schema.runtime_work_tally VALUES
	('control', '', 'queued', '', -1, 1, 0),
	('conversation', '', 'queued', '', -1, 1, 0),
	('manual', '', 'queued', '', -1, 25, 0),
	('manual', 'done', '', '', -1, 1, 0),
	('manual', 'failed', 'queued', '', 0.01, 2, 0),
	('manual', 'queued', 'cancelled', '', 0.01, 1, 0),
	('manual', 'queued', 'running', '', 0.01, 23, 0),
	('manual', 'running', 'cancelled', '', 0.01, 2, 0),
	('manual', 'running', 'done', '', 0.01, 6, 0),
	('manual', 'running', 'failed', '', 0.01, 3, 0),
	('manual', 'running', 'retry_scheduled', 'rate_limit', 0.01, 1, 0),
	('manual', 'running', 'timeout', 'lease_expired', 3600, 1, 3540),
	('manual', 'running', 'waiting_external', '', 0.01, 6, 0),
	('manual', 'running', 'waiting_external', '', 3600, 1, 3540),
	('manual', 'running', 'waiting_user', '', 0.01, 6, 0),
	('manual', 'waiting_external', 'queued', '', 0.01, 2, 0),
	('manual', 'waiting_external', 'running', '', 0.01, 4, 0),
	('scheduler', '', 'queued', '', -1, 1, 0);
INSERT INTO sample_schema.runtime_work_token VALUES
	('ci', 'acdad629464128b16bbf023bb626745f2c2e423157d3cf27c2c7770df0e66dde', 'read', 1800000060);
INSERT INTO sample_schema.runtime_work_value VALUES
	('wk_1k52wp2r1rnxpspp2', 'a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378', 0, '"iVBORw=="'),
	('wk_1k52wp2r1rnxpspp2', 'f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34', 0, '{"shape":"bytes","classes":[]}');
INSERT INTO sample_schema.runtime_work_wait VALUES
	('wk_1k52wp2r1rjgb7brd', '@wait:approve:81#1', 108, 'reply', 'user', 'approve:81', 1800000060, 1800014460, NULL, NULL, 0),
	('wk_1k52wp2r1rnxpspp2', '@wait:chat:1#1', 119, 'approval', 'user', 'chat:1', 1800000060, 1800086460, NULL, NULL, 1);
SELECT pg_catalog.setval('sample_schema.runtime_work_event_event_id_seq', 134, true);
SELECT pg_catalog.setval('sample_schema.runtime_work_seq_seq', 28, true);
ALTER TABLE ONLY sample_schema.runtime_work_bucket
    ADD CONSTRAINT runtime_work_bucket_pkey PRIMARY KEY (le);
ALTER TABLE ONLY sample_schema.runtime_work_budget
    ADD CONSTRAINT runtime_work_budget_pkey PRIMARY KEY (work_id);
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_pkey PRIMARY KEY (work_id, event_id);
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_pkey PRIMARY KEY (work_id, step_id, key);
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_pkey PRIMARY KEY (event_id);
ALTER TABLE ONLY sample_schema.runtime_work_hold
    ADD CONSTRAINT runtime_work_hold_pkey PRIMARY KEY (work_id);
ALTER TABLE ONLY sample_schema.runtime_work_message
    ADD CONSTRAINT runtime_work_message_pkey PRIMARY KEY (work_id, event_id);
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
ALTER TABLE ONLY sample_schema.runtime_work_spend
    ADD CONSTRAINT runtime_work_spend_pkey PRIMARY KEY (work_id, model);
ALTER TABLE ONLY sample_schema.runtime_work_spend_total
    ADD CONSTRAINT runtime_work_spend_total_pkey PRIMARY KEY (model);
ALTER TABLE ONLY sample_schema.runtime_work_state
    ADD CONSTRAINT runtime_work_state_pkey PRIMARY KEY (name);
ALTER TABLE ONLY sample_schema.runtime_work_stream
    ADD CONSTRAINT runtime_work_stream_pkey PRIMARY KEY (work_id, "position");
ALTER TABLE ONLY sample_schema.runtime_work_tally
    ADD CONSTRAINT runtime_work_tally_pkey PRIMARY KEY (source_system, from_status, to_status, reason, bucket);
ALTER TABLE ONLY sample_schema.runtime_work_token
    ADD CONSTRAINT runtime_work_token_digest_key UNIQUE (digest);
ALTER TABLE ONLY sample_schema.runtime_work_token
    ADD CONSTRAINT runtime_work_token_pkey PRIMARY KEY (name);
ALTER TABLE ONLY sample_schema.runtime_work_value
    ADD CONSTRAINT runtime_work_value_pkey PRIMARY KEY (work_id, digest, part);
ALTER TABLE ONLY sample_schema.runtime_work_wait
    ADD CONSTRAINT runtime_work_wait_pkey PRIMARY KEY (work_id, step_id);
ALTER TABLE ONLY sample_schema.runtime_work
    ADD CONSTRAINT runtime_work_work_id_key UNIQUE (work_id);
CREATE INDEX runtime_work_awaits_system ON sample_schema.runtime_work USING btree (status_since) WHERE ((status = 'waiting_external'::text) AND (COALESCE(waiting_purpose, ''::text) <> 'message'::text));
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
CREATE INDEX runtime_work_live_on_key ON sample_schema.runtime_work USING btree (key, task, seq) WHERE ((key IS NOT NULL) AND (finished_at IS NULL));
CREATE INDEX runtime_work_message_by_id ON sample_schema.runtime_work_message USING btree (work_id, message_id) WHERE (message_id IS NOT NULL);
CREATE INDEX runtime_work_message_by_key ON sample_schema.runtime_work_message USING btree (key, message_id) WHERE ((key IS NOT NULL) AND (message_id IS NOT NULL));
CREATE INDEX runtime_work_message_by_reader ON sample_schema.runtime_work_message USING btree (work_id, read_by, event_id, size);
CREATE INDEX runtime_work_notice_by_work ON sample_schema.runtime_work_notice USING btree (work_id);
CREATE INDEX runtime_work_notice_due ON sample_schema.runtime_work_notice USING btree (next_try_at);
CREATE INDEX runtime_work_plan_by_session ON sample_schema.runtime_work_plan USING btree (session_key, status, seq);
CREATE INDEX runtime_work_plan_by_status ON sample_schema.runtime_work_plan USING btree (status, seq);
CREATE INDEX runtime_work_plan_chores ON sample_schema.runtime_work_plan USING btree (seq) WHERE (chores = 1);
CREATE INDEX runtime_work_ready ON sample_schema.runtime_work USING btree (priority, seq, source_system) WHERE ((status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
CREATE INDEX runtime_work_ready_task ON sample_schema.runtime_work USING btree (task, priority, seq) WHERE ((task IS NOT NULL) AND (status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
CREATE INDEX runtime_work_ref_early ON sample_schema.runtime_work_ref USING btree (updated_at) WHERE (state = 'early'::text);
CREATE INDEX runtime_work_stream_marked ON sample_schema.runtime_work_stream USING btree (work_id) WHERE (mark IS NOT NULL);
CREATE UNIQUE INDEX runtime_work_turn ON sample_schema.runtime_work USING btree (key) WHERE ((key IS NOT NULL) AND (blocked = 0) AND (available_at IS NULL) AND (waiting_ref IS NULL) AND (finished_at IS NULL));
CREATE INDEX runtime_work_wait_by_ref ON sample_schema.runtime_work_wait USING btree (ref, since) WHERE (ref IS NOT NULL);
CREATE INDEX runtime_work_wait_due ON sample_schema.runtime_work_wait USING btree (deadline_at) WHERE (wakes = 1);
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
ALTER TABLE ONLY sample_schema.runtime_work_budget
    ADD CONSTRAINT runtime_work_budget_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_hold
    ADD CONSTRAINT runtime_work_hold_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_message
    ADD CONSTRAINT runtime_work_message_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_plan
    ADD CONSTRAINT runtime_work_plan_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_spend
    ADD CONSTRAINT runtime_work_spend_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_stream
    ADD CONSTRAINT runtime_work_stream_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_value
    ADD CONSTRAINT runtime_work_value_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_wait
    ADD CONSTRAINT runtime_work_wait_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
