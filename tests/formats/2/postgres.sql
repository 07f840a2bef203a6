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
    IF OLD.task <> '' THEN
        INSERT INTO runtime_work_task_tally AS t
        SELECT span, CASE span WHEN 0 THEN 0 ELSE minute / span * span END,
               OLD.task, from_status, to_status, bucket, count(*), sum(seconds)
        FROM runtime_work_untallied, (VALUES (0), (1), (10)) AS spans (span)
        WHERE work_id = OLD.work_id GROUP BY 1, 2, 4, 5, 6
        UNION ALL
        SELECT 0, 0, OLD.task, OLD.status, '', -1, 1, 0
        ON CONFLICT (span, minute, task, from_status, to_status, bucket)
        DO UPDATE SET n = t.n + excluded.n, seconds = t.seconds + excluded.seconds;
    END IF;
    RETURN OLD;
END $$;
CREATE FUNCTION sample_schema.runtime_work_failure_follow() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
DECLARE
    f runtime_work_failure;
    change integer := CASE WHEN OLD.finished_at IS NULL THEN 1 ELSE -1 END;
    seconds bigint;
    began bigint;
    free record;
BEGIN
    IF change = 1 THEN
        INSERT INTO runtime_work_failure VALUES (
            NEW.work_id, coalesce(NEW.task, ''), NEW.status,
            left(coalesce(CASE NEW.status WHEN 'timeout' THEN NEW.status_reason END,
                          NEW.error_class, ''), 64),
            left(coalesce(CASE WHEN NEW.revision > OLD.revision
                                    AND strpos(NEW.last_detail_json::text, '"place"') > 0
                               THEN NEW.last_detail_json ->> 'place' END, ''), 200),
            NEW.finished_at)
        RETURNING * INTO f;
    ELSE
        DELETE FROM runtime_work_failure WHERE work_id = OLD.work_id RETURNING * INTO f;
    END IF;
    IF NOT FOUND THEN
        RETURN OLD;
    END IF;
    FOREACH seconds IN ARRAY ARRAY[1, 60, 3600, 86400] LOOP
        began := floor(f.failed_at)::bigint / seconds * seconds;
        SELECT ctid AS address, n INTO free FROM runtime_work_failure_count
        WHERE span = seconds AND start = began AND task = f.task AND status = f.status
          AND error_class = f.error_class AND place = f.place
        LIMIT 1 FOR UPDATE SKIP LOCKED;
        IF NOT FOUND THEN
            INSERT INTO runtime_work_failure_count
            VALUES (seconds, began, f.task, f.status, f.error_class, f.place, change);
        ELSIF free.n + change = 0 THEN
            DELETE FROM runtime_work_failure_count WHERE ctid = free.address;
        ELSE
            UPDATE runtime_work_failure_count SET n = n + change WHERE ctid = free.address;
        END IF;
    END LOOP;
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
    trace_context text,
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
CREATE FUNCTION sample_schema.runtime_work_pause_ended() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_notify('worklane', TG_TABLE_SCHEMA);
    RETURN NULL;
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
CREATE FUNCTION sample_schema.runtime_work_task_tally_follow() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
BEGIN
    PERFORM FROM runtime_work_state WHERE name = 'tallied' FOR UPDATE;
    INSERT INTO runtime_work_task_tally AS t
    SELECT 0, 0, task, from_status, to_status, bucket, sum(sign), sum(sign * seconds)
    FROM (SELECT from_status, to_status, bucket, seconds FROM runtime_work_untallied
          WHERE work_id = OLD.work_id
          UNION ALL
          SELECT (SELECT to_status FROM runtime_work_event
                  WHERE work_id = OLD.work_id AND to_status IS NOT NULL
                  ORDER BY event_id DESC LIMIT 1), '', -1, 0) AS past,
         (VALUES (OLD.task, 1), (NEW.task, -1)) AS side (task, sign)
    WHERE task <> '' GROUP BY 3, 4, 5, 6
    ON CONFLICT (span, minute, task, from_status, to_status, bucket)
    DO UPDATE SET n = t.n + excluded.n, seconds = t.seconds + excluded.seconds;
    RETURN NULL;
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
CREATE TABLE sample_schema.runtime_work_failure (
    work_id text NOT NULL COLLATE pg_catalog."C",
    task text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL COLLATE pg_catalog."C",
    error_class text NOT NULL COLLATE pg_catalog."C",
    place text NOT NULL COLLATE pg_catalog."C",
    failed_at double precision NOT NULL
);
CREATE TABLE sample_schema.runtime_work_failure_count (
    span bigint NOT NULL,
    start bigint NOT NULL,
    task text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL COLLATE pg_catalog."C",
    error_class text NOT NULL COLLATE pg_catalog."C",
    place text NOT NULL COLLATE pg_catalog."C",
    n bigint NOT NULL
);
ALTER TABLE ONLY sample_schema.runtime_work_failure_count REPLICA IDENTITY FULL;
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
CREATE TABLE sample_schema.runtime_work_pause (
    kind text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    actor text NOT NULL,
    since double precision NOT NULL,
    ended_at double precision,
    CONSTRAINT runtime_work_pause_check CHECK (((kind = 'task'::text) OR (name = ANY (ARRAY['conversation'::text, 'control'::text, 'scheduler'::text, 'manual'::text])))),
    CONSTRAINT runtime_work_pause_kind_check CHECK ((kind = ANY (ARRAY['task'::text, 'source'::text])))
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
CREATE TABLE sample_schema.runtime_work_task_tally (
    span bigint NOT NULL,
    minute bigint NOT NULL,
    task text NOT NULL COLLATE pg_catalog."C",
    from_status text NOT NULL,
    to_status text NOT NULL,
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
    COALESCE(e.elapsed, (0)::double precision) AS seconds,
    ( SELECT w.task
           FROM sample_schema.runtime_work w
          WHERE (w.work_id = e.work_id)) AS task,
    (LEAST(GREATEST(floor((e.created_at / (60)::double precision)), (0)::double precision), ('1000000000000000'::numeric)::double precision))::bigint AS minute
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
CREATE TABLE sample_schema.runtime_work_worker (
    worker_id text NOT NULL COLLATE pg_catalog."C",
    owner text NOT NULL,
    tasks_json text NOT NULL,
    source text,
    started_at double precision NOT NULL,
    seen_at double precision NOT NULL,
    host text,
    pid bigint,
    slots bigint,
    unleased bigint NOT NULL,
    stopping bigint NOT NULL
);
INSERT INTO sample_schema.runtime_work OVERRIDING SYSTEM VALUE VALUES
	(2, 'wk_1k52wp2r1r0g8k7js', 'manual', 'done', NULL, 'plain', 'done', 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, '31a0b75d8328b464e484cad1636c663a', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, NULL, '', '{}', '{}', 'ok', '["a"]', NULL, NULL, NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r1dfdnwv', 'manual', 'failed', NULL, 'plain', 'failed', 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', NULL, '', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r2ng594f', 'manual', 'requeued', NULL, 'plain', 'queued', 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r39pqar3', 'manual', 'cancelled', NULL, 'plain', 'cancelled', 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r4rny9n4', 'manual', 'child', NULL, 'plain', 'cancelled', 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r39pqar3', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r39pqar3"}', NULL, '00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01 a=1', '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r52mgs75', 'manual', 'expired', NULL, 'plain', 'timeout', 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, NULL, 'lease_ttl grace', '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r69bhfqh', 'manual', 'backoff', NULL, 'plain', 'retry_scheduled', 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r767zmxe', 'manual', 'answered', NULL, 'plain', 'queued', 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, NULL, '', '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL, NULL, NULL),
	(10, 'wk_1k52wp2r1r8fq3jjy', 'manual', 'escalated', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', 'reply', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 3, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r9a2h4kt', 'manual', 'delayed', NULL, 'plain', 'queued', 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1ra3y4e66', 'manual', 'held', NULL, 'plain', 'running', 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, NULL, 'agent', NULL, '09fe37389661af34c0392ccc0c7dcdfe', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, NULL, 'lease_ttl execution_timeout', '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rbd3vbpe', 'manual', 'blocked', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rczzrpjb', 'manual', 'paused', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, 32503680001, 3, 'paused', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, NULL, NULL, 1, NULL, 'operator', NULL, NULL, NULL, NULL, 'start_timeout', '{"start_timeout":60.0}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(15, 'wk_1k52wp2r1rd6mj2pp', 'manual', 'ledger_3a68cb197002c1b4200bea0d55fab4a5', NULL, 'outside_run', 'waiting_external', 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rd6mj2pp', 'resume', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 5, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rd6mj2pp","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(16, 'wk_1k52wp2r1rej584zb', 'manual', 'plan_6f191dc52279c8eb8cedfeb59f18311d', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rej584zb:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rej584zb:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, NULL, 'start_timeout execution_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(17, 'wk_1k52wp2r1rfr5tk7g', 'manual', 'a', '15cbc7229d4a1268ece9de4d68bb2bfb', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rej584zb', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"a"}'),
	(18, 'wk_1k52wp2r1rg0v9f1x', 'manual', 'b', 'dbe967187ba2f693da1ef6bdef4d58c4', 'plain', 'done', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rej584zb', NULL, 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, NULL, 'start_timeout', '{}', '{}', 'too big', NULL, NULL, NULL, NULL, NULL, '{"goal":"b"}'),
	(19, 'wk_1k52wp2r1rh5mychx', 'manual', 'c', '1b09e78dd6be71704532c88023ca7af5', 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rej584zb', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rh5mychx:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rh5mychx:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, 'start_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(20, 'wk_1k52wp2r1rj3gy2c0', 'manual', 'b1', '820be3b6e228c5ce0aa2c24a086146c3', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rej584zb', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"b1"}'),
	(21, 'wk_1k52wp2r1rkgz2gsh', 'manual', 'refund', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, NULL, 'host:6717', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', 'reply', '@wait:approve:81#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:6717', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(22, 'wk_1k52wp2r1rmmge58g', 'manual', 'email', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, NULL, 'host:6717', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rmmge58g:send#1', 'effect', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:6717', 'Did the notification send#1 happen? Its idempotency key is 7597e68544f0c1fd9f46fdbaa2cba0d54df91849fc1fcec45b582a195792b6af. Say so with `worklane resolve wk_1k52wp2r1rmmge58g ''send#1'' --happened --value null` (replace null with the JSON that the step should return) or `worklane resolve wk_1k52wp2r1rmmge58g ''send#1'' --not-happened`', '{"ref":"effect:wk_1k52wp2r1rmmge58g:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(23, 'wk_1k52wp2r1rn5jf8jm', 'manual', 'wk_1k52wp2r1rkgz2gsh', '@spawn:audit#1', 'journaled', 'done', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rkgz2gsh', 'keep', 'host:6717', NULL, NULL, NULL, '4f420290effb265f2cf84d2bac40bda7', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:6717', NULL, NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(24, 'wk_1k52wp2r1rp5f5ngq', 'manual', 'chat', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, 'chat', NULL, 0, NULL, 'open', NULL, NULL, 'host:6717', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'chat:1', 'approval', '@wait:chat:1#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:6717', NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, NULL, '', '{"budget":{"tokens":10,"usd":null}}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '{"shape":"decimal","classes":[]}', NULL, '"9.90"'),
	(25, 'wk_1k52wp2r1rq13d40k', 'conversation', '81', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(26, 'wk_1k52wp2r1rrja50gy', 'control', '7', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(27, 'wk_1k52wp2r1rsk99fms', 'manual', '1', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(28, 'wk_1k52zzjr900k343t1', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'plain', 'queued', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(29, 'wk_1k52zzjr901grvtpj', 'manual', 'deploy', NULL, 'journaled', 'cancelled', 'cancelled', NULL, 1800003600, NULL, 3, NULL, 'prod', 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, 1800003600, 1800003600, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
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
	('wk_1k52wp2r1rp5f5ngq', '{"usd":1.0}');
INSERT INTO sample_schema.runtime_work_checkpoint VALUES
	('wk_1k52wp2r1rd6mj2pp', 42, 'sha256', NULL, '8283e10e1186fc13ee96de221317eebd7c03350fa94c3e81433bedf2da8f1913', '{"version":1,"reason":"manual","event_id":41,"created_at":1800000060.0,"identity":"6714b3560e37c3bc9557f0f926a3c23795c36e2ab9ba1328c897692fcea2e61a"}', '{"38":"0ba2ca06b7988f10fa4258a700fa6d2a18ffe26b1d4c12c84502014492f70dd6","39":"f42b8bfe1655303020c36b9983fcf0e87ae9ea1794b2fd18308cecfcd2182398","40":"178f6da0241c93f8fd772f64b577c4c2373d108e8da29124d127023b8f7110e5","41":"87c29bd4affaa03beee411443f8a9d5be8af7032f74f1b258df1f315301555bb","42":"721ddb6f4a0643ea7ec454de87d5ef2313efe841e03187c9c90e13992da3e1b8"}'),
	('wk_1k52wp2r1rd6mj2pp', 130, 'sha256', '8283e10e1186fc13ee96de221317eebd7c03350fa94c3e81433bedf2da8f1913', '0caf1f4df41ff85bbfd14f6d011d19bb4f2c28bf934908cf348e6350cead93ee', '{"version":1,"reason":"interruption","event_id":128,"created_at":1800003600.0}', '{"43":"4f4c8610f7d52a7ce84c362d13dfaf6b260e7c2a815d3fcb5aaa3ca701e8e555","128":"f5f561a419eaaebf0ed3c654828e3c6cda464d8755672de8999eebae85c2b1f5","129":"c932a2d804c8580bdf7d6998d5a701a04ac7ccce838bafd6aa1dad3152f8a908","130":"423e340681a6469b9c2090f346b01b2d048def94c59e17589cd1218687bf5bf0"}'),
	('wk_1k52wp2r1rkgz2gsh', 96, 'sha256', NULL, 'b9e435dc88b4c47c731a6ba5f6de707c866141f6c7f0c37c9e4f125475fa4c29', '{"version":1,"reason":"wait","event_id":94,"created_at":1800000060.0,"identity":"f15783740746e55fd32add3b47fe005039fdc80b0629f5a11a46e9b35ee19ff4"}', '{"85":"4ea7bbf4bd8bd2e9480a3943cb51099c3b1a49647550ce059983c83fd0c912d6","87":"d09248274a0a2b5955f6f93d37601a8b736b71da1ea91a6d81469556122e68b8","88":"11155b858b2765c54c83a687875db142c08d2413de31391b84cdf415b9dc6cf3","89":"28a958a77a2ebb1bb359772aedb039ab2b08679da91958dba4f37601af52d3e2","90":"04c2e729d3389a3fc595a24833a4191dd227a7af19973757e7100d4a28bf48ff","91":"4f4028420ca3cfa46edc4e6793e766f2194dc5802d9934e4de0c1e7ec9fc432e","93":"9196eb5f9c24648f4be39df6e6c3e3670b9923e8def9a8a5a949137228031d63","94":"8e412b49de3e59e94949199207e0e0ed01ae7ca74528dfdc1287391e081c7d95","95":"a539df8ffd80cbc4e6aa8aeabdfc9d72b908b00d9d1083e56c0270b4143d8c77","96":"d85ea347fdddfd6bd03f7f2b93a1d6ecadf314bfb2941f614c7fce343d3ded5d"}'),
	('wk_1k52wp2r1rkgz2gsh', 111, 'sha256', 'b9e435dc88b4c47c731a6ba5f6de707c866141f6c7f0c37c9e4f125475fa4c29', 'dfd7ee6ab4858d1f9b1ed8c8d653004765452adae3180ff0160413e916d063d4', '{"version":1,"reason":"wait","event_id":109,"created_at":1800000060.0}', '{"105":"17dd88ba484d1ba435d99fe38fb73c969f81479126d2244487a29a697ffa7b28","107":"3dbde85f8b323638b3f17e3c0ccb3503183cc7a62d90ef31b445a7d174c50d86","108":"235681a83f995287cbc8d661e42fc3ef77e82f3ae14c253cf53629984e36cb13","109":"88fbcba2f7e581f201767b39fab357f355b05d09d76cb94440fc93ca1c20030d","110":"458a16c287660bb19e5df33dcfedad70253750db831e097342d6fa7b22537e18","111":"2cdecc06a12f90e65edef516516ce3bd1ea3e9bfe64d58703e0af67407bef1d0"}'),
	('wk_1k52wp2r1rmmge58g', 101, 'sha256', NULL, 'e28ccf14c11462aa2dc69b10cd5a0133cf81c1185f984543f4eaadc9c05e1fe3', '{"version":1,"reason":"unknown_effect","event_id":99,"created_at":1800000060.0,"identity":"03c9d6b6e5cbcde47975b0d190aadfe1e1286e3f3bc0664894d49aa6883a7f7a"}', '{"86":"0d5ee9ab43303e2e4ecd696b3dbf88241e9ce62387e6a7564f8c8abb0da94c57","97":"20758fb8e1ab2c4fb27b6075cd563d89267c72ba4c02b86eb2792ed56659c1ca","98":"dfdf75f52a3317681b1b309f71c6cd265bdea016a5f02f1c88e3f32c61f447c3","99":"70284122c0cd35c3e7ca1037aed4c3cc8dfb1ce6839cf00b96b4299c26266894","100":"3b11d98f35777d93ec1426a890a1c3b2d305676eb80633da26b8c3ac6c496a1c","101":"a4408d4796c05e76b1b69fed2100c941f8c693e15b2732001b8fc989c86ff047"}'),
	('wk_1k52wp2r1rn5jf8jm', 106, 'sha256', NULL, '7dab7f858ff4875ac0275f89957241cee344f7aae4a0f72577ee72dac9c575df', '{"version":1,"reason":"ended","event_id":103,"created_at":1800000060.0,"identity":"8856dc63d4868592ba877288a2fd14267ebaa3d94c05f06c6214299c2b805a03","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"92":"b9bbc6f734d703dc42bcbab891dfdaf8bb0f9b3f276fad169e5e18a0b900a90d","102":"b06c8657946adf7b5b396230aa5e665c8770f805d899f101e6ee0439a59b8997","103":"8c318202947e9c7bde34266e4f20570ddb19b5d7891fa025f78b909bf9d45239","104":"bd304f8c128444c24cd3ad686a994c90175cba5921d26815733f50472cd05123","106":"2eded83cf969ac5cab9dc754544d89334c5c24a1552e8bbae004b24c5f7c6b8b"}'),
	('wk_1k52wp2r1rp5f5ngq', 122, 'sha256', NULL, '2260d4ccf6c2f51723c6b743f5fc69a6193d93d95b7fd7b7b61d909dd38f689c', '{"version":1,"reason":"wait","event_id":120,"created_at":1800000060.0,"identity":"1e8884c416561578fbff1edef25487f02a9d153320605c3bf688dca7c26b91e2"}', '{"112":"9a6974b8e2dfc093ff0500b018d083ab8869576b1ac722a4da1e8aedb70850d2","113":"7961be7892ba117ce995c45d53106923cd2d1bafbea44925a08eb48f85b1eff2","114":"1f002dd43e89a59b4d8979de2c827e28742917f6679d0e64ed0d930740e629dc","115":"a7dca9264d54783b3e9a337914f277c83ec2332a7eec418d71053b6d5b67880d","116":"c27ec835a671eee950bfde27ddae8ff91c29219574bb9b24362f9b70e9853b93","117":"6254f0c117cd6dd7f59fcf5bffcb3ec01580f719ffccedf0379a2c6880c8cfcf","118":"3da1c91861700acd33d14c7b3893779530687aeb4c93f1ae8473a3f1213c9a34","119":"805361600f1883884353f130ad8901402d0ade1c898ef6169a1b230b0fdfdb39","120":"3b2d583def273ea692a4a7ba6296dd51a0a838e39c24e37950b64a54a9f22924","121":"9bac5f765782fd781f6dedaf2f8643ead886853aec5ae568c889c0476be3424b","122":"7197180c3351907cb2f234e5ff321262e266f067cc56254022da79104c8a50fb"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rd6mj2pp', '', 'mailed', 'mail', 'notification', 'started', 1, 'execution_requested', NULL),
	('wk_1k52wp2r1rd6mj2pp', '', 'paid', 'pay', 'payment', 'done', 0, 'execution_succeeded', NULL),
	('wk_1k52wp2r1rkgz2gsh', '@spawn:audit#1', '', '@spawn:audit#1', 'delegation', 'done', 0, '', '{"payload":81}'),
	('wk_1k52wp2r1rkgz2gsh', 'pay#1', '902059424b5eb66cdf2d863385326e993de7e7b77f537fea0468815659cf661e', 'pay#1', 'payment', 'done', 0, '', '{}'),
	('wk_1k52wp2r1rmmge58g', 'send#1', '7597e68544f0c1fd9f46fdbaa2cba0d54df91849fc1fcec45b582a195792b6af', 'send#1', 'notification', 'unknown', 1, '', '{}'),
	('wk_1k52zzjr901grvtpj', 'deploy#1', 'c983dc8469f33a3f877a1c09c371e9669cb8ad42ca79f67c98b1351c40a84e93', 'deploy#1', 'external_mutation', 'started', 1, '', '{}');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r0g8k7js', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r0g8k7js', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r0g8k7js', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r1dfdnwv', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r1dfdnwv', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r1dfdnwv', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r2ng594f', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r2ng594f', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r2ng594f', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r2ng594f', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r39pqar3', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r39pqar3', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r4rny9n4', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r39pqar3', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r4rny9n4', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r39pqar3"}', 0),
	(19, 'wk_1k52wp2r1r52mgs75', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r52mgs75', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r69bhfqh', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r69bhfqh', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r69bhfqh', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r767zmxe', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r767zmxe', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r767zmxe', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r767zmxe', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r8fq3jjy', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r8fq3jjy', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r8fq3jjy', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r9a2h4kt', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1ra3y4e66', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1ra3y4e66', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1ra3y4e66', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1ra3y4e66', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rbd3vbpe', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rczzrpjb', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rd6mj2pp', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(39, 'wk_1k52wp2r1rd6mj2pp', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(40, 'wk_1k52wp2r1rd6mj2pp', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":1,"identity":"6714b3560e37c3bc9557f0f926a3c23795c36e2ab9ba1328c897692fcea2e61a","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(41, 'wk_1k52wp2r1rd6mj2pp', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(42, 'wk_1k52wp2r1rd6mj2pp', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"format":2,"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(43, 'wk_1k52wp2r1rd6mj2pp', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(44, 'wk_1k52wp2r1rej584zb', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(45, 'wk_1k52wp2r1rej584zb', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(46, 'wk_1k52wp2r1rfr5tk7g', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rg0v9f1x', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rh5mychx', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(49, 'wk_1k52wp2r1rej584zb', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1rfr5tk7g","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rg0v9f1x","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rh5mychx","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(50, 'wk_1k52wp2r1rej584zb', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(51, 'wk_1k52wp2r1rej584zb', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1rej584zb:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(52, 'wk_1k52wp2r1rej584zb', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(53, 'wk_1k52wp2r1rfr5tk7g', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(54, 'wk_1k52wp2r1rej584zb', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(55, 'wk_1k52wp2r1rfr5tk7g', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rfr5tk7g:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(56, 'wk_1k52wp2r1rfr5tk7g', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(57, 'wk_1k52wp2r1rej584zb', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rfr5tk7g"}', 0),
	(58, 'wk_1k52wp2r1rfr5tk7g', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(59, 'wk_1k52wp2r1rej584zb', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(60, 'wk_1k52wp2r1rg0v9f1x', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(61, 'wk_1k52wp2r1rej584zb', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(62, 'wk_1k52wp2r1rg0v9f1x', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rg0v9f1x:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(63, 'wk_1k52wp2r1rg0v9f1x', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(64, 'wk_1k52wp2r1rej584zb', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(65, 'wk_1k52wp2r1rg0v9f1x', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(66, 'wk_1k52wp2r1rj3gy2c0', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(67, 'wk_1k52wp2r1rej584zb', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rj3gy2c0","max_retries":2}],"restores":"wk_1k52wp2r1rg0v9f1x","completes":"wk_1k52wp2r1rg0v9f1x"}', 0),
	(68, 'wk_1k52wp2r1rg0v9f1x', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rg0v9f1x', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(70, 'wk_1k52wp2r1rg0v9f1x', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(71, 'wk_1k52wp2r1rej584zb', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(72, 'wk_1k52wp2r1rj3gy2c0', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(73, 'wk_1k52wp2r1rej584zb', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(74, 'wk_1k52wp2r1rj3gy2c0', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rj3gy2c0:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(75, 'wk_1k52wp2r1rj3gy2c0', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(76, 'wk_1k52wp2r1rej584zb', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rj3gy2c0"}', 0),
	(77, 'wk_1k52wp2r1rj3gy2c0', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(78, 'wk_1k52wp2r1rej584zb', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(79, 'wk_1k52wp2r1rh5mychx', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(80, 'wk_1k52wp2r1rej584zb', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(81, 'wk_1k52wp2r1rh5mychx', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rh5mychx:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(82, 'wk_1k52wp2r1rej584zb', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(83, 'wk_1k52wp2r1rej584zb', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rej584zb:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(84, 'wk_1k52wp2r1rej584zb', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(85, 'wk_1k52wp2r1rkgz2gsh', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rmmge58g', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(87, 'wk_1k52wp2r1rkgz2gsh', 'claimed', 'queued', 'running', NULL, 0, 'host:6717', 1800000060, NULL, '{"attempt":1}', 0),
	(88, 'wk_1k52wp2r1rkgz2gsh', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"draft#1","step":"draft","class":"read","key":"3bcbc90e3e2d36dfa9dbb2efad86820a9a0d77ff8911238c901c7bc20f210d53","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"Désolé"}}', 0),
	(89, 'wk_1k52wp2r1rkgz2gsh', 'execution_requested', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"pay#1","step":"pay","class":"payment","key":"902059424b5eb66cdf2d863385326e993de7e7b77f537fea0468815659cf661e","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(90, 'wk_1k52wp2r1rkgz2gsh', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"pay#1","step":"pay","class":"payment","key":"902059424b5eb66cdf2d863385326e993de7e7b77f537fea0468815659cf661e","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":2,"data":{"value":null}}', 0),
	(91, 'wk_1k52wp2r1rkgz2gsh', 'artifact_created', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","order":3,"data":{"ref":"receipts/81","metadata":{}}}', 0),
	(92, 'wk_1k52wp2r1rn5jf8jm', 'work_created', NULL, 'queued', NULL, NULL, 'host:6717', 1800000060, NULL, NULL, 0),
	(93, 'wk_1k52wp2r1rkgz2gsh', 'delegation_started', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"arguments":{"payload":81},"order":4,"data":{"value":"wk_1k52wp2r1rn5jf8jm","task":"audit"}}', 0),
	(94, 'wk_1k52wp2r1rkgz2gsh', 'join_started', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"@join:wk_1k52wp2r1rn5jf8jm#1","step":"@join:wk_1k52wp2r1rn5jf8jm","class":"delegation","idempotent":true}', 0),
	(95, 'wk_1k52wp2r1rkgz2gsh', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:6717', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rn5jf8jm","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(96, 'wk_1k52wp2r1rkgz2gsh', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(97, 'wk_1k52wp2r1rmmge58g', 'claimed', 'queued', 'running', NULL, 0, 'host:6717', 1800000060, NULL, '{"attempt":1}', 0),
	(98, 'wk_1k52wp2r1rmmge58g', 'execution_requested', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rmmge58g","id":"send#1","step":"send","class":"notification","key":"7597e68544f0c1fd9f46fdbaa2cba0d54df91849fc1fcec45b582a195792b6af","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(99, 'wk_1k52wp2r1rmmge58g', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rmmge58g","id":"send#1","step":"send","class":"notification","key":"7597e68544f0c1fd9f46fdbaa2cba0d54df91849fc1fcec45b582a195792b6af","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","place":"shop.py:41 in _divide","traceback":"Traceback (most recent call last):\n  File \"shop.py\", line 41, in _divide\nZeroDivisionError: division by zero","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(100, 'wk_1k52wp2r1rmmge58g', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:6717', 1800000060, 'Did the notification send#1 happen? Its idempotency key is 7597e68544f0c1fd9f46fdbaa2cba0d54df91849fc1fcec45b582a195792b6af. Say so with `worklane resolve wk_1k52wp2r1rmmge58g ''send#1'' --happened --value null` (replace null with the JSON that the step should return) or `worklane resolve wk_1k52wp2r1rmmge58g ''send#1'' --not-happened`', '{"ref":"effect:wk_1k52wp2r1rmmge58g:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(101, 'wk_1k52wp2r1rmmge58g', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(102, 'wk_1k52wp2r1rn5jf8jm', 'claimed', 'queued', 'running', NULL, 0, 'host:6717', 1800000060, NULL, '{"attempt":1}', 0),
	(103, 'wk_1k52wp2r1rn5jf8jm', 'note', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, 'audited 81', '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rn5jf8jm","id":"@note#1","step":"@note","class":"none","order":1}', 0),
	(104, 'wk_1k52wp2r1rn5jf8jm', 'close_out', 'running', 'done', NULL, 0, 'host:6717', 1800000060, NULL, NULL, 0),
	(105, 'wk_1k52wp2r1rkgz2gsh', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(106, 'wk_1k52wp2r1rn5jf8jm', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(107, 'wk_1k52wp2r1rkgz2gsh', 'claimed', 'queued', 'running', NULL, 0, 'host:6717', 1800000060, NULL, '{"attempt":1}', 0),
	(108, 'wk_1k52wp2r1rkgz2gsh', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"@join:wk_1k52wp2r1rn5jf8jm#1","step":"@join:wk_1k52wp2r1rn5jf8jm","class":"delegation","idempotent":true,"order":5,"data":{"value":null,"child":"wk_1k52wp2r1rn5jf8jm"}}', 0),
	(109, 'wk_1k52wp2r1rkgz2gsh', 'approval_requested', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkgz2gsh","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(110, 'wk_1k52wp2r1rkgz2gsh', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:6717', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(111, 'wk_1k52wp2r1rkgz2gsh', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(112, 'wk_1k52wp2r1rp5f5ngq', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(113, 'wk_1k52wp2r1rp5f5ngq', 'budget_set', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"usd":1.0}', 0),
	(114, 'wk_1k52wp2r1rp5f5ngq', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(115, 'wk_1k52wp2r1rp5f5ngq', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(116, 'wk_1k52wp2r1rp5f5ngq', 'claimed', 'queued', 'running', NULL, 0, 'host:6717', 1800000060, NULL, '{"attempt":1}', 0),
	(117, 'wk_1k52wp2r1rp5f5ngq', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rp5f5ngq","id":"look#1","step":"look","class":"read","key":"d20b98165a8d41037de4e289dd4717d454b66b492262583d1377b03867a4b7bd","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"[0.0 MiB] \"iVBORw==\"…","large":{"bytes":10,"sha256":"a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378","types_sha256":"f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34"}}}', 0),
	(118, 'wk_1k52wp2r1rp5f5ngq', 'spend_recorded', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rp5f5ngq","id":"@spend#1","step":"@spend","class":"none","data":{"tokens":10,"usd":0.25}}', 0),
	(119, 'wk_1k52wp2r1rp5f5ngq', 'wait_ended', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rp5f5ngq","id":"@receive#1","step":"@receive","class":"none","order":2,"data":{"value":[1],"messages":[114],"message_types":[{"shape":["set",[]],"classes":[]}]}}', 0),
	(120, 'wk_1k52wp2r1rp5f5ngq', 'approval_requested', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rp5f5ngq","id":"@wait:chat:1#1","step":"@wait:chat:1","class":"none","data":{"ref":"chat:1","kind":"user","raises_at":1800086460.0}}', 0),
	(121, 'wk_1k52wp2r1rp5f5ngq', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:6717', 1800000060, NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(122, 'wk_1k52wp2r1rp5f5ngq', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:6717', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(123, 'wk_1k52wp2r1rq13d40k', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(124, 'wk_1k52wp2r1rrja50gy', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(125, 'wk_1k52wp2r1rsk99fms', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(126, 'wk_1k52zzjr900k343t1', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(127, 'wk_1k52wp2r1r52mgs75', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(128, 'wk_1k52wp2r1rd6mj2pp', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(129, 'wk_1k52wp2r1rd6mj2pp', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rd6mj2pp","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(130, 'wk_1k52wp2r1rd6mj2pp', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(131, 'wk_1k52wp2r1r8fq3jjy', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0),
	(132, 'wk_1k52zzjr901grvtpj', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800003600, NULL, NULL, 0),
	(133, 'wk_1k52zzjr901grvtpj', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800003600, NULL, '{"attempt":1}', 0),
	(134, 'wk_1k52zzjr901grvtpj', 'execution_requested', NULL, NULL, NULL, NULL, 'agent', 1800003600, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52zzjr901grvtpj","id":"deploy#1","step":"deploy","class":"external_mutation","key":"c983dc8469f33a3f877a1c09c371e9669cb8ad42ca79f67c98b1351c40a84e93","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(135, 'wk_1k52zzjr901grvtpj', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800003600, NULL, '{"operator":true}', 0);
INSERT INTO sample_schema.runtime_work_failure VALUES
	('wk_1k52wp2r1r1dfdnwv', '', 'failed', 'validation', '', 1800000060),
	('wk_1k52wp2r1r52mgs75', '', 'timeout', 'lease_expired', '', 1800003600);
INSERT INTO sample_schema.runtime_work_failure_count VALUES
	(1, 1800003600, '', 'timeout', 'lease_expired', '', 1),
	(1, 1800000060, '', 'failed', 'validation', '', 1),
	(60, 1800003600, '', 'timeout', 'lease_expired', '', 1),
	(60, 1800000060, '', 'failed', 'validation', '', 1),
	(3600, 1800003600, '', 'timeout', 'lease_expired', '', 1),
	(3600, 1800000000, '', 'failed', 'validation', '', 1),
	(86400, 1799971200, '', 'failed', 'validation', '', 1),
	(86400, 1799971200, '', 'timeout', 'lease_expired', '', 1);
INSERT INTO sample_schema.runtime_work_hold VALUES
	('wk_1k52zzjr901grvtpj', 'prod', NULL, '7abe62762a0310f2da1be7ac10f4fc3f', 1800003675);
INSERT INTO sample_schema.runtime_work_message VALUES
	('wk_1k52wp2r1rp5f5ngq', 114, NULL, NULL, NULL, NULL, 'operator', 1800000060, '@receive#1', 36, '{"shape":["set",[]],"classes":[]}', '[1]'),
	('wk_1k52wp2r1rp5f5ngq', 115, NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, 8, NULL, '"unread"');
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r8fq3jjy:131', 'wk_1k52wp2r1r8fq3jjy', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r8fq3jjy:131","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r8fq3jjy","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_pause VALUES
	('task', 'paused', 1, 'operator', 1800000060, NULL);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1rej584zb', 16, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1rej584zb","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":84,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1rfr5tk7g","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b","work_id":"wk_1k52wp2r1rg0v9f1x","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b1","work_id":"wk_1k52wp2r1rj3gy2c0","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"c","work_id":"wk_1k52wp2r1rh5mychx","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null,"outputs":[]}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r767zmxe');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rkgz2gsh', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r8fq3jjy', 1800000060, NULL),
	('chat:1', 'asked', 'wk_1k52wp2r1rp5f5ngq', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rmmge58g:send#1', 'asked', 'wk_1k52wp2r1rmmge58g', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r767zmxe', 1800000060, NULL),
	('plan:wk_1k52wp2r1rej584zb:approval', 'asked', 'wk_1k52wp2r1rej584zb', 1800000060, NULL),
	('plan:wk_1k52wp2r1rej584zb:steps', 'asked', 'wk_1k52wp2r1rej584zb', 1800000060, NULL),
	('plan:wk_1k52wp2r1rfr5tk7g:verification', 'asked', 'wk_1k52wp2r1rfr5tk7g', 1800000060, NULL),
	('plan:wk_1k52wp2r1rg0v9f1x:verification', 'asked', 'wk_1k52wp2r1rg0v9f1x', 1800000060, NULL),
	('plan:wk_1k52wp2r1rh5mychx:approval', 'asked', 'wk_1k52wp2r1rh5mychx', 1800000060, NULL),
	('plan:wk_1k52wp2r1rj3gy2c0:verification', 'asked', 'wk_1k52wp2r1rj3gy2c0', 1800000060, NULL),
	('resume:wk_1k52wp2r1rd6mj2pp', 'asked', 'wk_1k52wp2r1rd6mj2pp', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('3a67bd4f1147ffe11af14923', 1, NULL, '2026-12-25 01:40:41.264857+00');
INSERT INTO sample_schema.runtime_work_spend VALUES
	('wk_1k52wp2r1rp5f5ngq', '', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_spend_total VALUES
	('', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '2'),
	('error_classes', '["lease_expired", "network", "rate_limit", "unavailable"]'),
	('mirror:jobs', '{"mapping": "1ad1b7a44d9d9c97b901", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0, "found": 1, "began": 1800000060.0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null, null, null]'),
	('pruned_to:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900k343t1", "last_skipped": null}'),
	('spool:a8f9ca501c69e26f', '000000000001-a8f9ca501c69e26f-372dae83cbfaee53.sealed.jsonl 116'),
	('task_names', '["audit", "chat", "email", "paused", "refund", "report"]'),
	('tallied', '0 135');
INSERT INTO sample_schema.runtime_work_stream VALUES
	('wk_1k52wp2r1rp5f5ngq', 1, NULL, 1, '"hello"', 7, 'm0a779535b4e4f132925e4c0f');
INSERT INTO sample_schema.runtime_work_tally VALUES
	('control', '', 'queued', '', -1, 1, 0),
	('conversation', '', 'queued', '', -1, 1, 0),
	('manual', '', 'queued', '', -1, 26, 0),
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
INSERT INTO sample_schema.runtime_work_task_tally VALUES
	(0, 0, 'audit', '', 'queued', -1, 1, 0),
	(0, 0, 'audit', 'queued', 'running', 0.01, 1, 0),
	(0, 0, 'audit', 'running', 'done', 0.01, 1, 0),
	(0, 0, 'chat', '', 'queued', -1, 1, 0),
	(0, 0, 'chat', 'queued', 'running', 0.01, 1, 0),
	(0, 0, 'chat', 'running', 'waiting_user', 0.01, 1, 0),
	(0, 0, 'email', '', 'queued', -1, 1, 0),
	(0, 0, 'email', 'queued', 'running', 0.01, 1, 0),
	(0, 0, 'email', 'running', 'waiting_user', 0.01, 1, 0),
	(0, 0, 'paused', '', 'queued', -1, 1, 0),
	(0, 0, 'refund', '', 'queued', -1, 1, 0),
	(0, 0, 'refund', 'queued', 'running', 0.01, 2, 0),
	(0, 0, 'refund', 'running', 'waiting_external', 0.01, 1, 0),
	(0, 0, 'refund', 'running', 'waiting_user', 0.01, 1, 0),
	(0, 0, 'refund', 'waiting_external', 'queued', 0.01, 1, 0),
	(0, 0, 'report', '', 'queued', -1, 1, 0),
	(1, 30000001, 'audit', 'queued', 'running', 0.01, 1, 0),
	(1, 30000001, 'audit', 'running', 'done', 0.01, 1, 0),
	(1, 30000001, 'chat', 'queued', 'running', 0.01, 1, 0),
	(1, 30000001, 'chat', 'running', 'waiting_user', 0.01, 1, 0),
	(1, 30000001, 'email', 'queued', 'running', 0.01, 1, 0),
	(1, 30000001, 'email', 'running', 'waiting_user', 0.01, 1, 0),
	(1, 30000001, 'refund', 'queued', 'running', 0.01, 2, 0),
	(1, 30000001, 'refund', 'running', 'waiting_external', 0.01, 1, 0),
	(1, 30000001, 'refund', 'running', 'waiting_user', 0.01, 1, 0),
	(10, 30000000, 'audit', 'queued', 'running', 0.01, 1, 0),
	(10, 30000000, 'audit', 'running', 'done', 0.01, 1, 0),
	(10, 30000000, 'chat', 'queued', 'running', 0.01, 1, 0),
	(10, 30000000, 'chat', 'running', 'waiting_user', 0.01, 1, 0),
	(10, 30000000, 'email', 'queued', 'running', 0.01, 1, 0),
	(10, 30000000, 'email', 'running', 'waiting_user', 0.01, 1, 0),
	(10, 30000000, 'refund', 'queued', 'running', 0.01, 2, 0),
	(10, 30000000, 'refund', 'running', 'waiting_external', 0.01, 1, 0),
	(10, 30000000, 'refund', 'running', 'waiting_user', 0.01, 1, 0);
INSERT INTO sample_schema.runtime_work_token VALUES
	('ci', 'eb90e316e75dbb4ee0b0a927a1f8d3f2721309c993785c28cdbde5f980b7af33', 'read', 1800000060);
INSERT INTO sample_schema.runtime_work_value VALUES
	('wk_1k52wp2r1rp5f5ngq', 'a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378', 0, '"iVBORw=="'),
	('wk_1k52wp2r1rp5f5ngq', 'f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34', 0, '{"shape":"bytes","classes":[]}');
INSERT INTO sample_schema.runtime_work_wait VALUES
	('wk_1k52wp2r1rkgz2gsh', '@wait:approve:81#1', 109, 'reply', 'user', 'approve:81', 1800000060, 1800014460, NULL, NULL, 0),
	('wk_1k52wp2r1rp5f5ngq', '@wait:chat:1#1', 120, 'approval', 'user', 'chat:1', 1800000060, 1800086460, NULL, NULL, 1);
SELECT pg_catalog.setval('sample_schema.runtime_work_event_event_id_seq', 135, true);
SELECT pg_catalog.setval('sample_schema.runtime_work_seq_seq', 29, true);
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
ALTER TABLE ONLY sample_schema.runtime_work_failure
    ADD CONSTRAINT runtime_work_failure_pkey PRIMARY KEY (work_id);
ALTER TABLE ONLY sample_schema.runtime_work_hold
    ADD CONSTRAINT runtime_work_hold_pkey PRIMARY KEY (work_id);
ALTER TABLE ONLY sample_schema.runtime_work_message
    ADD CONSTRAINT runtime_work_message_pkey PRIMARY KEY (work_id, event_id);
ALTER TABLE ONLY sample_schema.runtime_work_notice
    ADD CONSTRAINT runtime_work_notice_pkey PRIMARY KEY (notice_id);
ALTER TABLE ONLY sample_schema.runtime_work_owner
    ADD CONSTRAINT runtime_work_owner_pkey PRIMARY KEY (owner);
ALTER TABLE ONLY sample_schema.runtime_work_pause
    ADD CONSTRAINT runtime_work_pause_pkey PRIMARY KEY (kind, name);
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
ALTER TABLE ONLY sample_schema.runtime_work_task_tally
    ADD CONSTRAINT runtime_work_task_tally_pkey PRIMARY KEY (span, minute, task, from_status, to_status, bucket);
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
ALTER TABLE ONLY sample_schema.runtime_work_worker
    ADD CONSTRAINT runtime_work_worker_pkey PRIMARY KEY (worker_id);
CREATE INDEX runtime_work_awaits_system ON sample_schema.runtime_work USING btree (status_since) WHERE ((status = 'waiting_external'::text) AND (COALESCE(waiting_purpose, ''::text) <> 'message'::text));
CREATE INDEX runtime_work_by_age ON sample_schema.runtime_work USING btree (status, status_since) WHERE (finished_at IS NULL);
CREATE INDEX runtime_work_by_error ON sample_schema.runtime_work USING btree ((
CASE status
    WHEN 'timeout'::text THEN COALESCE(status_reason, error_class)
    ELSE error_class
END), seq) WHERE ((error_class IS NOT NULL) OR (status = 'timeout'::text));
CREATE INDEX runtime_work_by_key ON sample_schema.runtime_work USING btree (key, seq) WHERE (key IS NOT NULL);
CREATE INDEX runtime_work_by_status ON sample_schema.runtime_work USING btree (status, source_system, seq);
CREATE INDEX runtime_work_by_task ON sample_schema.runtime_work USING btree (task, status, seq) WHERE ((task IS NOT NULL) AND (status <> 'running'::text) AND ((status <> 'queued'::text) OR (blocked <> 0) OR (available_at IS NOT NULL) OR (claim_mode <> 'open'::text)));
CREATE INDEX runtime_work_by_task_error ON sample_schema.runtime_work USING btree (task, (
CASE status
    WHEN 'timeout'::text THEN COALESCE(status_reason, error_class)
    ELSE error_class
END), seq) WHERE ((error_class IS NOT NULL) OR (status = 'timeout'::text));
CREATE INDEX runtime_work_by_time ON sample_schema.runtime_work USING btree (status, COALESCE(finished_at, created_at), seq) WHERE ((finished_at IS NOT NULL) OR (available_at IS NOT NULL));
CREATE INDEX runtime_work_children ON sample_schema.runtime_work USING btree (parent_id, seq) WHERE (parent_id IS NOT NULL);
CREATE INDEX runtime_work_deadline ON sample_schema.runtime_work USING btree (deadline_at) WHERE ((deadline_at IS NOT NULL) AND (finished_at IS NULL) AND (next_retry_at IS NULL));
CREATE INDEX runtime_work_due ON sample_schema.runtime_work USING btree (COALESCE(next_retry_at, available_at)) WHERE (COALESCE(next_retry_at, available_at) IS NOT NULL);
CREATE INDEX runtime_work_effect_unsettled ON sample_schema.runtime_work_effect USING btree (work_id) WHERE (unsettled = 1);
CREATE INDEX runtime_work_escalation ON sample_schema.runtime_work USING btree (escalate_at) WHERE (escalate_at IS NOT NULL);
CREATE INDEX runtime_work_event_by_txid ON sample_schema.runtime_work_event USING btree (txid, event_id);
CREATE INDEX runtime_work_event_by_work ON sample_schema.runtime_work_event USING btree (work_id, event_id);
CREATE INDEX runtime_work_failure_by_group ON sample_schema.runtime_work_failure USING btree (task, status, error_class, place, failed_at, work_id);
CREATE INDEX runtime_work_failure_count_by_group ON sample_schema.runtime_work_failure_count USING btree (span, task, status, error_class, place, start);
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
CREATE INDEX runtime_work_ready ON sample_schema.runtime_work USING btree ((((task IS NULL))::integer), priority, seq, source_system) WHERE ((status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
CREATE INDEX runtime_work_ready_task ON sample_schema.runtime_work USING btree (task, priority, seq, source_system) WHERE ((task IS NOT NULL) AND (status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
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
CREATE TRIGGER runtime_work_failure_follow AFTER UPDATE OF finished_at ON sample_schema.runtime_work FOR EACH ROW WHEN (((new.status <> old.status) AND ((new.status = ANY (ARRAY['failed'::text, 'timeout'::text])) OR (old.status = ANY (ARRAY['failed'::text, 'timeout'::text]))))) EXECUTE FUNCTION sample_schema.runtime_work_failure_follow();
CREATE TRIGGER runtime_work_failure_remove BEFORE DELETE ON sample_schema.runtime_work FOR EACH ROW WHEN ((old.status = ANY (ARRAY['failed'::text, 'timeout'::text]))) EXECUTE FUNCTION sample_schema.runtime_work_failure_follow();
CREATE TRIGGER runtime_work_follow_plain_update AFTER UPDATE ON sample_schema.runtime_work FOR EACH ROW WHEN ((new.status <> new.recorded_status)) EXECUTE FUNCTION sample_schema.runtime_work_follow_plain_update();
CREATE TRIGGER runtime_work_pause_ended AFTER DELETE OR UPDATE ON sample_schema.runtime_work_pause FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_pause_ended();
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
CREATE TRIGGER runtime_work_task_tally_follow AFTER UPDATE OF task ON sample_schema.runtime_work FOR EACH ROW WHEN ((new.task IS DISTINCT FROM old.task)) EXECUTE FUNCTION sample_schema.runtime_work_task_tally_follow();
ALTER TABLE ONLY sample_schema.runtime_work_budget
    ADD CONSTRAINT runtime_work_budget_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_failure
    ADD CONSTRAINT runtime_work_failure_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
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
