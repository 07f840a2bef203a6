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
	(2, 'wk_1k52wp2r1r0937eba', 'manual', 'done', NULL, 'plain', 'done', 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, 'd5b79858407ab66fb3424916a08f9458', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, '', '{}', '{}', 'ok', '["a"]', NULL, NULL, NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r17pjjxw', 'manual', 'failed', NULL, 'plain', 'failed', 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', '', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r25993bp', 'manual', 'requeued', NULL, 'plain', 'queued', 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r3bj68da', 'manual', 'cancelled', NULL, 'plain', 'cancelled', 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r44591tj', 'manual', 'child', NULL, 'plain', 'cancelled', 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r3bj68da', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r3bj68da"}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r5bqsaza', 'manual', 'expired', NULL, 'plain', 'timeout', 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, 'lease_ttl grace', '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r62jccad', 'manual', 'backoff', NULL, 'plain', 'retry_scheduled', 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r75z2fmp', 'manual', 'answered', NULL, 'plain', 'queued', 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, '', '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL, NULL, NULL),
	(10, 'wk_1k52wp2r1r88cmp89', 'manual', 'escalated', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', 'reply', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 3, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r9xgapv2', 'manual', 'delayed', NULL, 'plain', 'queued', 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1rave7zn3', 'manual', 'held', NULL, 'plain', 'running', 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, NULL, 'agent', NULL, '437820083e47ef586d8948155c8822cd', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, 'lease_ttl execution_timeout', '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rbbhh4z0', 'manual', 'blocked', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rcbz4pak', 'manual', 'ledger_2b8609eb5a290851aff5bd24f47b644c', NULL, 'outside_run', 'waiting_external', 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rcbz4pak', 'resume', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 5, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rcbz4pak","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(15, 'wk_1k52wp2r1rdps1gh2', 'manual', 'plan_eba1eb8d80063df93ac6df52fe4d2a7a', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rdps1gh2:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdps1gh2:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, 'start_timeout execution_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(16, 'wk_1k52wp2r1red98z4d', 'manual', 'a', 'd74dd8671f47b7c148843ff032d09184', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdps1gh2', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"a"}'),
	(17, 'wk_1k52wp2r1rfn78meg', 'manual', 'b', 'fadd7698c96e3dc150098eef17066cf4', 'plain', 'done', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdps1gh2', NULL, 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, 'start_timeout', '{}', '{}', 'too big', NULL, NULL, NULL, NULL, NULL, '{"goal":"b"}'),
	(18, 'wk_1k52wp2r1rgvv419x', 'manual', 'c', '9a495716dcdb20196f1482c13a2442e4', 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdps1gh2', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rgvv419x:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rgvv419x:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, 'start_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(19, 'wk_1k52wp2r1rhaqhxy6', 'manual', 'b1', 'f9a15da90dcbf6feedaa7d5b185ce5a1', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdps1gh2', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"b1"}'),
	(20, 'wk_1k52wp2r1rjpttph1', 'manual', 'refund', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, NULL, 'host:17059', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', 'reply', '@wait:approve:81#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:17059', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(21, 'wk_1k52wp2r1rk6t861e', 'manual', 'email', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, NULL, 'host:17059', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rk6t861e:send#1', 'effect', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:17059', 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rk6t861e STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rk6t861e:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(22, 'wk_1k52wp2r1rmwdewyf', 'manual', 'wk_1k52wp2r1rjpttph1', '@spawn:audit#1', 'journaled', 'done', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rjpttph1', 'keep', 'host:17059', NULL, NULL, NULL, '92f142cf57cd7b1dde3d685c54091593', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:17059', NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(23, 'wk_1k52wp2r1rn09da8h', 'manual', 'chat', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, 'chat', NULL, 0, NULL, 'open', NULL, NULL, 'host:17059', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'chat:1', 'approval', '@wait:chat:1#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:17059', NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, '', '{"budget":{"tokens":10,"usd":null}}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '{"shape":"decimal","classes":[]}', NULL, '"9.90"'),
	(24, 'wk_1k52wp2r1rphtq9pa', 'conversation', '81', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(25, 'wk_1k52wp2r1rqh0sga7', 'control', '7', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(26, 'wk_1k52wp2r1rrkhd08q', 'manual', '1', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(27, 'wk_1k52zzjr900mt6ap2', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'plain', 'queued', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(28, 'wk_1k52zzjr901j82v4w', 'manual', 'deploy', NULL, 'journaled', 'cancelled', 'cancelled', NULL, 1800003600, NULL, 3, NULL, 'prod', 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, 1800003600, 1800003600, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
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
	('wk_1k52wp2r1rn09da8h', '{"usd":1.0}');
INSERT INTO sample_schema.runtime_work_checkpoint VALUES
	('wk_1k52wp2r1rcbz4pak', 41, 'sha256', NULL, '8a9ce9e682789c75627011ea47907dabc5679e0749d8a40dc5693066d9b1a04a', '{"version":1,"reason":"manual","event_id":40,"created_at":1800000060.0,"identity":"ae8f441ebcea153fb4db27421b452cf7dfcc9661c72c4855b7d149d043e3baee"}', '{"37":"01454802aa918b26800795601ad9f5b6513f8f1bab106c1deb33f46f8339a419","38":"ea788b9f723cee0920d4b7627b0b7fcbf1924c17c86dbd5e0809ee24782af627","39":"8922c86fd22b7a386d9817b8a277cef63362c3b6d4a266df215b81d6a5a0ede6","40":"ecf7bc89825e7a1b7723ded17194734513ddb42928e8023232faf7a9de538b35","41":"99a197682571ee3f65a6f13e46600af7f77d21b34b8239ded2125f0a9ed07d47"}'),
	('wk_1k52wp2r1rcbz4pak', 129, 'sha256', '8a9ce9e682789c75627011ea47907dabc5679e0749d8a40dc5693066d9b1a04a', 'a7f20375d5d7af17844cf85e42132b6de506bb5a5cccdc12f2d1441a542ee3c2', '{"version":1,"reason":"interruption","event_id":127,"created_at":1800003600.0}', '{"42":"f9ef4070d5375e6e711c57ec395b4f0785042828db830561afa4a2acb7641f47","127":"2e1a92e9ed65de983414b9d15c41ace0c46d72cef19779826f47b27771d36037","128":"81d0c8aff58bad8b609910563f8687833d3a117d9dce282d53c4b740bb700e79","129":"c746301563be01a0f9d8e91b9f55f092ddb9ab6a3a735e561e2efa63266a18a2"}'),
	('wk_1k52wp2r1rjpttph1', 95, 'sha256', NULL, '93f4b7c11ef7d83444e3f4f664e2db4edda8fe7cf8d5d0dc7b0aaf13e595d6b3', '{"version":1,"reason":"wait","event_id":93,"created_at":1800000060.0,"identity":"187f89411ea5133f7615a72c6a5cb786357cb0139ff981ca84effc483cd16eac"}', '{"84":"bf36a8060384d57b11a8113d43a61e8026e53da34322f758bdd3aad0e6c96693","86":"1cdf374674e14af56710ca1ab03f74422558fd4f77084a221eee8b354634dac2","87":"4d6bdc13d6f0e3a45edc9b19e588757b457551e312eb6c0af82a6859287aadd6","88":"23649fbdcde3278f266741a1320077940278cfeafe8cfc4ab508a29776d1ee70","89":"c143d2f84c924a30ffa463feaca2a2f4f25655ade69af18cc9b1ccf1efeb7a50","90":"6df0ddcacc899193aa53460a6f428739067140df2558316dc25cefb2f29850ef","92":"189e8ef1c480418b4ff5acf17b51b3e73bc3b9ff277b95d5cb97dda294d03b84","93":"ac834446fe41d70039026c18f18f90f63e73f5d978e9af6d00575d65987fa187","94":"6cd467e8df244bbbac5d56822c536a8057ab20ce73b26ced946b37bb7fb7a274","95":"2ddde019a96c6eed05a3062d8f210996e349050fb5b15bcb2729be6a25edf182"}'),
	('wk_1k52wp2r1rjpttph1', 110, 'sha256', '93f4b7c11ef7d83444e3f4f664e2db4edda8fe7cf8d5d0dc7b0aaf13e595d6b3', '4d1dc0e9cc55d53da3226d802e49ca907a1089d9cd72d4c7de1e9d2be001f38d', '{"version":1,"reason":"wait","event_id":108,"created_at":1800000060.0}', '{"104":"e54962fc3d24320bf5ad4288e5718c7647845d991ea48cc278a52f12e7ffed1f","106":"1e610da87476dc8dd8fda3e21f3a12072732c16379bbe56b4092bd0fb0f7e66f","107":"4ecf65a56d94561151fec6fa95b07121430993f16bbd647d595af8f04d4025ab","108":"fffc34e4a6faedd6d53573f2478c21069f038d8a76b804e5de80fbd0df86c933","109":"758c555a0661287954696d371326b8e3fb4241fa9de3bfcac62e8fda20dbd1b7","110":"e5b3f5899f7ffc33e157a8056e2fa62f7f6f4843f48121ff3dc069610ab64fe1"}'),
	('wk_1k52wp2r1rk6t861e', 100, 'sha256', NULL, '45ac1df7ae616bbe0cbdb2a78558a195085f2fa678527e312e748ad7314cba5e', '{"version":1,"reason":"unknown_effect","event_id":98,"created_at":1800000060.0,"identity":"4a2c396e15b3ccf03fc0fb500b55cd3209f03215998ce748af6e040a589705ba"}', '{"85":"e6a848d9ac1f3fae2d74c8d7c9b7bdd989a285779cd05c3ace12cfab5b3c4f9f","96":"d3b0fce71911ef6ef77b1fc1fe33b9242250de4a43c877930b26b516b74bacb3","97":"0e2d7ac63baaa6ffc455ab80dd34e484ef93c24ed9d0401bf41a68f7313468f8","98":"d3929cb8e15dd81c8d6263922f7d6dc08583882aeeeb643a895767d931f599a6","99":"f26c211d1bf987c46940e4fc79a03ad663f8f06f6655e2206a6e92461c83ad39","100":"546a5e5f0b40ee1faeeca7a14751529443d5ea51e7019088064553cce8fe20b1"}'),
	('wk_1k52wp2r1rmwdewyf', 105, 'sha256', NULL, 'f4b1990b9802f921c3f7d8fd67fd3a404c4653dcddd573ed4b7770803e05c145', '{"version":1,"reason":"ended","event_id":102,"created_at":1800000060.0,"identity":"b1a5abba4697e58ae67ba9176558748510eabf1c017ac3c3bb8bac13021e19f1","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"91":"21e4581b20cf7e4b91c284207c0822ecf988d83e104feba6cc28d704e7846014","101":"bdee59bdb7290f77aced4f768e401e4866b80f7bf5886210f254cb7ffd48aa5b","102":"d1e6a8e9ded807b9b42fc057d7c169ca6d73494f3d87dad29c8daacf818d2e01","103":"76e8b48720a6ea78a1e2ef536af1acd7b93f204e59fd148a10483526cb7a7f19","105":"7589a0acdd002c0e6badfa52eeb285e7ae03fb0b49f07373d2419cc66a182aad"}'),
	('wk_1k52wp2r1rn09da8h', 121, 'sha256', NULL, '42d00d8f8bab6aa04fd53f452551b1fa83ee80ef5d3eff5521d00fcd449deebb', '{"version":1,"reason":"wait","event_id":119,"created_at":1800000060.0,"identity":"6f27498a1c6045495b8877e835cb1603a97217424667269068e57c5d1f11b30d"}', '{"111":"6f8b9a7fc67ce7a0eca456a37761f7e92f13164d67e8a50b949d76b48617bf8f","112":"2eac2523c6e7811db5651a886c033ffc03270179af7fc4083a9ec494e2eafb0c","113":"37a04414fda00d15df45a77705ab8c6568e8783d134ca116b0be914d42448823","114":"681b9d2b3d01490a3d3c69f292a46bf0eb12a91ae6eb374b4e02bca7a847ab1d","115":"59b2fe03820a2f64a74c5516b9f89613e36f168ec89ecf9670a4bd31e068f667","116":"309826c8602b132598728dd622979f0936b7d342496d4a46d843660fa9faa5ec","117":"a8ddcab1334fcb2c1e058245c14feda985f8d694e786d61d3a98718a4b68cc93","118":"af600d8b2a22e2f23b0bd308907cfc33f5bbf8d515fba407c7c92d32a94708f1","119":"c5442bc91fafc8f0669db7f06de3466058fa3a481255b9a55b829fd9834b57aa","120":"fd7e2db67fc4c386ce45b89ffb0de52a4f612019eb8e08e226c7298a14b13480","121":"89cc6718dc0526412acbee346ec50ade1f2c7071b5a5dcbb600dbcdae0d2c09a"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rcbz4pak', '', 'mailed', 'mail', 'notification', 'started', 1, 'execution_requested', NULL),
	('wk_1k52wp2r1rcbz4pak', '', 'paid', 'pay', 'payment', 'done', 0, 'execution_succeeded', NULL),
	('wk_1k52wp2r1rjpttph1', '@spawn:audit#1', '', '@spawn:audit#1', 'delegation', 'done', 0, '', '{"payload":81}'),
	('wk_1k52wp2r1rjpttph1', 'pay#1', '6369ac4b89a3696a0383307818478da99ab51cb978b7838e2f546e96208fa7d2', 'pay#1', 'payment', 'done', 0, '', '{}'),
	('wk_1k52wp2r1rk6t861e', 'send#1', '90063448002f5738120cf7ab11e2f4b84913e5a790767438982bea1bdeebbf43', 'send#1', 'notification', 'unknown', 1, '', '{}'),
	('wk_1k52zzjr901j82v4w', 'deploy#1', '7cf7b94c154331a01bec1ed82b2b9f0e43460ac3ca6aaddf4c2852be9fe3bcf1', 'deploy#1', 'external_mutation', 'started', 1, '', '{}');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r0937eba', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r0937eba', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r0937eba', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r17pjjxw', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r17pjjxw', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r17pjjxw', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r25993bp', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r25993bp', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r25993bp', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r25993bp', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r3bj68da', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r3bj68da', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r44591tj', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r3bj68da', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r44591tj', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r3bj68da"}', 0),
	(19, 'wk_1k52wp2r1r5bqsaza', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r5bqsaza', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r62jccad', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r62jccad', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r62jccad', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r75z2fmp', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r75z2fmp', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r75z2fmp', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r75z2fmp', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r88cmp89', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r88cmp89', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r88cmp89', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r9xgapv2', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1rave7zn3', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1rave7zn3', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1rave7zn3', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1rave7zn3', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rbbhh4z0', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rcbz4pak', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rcbz4pak', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(39, 'wk_1k52wp2r1rcbz4pak', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":1,"identity":"ae8f441ebcea153fb4db27421b452cf7dfcc9661c72c4855b7d149d043e3baee","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(40, 'wk_1k52wp2r1rcbz4pak', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(41, 'wk_1k52wp2r1rcbz4pak', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"format":2,"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(42, 'wk_1k52wp2r1rcbz4pak', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(43, 'wk_1k52wp2r1rdps1gh2', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(44, 'wk_1k52wp2r1rdps1gh2', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(45, 'wk_1k52wp2r1red98z4d', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(46, 'wk_1k52wp2r1rfn78meg', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rgvv419x', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rdps1gh2', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1red98z4d","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rfn78meg","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rgvv419x","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(49, 'wk_1k52wp2r1rdps1gh2', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(50, 'wk_1k52wp2r1rdps1gh2', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1rdps1gh2:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(51, 'wk_1k52wp2r1rdps1gh2', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(52, 'wk_1k52wp2r1red98z4d', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(53, 'wk_1k52wp2r1rdps1gh2', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(54, 'wk_1k52wp2r1red98z4d', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1red98z4d:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(55, 'wk_1k52wp2r1red98z4d', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(56, 'wk_1k52wp2r1rdps1gh2', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1red98z4d"}', 0),
	(57, 'wk_1k52wp2r1red98z4d', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(58, 'wk_1k52wp2r1rdps1gh2', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(59, 'wk_1k52wp2r1rfn78meg', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(60, 'wk_1k52wp2r1rdps1gh2', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(61, 'wk_1k52wp2r1rfn78meg', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rfn78meg:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(62, 'wk_1k52wp2r1rfn78meg', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(63, 'wk_1k52wp2r1rdps1gh2', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(64, 'wk_1k52wp2r1rfn78meg', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(65, 'wk_1k52wp2r1rhaqhxy6', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(66, 'wk_1k52wp2r1rdps1gh2', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rhaqhxy6","max_retries":2}],"restores":"wk_1k52wp2r1rfn78meg","completes":"wk_1k52wp2r1rfn78meg"}', 0),
	(67, 'wk_1k52wp2r1rfn78meg', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(68, 'wk_1k52wp2r1rfn78meg', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rfn78meg', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(70, 'wk_1k52wp2r1rdps1gh2', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(71, 'wk_1k52wp2r1rhaqhxy6', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(72, 'wk_1k52wp2r1rdps1gh2', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(73, 'wk_1k52wp2r1rhaqhxy6', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rhaqhxy6:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(74, 'wk_1k52wp2r1rhaqhxy6', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(75, 'wk_1k52wp2r1rdps1gh2', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rhaqhxy6"}', 0),
	(76, 'wk_1k52wp2r1rhaqhxy6', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(77, 'wk_1k52wp2r1rdps1gh2', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(78, 'wk_1k52wp2r1rgvv419x', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(79, 'wk_1k52wp2r1rdps1gh2', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(80, 'wk_1k52wp2r1rgvv419x', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rgvv419x:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(81, 'wk_1k52wp2r1rdps1gh2', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(82, 'wk_1k52wp2r1rdps1gh2', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdps1gh2:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(83, 'wk_1k52wp2r1rdps1gh2', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(84, 'wk_1k52wp2r1rjpttph1', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(85, 'wk_1k52wp2r1rk6t861e', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rjpttph1', 'claimed', 'queued', 'running', NULL, 0, 'host:17059', 1800000060, NULL, '{"attempt":1}', 0),
	(87, 'wk_1k52wp2r1rjpttph1', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"draft#1","step":"draft","class":"read","key":"5ac24e02e29d28c794d4264455a16ed5c3de185af8fdd4d1cfa51c596d139d74","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"Désolé"}}', 0),
	(88, 'wk_1k52wp2r1rjpttph1', 'execution_requested', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"pay#1","step":"pay","class":"payment","key":"6369ac4b89a3696a0383307818478da99ab51cb978b7838e2f546e96208fa7d2","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(89, 'wk_1k52wp2r1rjpttph1', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"pay#1","step":"pay","class":"payment","key":"6369ac4b89a3696a0383307818478da99ab51cb978b7838e2f546e96208fa7d2","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":2,"data":{"value":null}}', 0),
	(90, 'wk_1k52wp2r1rjpttph1', 'artifact_created', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","order":3,"data":{"ref":"receipts/81","metadata":{}}}', 0),
	(91, 'wk_1k52wp2r1rmwdewyf', 'work_created', NULL, 'queued', NULL, NULL, 'host:17059', 1800000060, NULL, NULL, 0),
	(92, 'wk_1k52wp2r1rjpttph1', 'delegation_started', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"arguments":{"payload":81},"order":4,"data":{"value":"wk_1k52wp2r1rmwdewyf","task":"audit"}}', 0),
	(129, 'wk_1k52wp2r1rcbz4pak', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(93, 'wk_1k52wp2r1rjpttph1', 'join_started', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"@join:wk_1k52wp2r1rmwdewyf#1","step":"@join:wk_1k52wp2r1rmwdewyf","class":"delegation","idempotent":true}', 0),
	(94, 'wk_1k52wp2r1rjpttph1', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:17059', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rmwdewyf","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(95, 'wk_1k52wp2r1rjpttph1', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(96, 'wk_1k52wp2r1rk6t861e', 'claimed', 'queued', 'running', NULL, 0, 'host:17059', 1800000060, NULL, '{"attempt":1}', 0),
	(97, 'wk_1k52wp2r1rk6t861e', 'execution_requested', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk6t861e","id":"send#1","step":"send","class":"notification","key":"90063448002f5738120cf7ab11e2f4b84913e5a790767438982bea1bdeebbf43","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(98, 'wk_1k52wp2r1rk6t861e', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk6t861e","id":"send#1","step":"send","class":"notification","key":"90063448002f5738120cf7ab11e2f4b84913e5a790767438982bea1bdeebbf43","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(99, 'wk_1k52wp2r1rk6t861e', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:17059', 1800000060, 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rk6t861e STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rk6t861e:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(100, 'wk_1k52wp2r1rk6t861e', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(101, 'wk_1k52wp2r1rmwdewyf', 'claimed', 'queued', 'running', NULL, 0, 'host:17059', 1800000060, NULL, '{"attempt":1}', 0),
	(102, 'wk_1k52wp2r1rmwdewyf', 'note', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, 'audited 81', '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rmwdewyf","id":"@note#1","step":"@note","class":"none","order":1}', 0),
	(103, 'wk_1k52wp2r1rmwdewyf', 'close_out', 'running', 'done', NULL, 0, 'host:17059', 1800000060, NULL, NULL, 0),
	(104, 'wk_1k52wp2r1rjpttph1', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(105, 'wk_1k52wp2r1rmwdewyf', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(106, 'wk_1k52wp2r1rjpttph1', 'claimed', 'queued', 'running', NULL, 0, 'host:17059', 1800000060, NULL, '{"attempt":1}', 0),
	(107, 'wk_1k52wp2r1rjpttph1', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"@join:wk_1k52wp2r1rmwdewyf#1","step":"@join:wk_1k52wp2r1rmwdewyf","class":"delegation","idempotent":true,"order":5,"data":{"value":null,"child":"wk_1k52wp2r1rmwdewyf"}}', 0),
	(108, 'wk_1k52wp2r1rjpttph1', 'approval_requested', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rjpttph1","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(109, 'wk_1k52wp2r1rjpttph1', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:17059', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(110, 'wk_1k52wp2r1rjpttph1', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(111, 'wk_1k52wp2r1rn09da8h', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(112, 'wk_1k52wp2r1rn09da8h', 'budget_set', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"usd":1.0}', 0),
	(113, 'wk_1k52wp2r1rn09da8h', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(114, 'wk_1k52wp2r1rn09da8h', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(115, 'wk_1k52wp2r1rn09da8h', 'claimed', 'queued', 'running', NULL, 0, 'host:17059', 1800000060, NULL, '{"attempt":1}', 0),
	(116, 'wk_1k52wp2r1rn09da8h', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rn09da8h","id":"look#1","step":"look","class":"read","key":"5572c41377e344d4c17d607a6ca55b2695d663112e732ee1ebfa97d1811d10c9","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"[0.0 MiB] \"iVBORw==\"…","large":{"bytes":10,"sha256":"a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378","types_sha256":"f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34"}}}', 0),
	(117, 'wk_1k52wp2r1rn09da8h', 'spend_recorded', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rn09da8h","id":"@spend#1","step":"@spend","class":"none","data":{"tokens":10,"usd":0.25}}', 0),
	(118, 'wk_1k52wp2r1rn09da8h', 'wait_ended', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rn09da8h","id":"@receive#1","step":"@receive","class":"none","order":2,"data":{"value":[1],"messages":[113],"message_types":[{"shape":["set",[]],"classes":[]}]}}', 0),
	(119, 'wk_1k52wp2r1rn09da8h', 'approval_requested', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rn09da8h","id":"@wait:chat:1#1","step":"@wait:chat:1","class":"none","data":{"ref":"chat:1","kind":"user","raises_at":1800086460.0}}', 0),
	(120, 'wk_1k52wp2r1rn09da8h', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:17059', 1800000060, NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(121, 'wk_1k52wp2r1rn09da8h', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17059', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(122, 'wk_1k52wp2r1rphtq9pa', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(123, 'wk_1k52wp2r1rqh0sga7', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(124, 'wk_1k52wp2r1rrkhd08q', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(125, 'wk_1k52zzjr900mt6ap2', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(126, 'wk_1k52wp2r1r5bqsaza', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(127, 'wk_1k52wp2r1rcbz4pak', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(128, 'wk_1k52wp2r1rcbz4pak', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rcbz4pak","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(130, 'wk_1k52wp2r1r88cmp89', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0),
	(131, 'wk_1k52zzjr901j82v4w', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800003600, NULL, NULL, 0),
	(132, 'wk_1k52zzjr901j82v4w', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800003600, NULL, '{"attempt":1}', 0),
	(133, 'wk_1k52zzjr901j82v4w', 'execution_requested', NULL, NULL, NULL, NULL, 'agent', 1800003600, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52zzjr901j82v4w","id":"deploy#1","step":"deploy","class":"external_mutation","key":"7cf7b94c154331a01bec1ed82b2b9f0e43460ac3ca6aaddf4c2852be9fe3bcf1","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(134, 'wk_1k52zzjr901j82v4w', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800003600, NULL, '{"operator":true}', 0);
INSERT INTO sample_schema.runtime_work_hold VALUES
	('wk_1k52zzjr901j82v4w', 'prod', NULL, 'a335cf1d1e552d69206a119d30a3cb1c', 1800003675);
INSERT INTO sample_schema.runtime_work_message VALUES
	('wk_1k52wp2r1rn09da8h', 113, NULL, NULL, NULL, NULL, 'operator', 1800000060, '@receive#1', 36, '{"shape":["set",[]],"classes":[]}', '[1]'),
	('wk_1k52wp2r1rn09da8h', 114, NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, 8, NULL, '"unread"');
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r88cmp89:130', 'wk_1k52wp2r1r88cmp89', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r88cmp89:130","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r88cmp89","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1rdps1gh2', 15, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1rdps1gh2","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":83,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1red98z4d","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b","work_id":"wk_1k52wp2r1rfn78meg","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b1","work_id":"wk_1k52wp2r1rhaqhxy6","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"c","work_id":"wk_1k52wp2r1rgvv419x","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null,"outputs":[]}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r75z2fmp');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rjpttph1', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r88cmp89', 1800000060, NULL),
	('chat:1', 'asked', 'wk_1k52wp2r1rn09da8h', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rk6t861e:send#1', 'asked', 'wk_1k52wp2r1rk6t861e', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r75z2fmp', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdps1gh2:approval', 'asked', 'wk_1k52wp2r1rdps1gh2', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdps1gh2:steps', 'asked', 'wk_1k52wp2r1rdps1gh2', 1800000060, NULL),
	('plan:wk_1k52wp2r1red98z4d:verification', 'asked', 'wk_1k52wp2r1red98z4d', 1800000060, NULL),
	('plan:wk_1k52wp2r1rfn78meg:verification', 'asked', 'wk_1k52wp2r1rfn78meg', 1800000060, NULL),
	('plan:wk_1k52wp2r1rgvv419x:approval', 'asked', 'wk_1k52wp2r1rgvv419x', 1800000060, NULL),
	('plan:wk_1k52wp2r1rhaqhxy6:verification', 'asked', 'wk_1k52wp2r1rhaqhxy6', 1800000060, NULL),
	('resume:wk_1k52wp2r1rcbz4pak', 'asked', 'wk_1k52wp2r1rcbz4pak', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('d13b3bcc7bcd85e80f0324bb', 1, NULL, '2026-12-24 21:53:30.496428+00');
INSERT INTO sample_schema.runtime_work_spend VALUES
	('wk_1k52wp2r1rn09da8h', '', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_spend_total VALUES
	('', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '2'),
	('error_classes', '["lease_expired", "network", "rate_limit", "unavailable"]'),
	('mirror:jobs', '{"mapping": "6dd3ae8baf0ee7526438", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0, "found": 1, "began": 1800000060.0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null, null, null]'),
	('pruned_to:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900mt6ap2", "last_skipped": null}'),
	('spool:0de6ff5171a461d4', '000000000001-0de6ff5171a461d4-7f9fa40c172547ed.sealed.jsonl 116'),
	('tallied', '0 134');
INSERT INTO sample_schema.runtime_work_stream VALUES
	('wk_1k52wp2r1rn09da8h', 1, NULL, 1, '"hello"', 7, 'm0a779535b4e4f132925e4c0f');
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
	('ci', '46b2f414104a144ed252de4f27d506dfaae71a0d15af83744212b13bc1c2cfae', 'read', 1800000060);
INSERT INTO sample_schema.runtime_work_value VALUES
	('wk_1k52wp2r1rn09da8h', 'a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378', 0, '"iVBORw=="'),
	('wk_1k52wp2r1rn09da8h', 'f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34', 0, '{"shape":"bytes","classes":[]}');
INSERT INTO sample_schema.runtime_work_wait VALUES
	('wk_1k52wp2r1rjpttph1', '@wait:approve:81#1', 108, 'reply', 'user', 'approve:81', 1800000060, 1800014460, NULL, NULL, 0),
	('wk_1k52wp2r1rn09da8h', '@wait:chat:1#1', 119, 'approval', 'user', 'chat:1', 1800000060, 1800086460, NULL, NULL, 1);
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
