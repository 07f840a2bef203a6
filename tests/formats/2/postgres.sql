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
	(2, 'wk_1k52wp2r1r0tgn8fd', 'manual', 'done', NULL, 'plain', 'done', 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, 'a4666d22ad60042165b460ea5323ba47', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, NULL, '', '{}', '{}', 'ok', '["a"]', NULL, NULL, NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r1perpha', 'manual', 'failed', NULL, 'plain', 'failed', 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', NULL, '', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r2dw71c2', 'manual', 'requeued', NULL, 'plain', 'queued', 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r3c639px', 'manual', 'cancelled', NULL, 'plain', 'cancelled', 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r4mxan3z', 'manual', 'child', NULL, 'plain', 'cancelled', 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r3c639px', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r3c639px"}', NULL, '00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01 a=1', '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r5ecvb5p', 'manual', 'expired', NULL, 'plain', 'timeout', 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, NULL, 'lease_ttl grace', '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r6vpvta0', 'manual', 'backoff', NULL, 'plain', 'retry_scheduled', 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r79egsar', 'manual', 'answered', NULL, 'plain', 'queued', 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, NULL, '', '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL, NULL, NULL),
	(10, 'wk_1k52wp2r1r8p1b0a6', 'manual', 'escalated', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', 'reply', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 3, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r9zx6e26', 'manual', 'delayed', NULL, 'plain', 'queued', 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1ram61psb', 'manual', 'held', NULL, 'plain', 'running', 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, NULL, 'agent', NULL, 'b1068883740f7a1f2913a3e578c017db', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, NULL, 'lease_ttl execution_timeout', '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rb901gzy', 'manual', 'blocked', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rcq55qhx', 'manual', 'paused', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, 32503680001, 3, 'paused', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, NULL, NULL, 1, NULL, 'operator', NULL, NULL, NULL, NULL, 'start_timeout', '{"start_timeout":60.0}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(15, 'wk_1k52wp2r1rda6gvyz', 'manual', 'ledger_63603b1c59e91cd97759f27aad71fca7', NULL, 'outside_run', 'waiting_external', 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rda6gvyz', 'resume', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 5, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rda6gvyz","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(16, 'wk_1k52wp2r1resnzswq', 'manual', 'plan_0dacf9e2ebaf4fa0bc38a0d40b7f9316', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1resnzswq:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1resnzswq:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, NULL, 'start_timeout execution_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(17, 'wk_1k52wp2r1rfr52v7y', 'manual', 'a', '24876f4f8c78c9dcd8626e2704c98f6f', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1resnzswq', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"a"}'),
	(18, 'wk_1k52wp2r1rgczfc4e', 'manual', 'b', '27e00e917ef890a1f4175f4e7adc70ac', 'plain', 'done', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1resnzswq', NULL, 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, NULL, 'start_timeout', '{}', '{}', 'too big', NULL, NULL, NULL, NULL, NULL, '{"goal":"b"}'),
	(19, 'wk_1k52wp2r1rh13781q', 'manual', 'c', '5446301b5cfce0cc512c3b3585d88f42', 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1resnzswq', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rh13781q:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rh13781q:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, 'start_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(20, 'wk_1k52wp2r1rjwyspf2', 'manual', 'b1', 'c2467eb252cdf41f60fcaa2b9a24bb2e', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1resnzswq', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"b1"}'),
	(21, 'wk_1k52wp2r1rkcj1jv1', 'manual', 'refund', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, NULL, 'host:11946', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', 'reply', '@wait:approve:81#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:11946', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(22, 'wk_1k52wp2r1rms811p9', 'manual', 'email', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, NULL, 'host:11946', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rms811p9:send#1', 'effect', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:11946', 'Did the notification send#1 happen? Its idempotency key is 55fb29ae03f5470d9a99873c24a3cf1c2b3260dadb019b2030c91b08987d1fc3. Say so with `worklane resolve wk_1k52wp2r1rms811p9 ''send#1'' --happened --value null` (replace null with the JSON that the step should return) or `worklane resolve wk_1k52wp2r1rms811p9 ''send#1'' --not-happened`', '{"ref":"effect:wk_1k52wp2r1rms811p9:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(23, 'wk_1k52wp2r1rnp696w6', 'manual', 'wk_1k52wp2r1rkcj1jv1', '@spawn:audit#1', 'journaled', 'done', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rkcj1jv1', 'keep', 'host:11946', NULL, NULL, NULL, 'd70b349ac3638728cca36cba321c2c21', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:11946', NULL, NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(24, 'wk_1k52wp2r1rpw1kh2z', 'manual', 'chat', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, 'chat', NULL, 0, NULL, 'open', NULL, NULL, 'host:11946', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'chat:1', 'approval', '@wait:chat:1#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:11946', NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, NULL, '', '{"budget":{"tokens":10,"usd":null}}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '{"shape":"decimal","classes":[]}', NULL, '"9.90"'),
	(25, 'wk_1k52wp2r1rq6t34nx', 'conversation', '81', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(26, 'wk_1k52wp2r1rrcpdb2e', 'control', '7', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(27, 'wk_1k52wp2r1rs7js7gv', 'manual', '1', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(28, 'wk_1k52zzjr900px1kvg', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'plain', 'queued', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(29, 'wk_1k52zzjr901c590pr', 'manual', 'deploy', NULL, 'journaled', 'cancelled', 'cancelled', NULL, 1800003600, NULL, 3, NULL, 'prod', 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, 1800003600, 1800003600, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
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
	('wk_1k52wp2r1rpw1kh2z', '{"usd":1.0}');
INSERT INTO sample_schema.runtime_work_checkpoint VALUES
	('wk_1k52wp2r1rda6gvyz', 42, 'sha256', NULL, '06954d207ac6d6afeee96b1ef9252cbe2458c30b077b35c59becbfad4c9dbbf8', '{"version":1,"reason":"manual","event_id":41,"created_at":1800000060.0,"identity":"c8ec7995512dd35c9df0d3d5a72dfb1a88f7c67ebb3fae27abfa0d3131442ab8"}', '{"38":"363dca38c6cbb0f810ee96a09d55b9585aaa49ebc817d9c6efd81bf26c628fb6","39":"d195cb341f4d832eb6457ece7b002e4965306fc5674bc63e26963916daf92873","40":"092077a255c9edfc32f9e6ab5eee7898ebf1c617b54d693221476bb838b16171","41":"def20582b74e2ff9daffdd3f4080c562e33271ab0af4e4a00be2cd7289ef6d4a","42":"27ef95c5095cbc7b60b5d114bc26f3c6e012cde29d3c4f5c7a07ab9ed0d2362f"}'),
	('wk_1k52wp2r1rda6gvyz', 130, 'sha256', '06954d207ac6d6afeee96b1ef9252cbe2458c30b077b35c59becbfad4c9dbbf8', '3a51a27e3e1d04b16af930f8c9ecf0b6d8f07db776ab25df214380b7b7189c81', '{"version":1,"reason":"interruption","event_id":128,"created_at":1800003600.0}', '{"43":"f638e6d36acf0d02baf1cec2381a4942194eda4b21d4152e755eb434e16e464e","128":"663bfaf4b867068e90aecddd9a030323bd3175b9ebd23fb4a6cd6ecffef60395","129":"ac100c96f6e1a3a180f69223dba34dc4d6122bfc755801dac07c370bfa61cef6","130":"f136687dccfba367ca557a358295333dc705214711c3e57b28177499e1e18bb1"}'),
	('wk_1k52wp2r1rkcj1jv1', 96, 'sha256', NULL, 'eb5bbd9b8f0bdc503caca65146cb1f003481b20ea2aa08372cd5a950140deffe', '{"version":1,"reason":"wait","event_id":94,"created_at":1800000060.0,"identity":"2c875328b4af72aca3ac1d2b367b4b6e8d585d00962b92d3322ff71567528356"}', '{"85":"778077acf9134af17c27158df1614432fb64cfbb9715e5ce23558e4dd7c13b74","87":"a60ad929bebec67cba06722f59f908c35424700ebc61cc2146242d02c10f6d5b","88":"790d770dd6c1201818b6f34cab2527d0d15142f5e3980fb714f702b8805341a5","89":"3e1e14aed72d47469f15f540cb3c3961e445b7390640f2102e2d28f1fe6109f8","90":"df5052da6bd8ce949fbc96d6eb0a82abdf5468bf6fe23e0af1d355b075d315f2","91":"23b2dbd8d386180b72b48d946a5ff3c9121470d2945dcf96f6263a4edfdd2a3f","93":"078a566c061de008da860e04bf70d519fc6e2fe389c750fea1f62cfecf6a9e28","94":"a44f2160ff9e1b57fad1e1fab1879a890b47cde139f9f6957447646ae1a1953c","95":"033862d3c738cd6624336e206824cb8c71cdbf56e577c5dc54ca9e54559acb13","96":"01bfdfb8239afd8f337c7d7900e9ad54ca8bae8beb4020b29e3a8d9f6a10085d"}'),
	('wk_1k52wp2r1rkcj1jv1', 111, 'sha256', 'eb5bbd9b8f0bdc503caca65146cb1f003481b20ea2aa08372cd5a950140deffe', 'b956d73c5f966e1e2a3f61b8f973182806bd395fbc526da473fd8bb2c9ba4024', '{"version":1,"reason":"wait","event_id":109,"created_at":1800000060.0}', '{"105":"71b529f3f5fcdaa4918d5ebc554ecb93e3b5404ad29b1166888b19e62e0e1114","107":"d3d84d514612b55018656a094be2970d3946ecfe57cfb4ac8c43842ab38ac6ba","108":"72b4830148a323e1ca3485504e29690ecb7a35885023ab146e4c41c4af39530a","109":"4de47a313c223cefd80d54b5ecbbfcf4abc1f8c2944c3cf75de546feaa26f567","110":"a2a67ac2979ffb6102d66740a0b6dc2e5ef125d066062c034d3761b3a9c386d7","111":"290b278280189137a1d5801863a547847cb34a43afeba74e898db37f617d6d07"}'),
	('wk_1k52wp2r1rms811p9', 101, 'sha256', NULL, 'b05008da52aee1f91633a7e32b1f6f65b1a0f9a180968282cc927a11b9bb4e03', '{"version":1,"reason":"unknown_effect","event_id":99,"created_at":1800000060.0,"identity":"5178646316c1add4fa215a33cd428d9bdbd391d8dd1725af192adbe60d1af9b8"}', '{"86":"90824048d391e1b258b45328b790b6c3c9494357f7ca1d42d92f83098629a181","97":"db0a69b6a53c3b3ea2912801c2e8a350c755d44a692fc2b5936501e942c58f35","98":"b6043e93caa0ccb956e98465f88e8feb4ebd6e6218ffb54d1be3504f36327c09","99":"85803ab0ce447588627a621e92c1c46d267e9af153a204cf9982f8abdc9f8fea","100":"68f5f6a6d13c422f9aac18fb3ed127282619653dbbe69e5cb2475e32c0786fbc","101":"80bcb2dc0094043f9fead76092920d2643b998ffb9e457073bf7ee9ec29b07a9"}'),
	('wk_1k52wp2r1rnp696w6', 106, 'sha256', NULL, 'bd72ba1c5c2ab4a0c70d5629ec0d34909a39f9e34697dc586ad4dd6c79158600', '{"version":1,"reason":"ended","event_id":103,"created_at":1800000060.0,"identity":"e004e6f772a422e5cfa26ac5bf923977cfb7b85f806e8a423bd9c290d92d4bfe","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"92":"1bb732bdc175dc1c4d7c885b2681d232984f967c475a7f5c78dfcde43d6c5591","102":"39bab7a228cc4fc893c235441466c9546c4246008d6a49658967ce209b2d17bf","103":"f95e5a6670b98160d0043076349ced86551bee43fbe48905c24f934acb91f59a","104":"cd0038fea52026eaf70d546a71cf621b024c429bc94b224e5aff0c1cbfbfbc9d","106":"cf5958ce3976038a6af73748a56e223d2978440ded04d8bd9891b940742f8cfc"}'),
	('wk_1k52wp2r1rpw1kh2z', 122, 'sha256', NULL, '56178d06609ac6fb7062ee0b2317b8354ebe8012c61b042cd926276ce2bfdca9', '{"version":1,"reason":"wait","event_id":120,"created_at":1800000060.0,"identity":"9699b4a2e6d7fc90362d2716a08308279dc390ccb53824360db80535e92b32ca"}', '{"112":"5e76aaba5e67b768eb216e8d3a2b30d4ea8bf215ddbe7643e98c86beede3faa7","113":"bd41d95f9e71490d41058f1a6aba5569da62d87b9329cfac752bc2c8b3a0263f","114":"aeb8503f08e13cd87c6a75bd9ba0f7cff6652fcfe3d2e46ddf3de53dc23e24cd","115":"7b2b1fa1ea1dfce2ff52ab199b0d4aee3f1f7c7590dcbd1f2b7be4f6b50e68ac","116":"6b1b421a99bfd0f5c50f53adfdfa6939cba08571bfb5940c60c212540467ffed","117":"ad127eead44cdfea3f903dc74f332e34b74a2317277dd1b519933766eb911762","118":"cfab6958179c05a9830f18c4c7a02eb473718f924da0a33a18a5943cf67a7e1e","119":"145335abf67e4903194f9bac0a4989334e7ffd6fe21044b02fbf65e4036888dd","120":"0fb831e7458b7f77605740d9ff2d6315ea988227c44f4a0eb80cc42b22edfe59","121":"6b07f2729fae59dc8455686a47c1d03d87d2316fc01b64160121a351a56e1626","122":"5f3e4587f5dab0fa83336dca48011f65fab777d2f744393d08bf761c338ace55"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rda6gvyz', '', 'mailed', 'mail', 'notification', 'started', 1, 'execution_requested', NULL),
	('wk_1k52wp2r1rda6gvyz', '', 'paid', 'pay', 'payment', 'done', 0, 'execution_succeeded', NULL),
	('wk_1k52wp2r1rkcj1jv1', '@spawn:audit#1', '', '@spawn:audit#1', 'delegation', 'done', 0, '', '{"payload":81}'),
	('wk_1k52wp2r1rkcj1jv1', 'pay#1', 'c58cad70c62f89e9bae76f684ced705c93e5b0e5bbdf093f2fae43d91f6bf933', 'pay#1', 'payment', 'done', 0, '', '{}'),
	('wk_1k52wp2r1rms811p9', 'send#1', '55fb29ae03f5470d9a99873c24a3cf1c2b3260dadb019b2030c91b08987d1fc3', 'send#1', 'notification', 'unknown', 1, '', '{}'),
	('wk_1k52zzjr901c590pr', 'deploy#1', 'f53fd28298f0d8aebc224f16c21f0d134f237a6529af814fe859ce3d79750e2f', 'deploy#1', 'external_mutation', 'started', 1, '', '{}');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r0tgn8fd', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r0tgn8fd', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r0tgn8fd', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r1perpha', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r1perpha', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r1perpha', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r2dw71c2', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r2dw71c2', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r2dw71c2', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r2dw71c2', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r3c639px', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r3c639px', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r4mxan3z', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r3c639px', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r4mxan3z', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r3c639px"}', 0),
	(19, 'wk_1k52wp2r1r5ecvb5p', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r5ecvb5p', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r6vpvta0', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r6vpvta0', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r6vpvta0', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r79egsar', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r79egsar', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r79egsar', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r79egsar', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r8p1b0a6', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r8p1b0a6', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r8p1b0a6', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r9zx6e26', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1ram61psb', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1ram61psb', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1ram61psb', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1ram61psb', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rb901gzy', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rcq55qhx', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rda6gvyz', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(39, 'wk_1k52wp2r1rda6gvyz', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(40, 'wk_1k52wp2r1rda6gvyz', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":1,"identity":"c8ec7995512dd35c9df0d3d5a72dfb1a88f7c67ebb3fae27abfa0d3131442ab8","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(41, 'wk_1k52wp2r1rda6gvyz', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(42, 'wk_1k52wp2r1rda6gvyz', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"format":2,"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(43, 'wk_1k52wp2r1rda6gvyz', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(44, 'wk_1k52wp2r1resnzswq', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(45, 'wk_1k52wp2r1resnzswq', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(46, 'wk_1k52wp2r1rfr52v7y', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rgczfc4e', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rh13781q', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(49, 'wk_1k52wp2r1resnzswq', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1rfr52v7y","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rgczfc4e","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rh13781q","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(50, 'wk_1k52wp2r1resnzswq', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(51, 'wk_1k52wp2r1resnzswq', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1resnzswq:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(52, 'wk_1k52wp2r1resnzswq', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(53, 'wk_1k52wp2r1rfr52v7y', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(54, 'wk_1k52wp2r1resnzswq', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(55, 'wk_1k52wp2r1rfr52v7y', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rfr52v7y:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(56, 'wk_1k52wp2r1rfr52v7y', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(57, 'wk_1k52wp2r1resnzswq', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rfr52v7y"}', 0),
	(58, 'wk_1k52wp2r1rfr52v7y', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(59, 'wk_1k52wp2r1resnzswq', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(60, 'wk_1k52wp2r1rgczfc4e', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(61, 'wk_1k52wp2r1resnzswq', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(62, 'wk_1k52wp2r1rgczfc4e', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rgczfc4e:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(63, 'wk_1k52wp2r1rgczfc4e', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(64, 'wk_1k52wp2r1resnzswq', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(65, 'wk_1k52wp2r1rgczfc4e', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(66, 'wk_1k52wp2r1rjwyspf2', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(67, 'wk_1k52wp2r1resnzswq', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rjwyspf2","max_retries":2}],"restores":"wk_1k52wp2r1rgczfc4e","completes":"wk_1k52wp2r1rgczfc4e"}', 0),
	(68, 'wk_1k52wp2r1rgczfc4e', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rgczfc4e', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(70, 'wk_1k52wp2r1rgczfc4e', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(71, 'wk_1k52wp2r1resnzswq', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(72, 'wk_1k52wp2r1rjwyspf2', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(73, 'wk_1k52wp2r1resnzswq', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(74, 'wk_1k52wp2r1rjwyspf2', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rjwyspf2:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(75, 'wk_1k52wp2r1rjwyspf2', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(76, 'wk_1k52wp2r1resnzswq', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rjwyspf2"}', 0),
	(77, 'wk_1k52wp2r1rjwyspf2', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(78, 'wk_1k52wp2r1resnzswq', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(79, 'wk_1k52wp2r1rh13781q', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(80, 'wk_1k52wp2r1resnzswq', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(81, 'wk_1k52wp2r1rh13781q', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rh13781q:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(82, 'wk_1k52wp2r1resnzswq', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(83, 'wk_1k52wp2r1resnzswq', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1resnzswq:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(84, 'wk_1k52wp2r1resnzswq', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(85, 'wk_1k52wp2r1rkcj1jv1', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rms811p9', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(87, 'wk_1k52wp2r1rkcj1jv1', 'claimed', 'queued', 'running', NULL, 0, 'host:11946', 1800000060, NULL, '{"attempt":1}', 0),
	(88, 'wk_1k52wp2r1rkcj1jv1', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"draft#1","step":"draft","class":"read","key":"19fe4cb2be3dea5c973c16a946c537853117db10d22532ea9d8bba6fde4bbf13","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"Désolé"}}', 0),
	(89, 'wk_1k52wp2r1rkcj1jv1', 'execution_requested', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"pay#1","step":"pay","class":"payment","key":"c58cad70c62f89e9bae76f684ced705c93e5b0e5bbdf093f2fae43d91f6bf933","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(90, 'wk_1k52wp2r1rkcj1jv1', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"pay#1","step":"pay","class":"payment","key":"c58cad70c62f89e9bae76f684ced705c93e5b0e5bbdf093f2fae43d91f6bf933","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":2,"data":{"value":null}}', 0),
	(91, 'wk_1k52wp2r1rkcj1jv1', 'artifact_created', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","order":3,"data":{"ref":"receipts/81","metadata":{}}}', 0),
	(92, 'wk_1k52wp2r1rnp696w6', 'work_created', NULL, 'queued', NULL, NULL, 'host:11946', 1800000060, NULL, NULL, 0),
	(93, 'wk_1k52wp2r1rkcj1jv1', 'delegation_started', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"arguments":{"payload":81},"order":4,"data":{"value":"wk_1k52wp2r1rnp696w6","task":"audit"}}', 0),
	(94, 'wk_1k52wp2r1rkcj1jv1', 'join_started', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"@join:wk_1k52wp2r1rnp696w6#1","step":"@join:wk_1k52wp2r1rnp696w6","class":"delegation","idempotent":true}', 0),
	(95, 'wk_1k52wp2r1rkcj1jv1', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:11946', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rnp696w6","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(96, 'wk_1k52wp2r1rkcj1jv1', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(97, 'wk_1k52wp2r1rms811p9', 'claimed', 'queued', 'running', NULL, 0, 'host:11946', 1800000060, NULL, '{"attempt":1}', 0),
	(98, 'wk_1k52wp2r1rms811p9', 'execution_requested', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rms811p9","id":"send#1","step":"send","class":"notification","key":"55fb29ae03f5470d9a99873c24a3cf1c2b3260dadb019b2030c91b08987d1fc3","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(99, 'wk_1k52wp2r1rms811p9', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rms811p9","id":"send#1","step":"send","class":"notification","key":"55fb29ae03f5470d9a99873c24a3cf1c2b3260dadb019b2030c91b08987d1fc3","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","place":"sample.py:58 in <lambda>","traceback":"Traceback (most recent call last):\n  File \"/work/main/tests/formats/sample.py\", line 58, in <lambda>\n    ctx.effect(\"send\", lambda: 1 / 0, kind=\"notification\")\nZeroDivisionError: division by zero","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(100, 'wk_1k52wp2r1rms811p9', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:11946', 1800000060, 'Did the notification send#1 happen? Its idempotency key is 55fb29ae03f5470d9a99873c24a3cf1c2b3260dadb019b2030c91b08987d1fc3. Say so with `worklane resolve wk_1k52wp2r1rms811p9 ''send#1'' --happened --value null` (replace null with the JSON that the step should return) or `worklane resolve wk_1k52wp2r1rms811p9 ''send#1'' --not-happened`', '{"ref":"effect:wk_1k52wp2r1rms811p9:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(101, 'wk_1k52wp2r1rms811p9', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(102, 'wk_1k52wp2r1rnp696w6', 'claimed', 'queued', 'running', NULL, 0, 'host:11946', 1800000060, NULL, '{"attempt":1}', 0),
	(103, 'wk_1k52wp2r1rnp696w6', 'note', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, 'audited 81', '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rnp696w6","id":"@note#1","step":"@note","class":"none","order":1}', 0),
	(104, 'wk_1k52wp2r1rnp696w6', 'close_out', 'running', 'done', NULL, 0, 'host:11946', 1800000060, NULL, NULL, 0),
	(105, 'wk_1k52wp2r1rkcj1jv1', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(106, 'wk_1k52wp2r1rnp696w6', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(107, 'wk_1k52wp2r1rkcj1jv1', 'claimed', 'queued', 'running', NULL, 0, 'host:11946', 1800000060, NULL, '{"attempt":1}', 0),
	(108, 'wk_1k52wp2r1rkcj1jv1', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"@join:wk_1k52wp2r1rnp696w6#1","step":"@join:wk_1k52wp2r1rnp696w6","class":"delegation","idempotent":true,"order":5,"data":{"value":null,"child":"wk_1k52wp2r1rnp696w6"}}', 0),
	(109, 'wk_1k52wp2r1rkcj1jv1', 'approval_requested', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rkcj1jv1","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(110, 'wk_1k52wp2r1rkcj1jv1', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:11946', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(111, 'wk_1k52wp2r1rkcj1jv1', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(112, 'wk_1k52wp2r1rpw1kh2z', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(113, 'wk_1k52wp2r1rpw1kh2z', 'budget_set', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"usd":1.0}', 0),
	(114, 'wk_1k52wp2r1rpw1kh2z', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(115, 'wk_1k52wp2r1rpw1kh2z', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(116, 'wk_1k52wp2r1rpw1kh2z', 'claimed', 'queued', 'running', NULL, 0, 'host:11946', 1800000060, NULL, '{"attempt":1}', 0),
	(117, 'wk_1k52wp2r1rpw1kh2z', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpw1kh2z","id":"look#1","step":"look","class":"read","key":"9456fb575f920ecf1718df013dd79111a10034ee4b548e6852547fbce6e6880a","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"[0.0 MiB] \"iVBORw==\"…","large":{"bytes":10,"sha256":"a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378","types_sha256":"f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34"}}}', 0),
	(118, 'wk_1k52wp2r1rpw1kh2z', 'spend_recorded', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpw1kh2z","id":"@spend#1","step":"@spend","class":"none","data":{"tokens":10,"usd":0.25}}', 0),
	(119, 'wk_1k52wp2r1rpw1kh2z', 'wait_ended', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpw1kh2z","id":"@receive#1","step":"@receive","class":"none","order":2,"data":{"value":[1],"messages":[114],"message_types":[{"shape":["set",[]],"classes":[]}]}}', 0),
	(120, 'wk_1k52wp2r1rpw1kh2z', 'approval_requested', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpw1kh2z","id":"@wait:chat:1#1","step":"@wait:chat:1","class":"none","data":{"ref":"chat:1","kind":"user","raises_at":1800086460.0}}', 0),
	(121, 'wk_1k52wp2r1rpw1kh2z', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:11946', 1800000060, NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(122, 'wk_1k52wp2r1rpw1kh2z', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:11946', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(123, 'wk_1k52wp2r1rq6t34nx', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(124, 'wk_1k52wp2r1rrcpdb2e', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(125, 'wk_1k52wp2r1rs7js7gv', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(126, 'wk_1k52zzjr900px1kvg', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(127, 'wk_1k52wp2r1r5ecvb5p', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(128, 'wk_1k52wp2r1rda6gvyz', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(129, 'wk_1k52wp2r1rda6gvyz', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rda6gvyz","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(130, 'wk_1k52wp2r1rda6gvyz', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(131, 'wk_1k52wp2r1r8p1b0a6', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0),
	(132, 'wk_1k52zzjr901c590pr', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800003600, NULL, NULL, 0),
	(133, 'wk_1k52zzjr901c590pr', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800003600, NULL, '{"attempt":1}', 0),
	(134, 'wk_1k52zzjr901c590pr', 'execution_requested', NULL, NULL, NULL, NULL, 'agent', 1800003600, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52zzjr901c590pr","id":"deploy#1","step":"deploy","class":"external_mutation","key":"f53fd28298f0d8aebc224f16c21f0d134f237a6529af814fe859ce3d79750e2f","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(135, 'wk_1k52zzjr901c590pr', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800003600, NULL, '{"operator":true}', 0);
INSERT INTO sample_schema.runtime_work_failure VALUES
	('wk_1k52wp2r1r1perpha', '', 'failed', 'validation', '', 1800000060),
	('wk_1k52wp2r1r5ecvb5p', '', 'timeout', 'lease_expired', '', 1800003600);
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
	('wk_1k52zzjr901c590pr', 'prod', NULL, 'e6b2f5a9977cc52edbbb631c22ba0b65', 1800003675);
INSERT INTO sample_schema.runtime_work_message VALUES
	('wk_1k52wp2r1rpw1kh2z', 114, NULL, NULL, NULL, NULL, 'operator', 1800000060, '@receive#1', 36, '{"shape":["set",[]],"classes":[]}', '[1]'),
	('wk_1k52wp2r1rpw1kh2z', 115, NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, 8, NULL, '"unread"');
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r8p1b0a6:131', 'wk_1k52wp2r1r8p1b0a6', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r8p1b0a6:131","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r8p1b0a6","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_pause VALUES
	('task', 'paused', 1, 'operator', 1800000060, NULL);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1resnzswq', 16, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1resnzswq","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":84,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1rfr52v7y","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b","work_id":"wk_1k52wp2r1rgczfc4e","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b1","work_id":"wk_1k52wp2r1rjwyspf2","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"c","work_id":"wk_1k52wp2r1rh13781q","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null,"outputs":[]}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r79egsar');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rkcj1jv1', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r8p1b0a6', 1800000060, NULL),
	('chat:1', 'asked', 'wk_1k52wp2r1rpw1kh2z', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rms811p9:send#1', 'asked', 'wk_1k52wp2r1rms811p9', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r79egsar', 1800000060, NULL),
	('plan:wk_1k52wp2r1resnzswq:approval', 'asked', 'wk_1k52wp2r1resnzswq', 1800000060, NULL),
	('plan:wk_1k52wp2r1resnzswq:steps', 'asked', 'wk_1k52wp2r1resnzswq', 1800000060, NULL),
	('plan:wk_1k52wp2r1rfr52v7y:verification', 'asked', 'wk_1k52wp2r1rfr52v7y', 1800000060, NULL),
	('plan:wk_1k52wp2r1rgczfc4e:verification', 'asked', 'wk_1k52wp2r1rgczfc4e', 1800000060, NULL),
	('plan:wk_1k52wp2r1rh13781q:approval', 'asked', 'wk_1k52wp2r1rh13781q', 1800000060, NULL),
	('plan:wk_1k52wp2r1rjwyspf2:verification', 'asked', 'wk_1k52wp2r1rjwyspf2', 1800000060, NULL),
	('resume:wk_1k52wp2r1rda6gvyz', 'asked', 'wk_1k52wp2r1rda6gvyz', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('29c88571ce7bc03ed8132a9f', 1, NULL, '2026-12-24 23:58:25.971605+00');
INSERT INTO sample_schema.runtime_work_spend VALUES
	('wk_1k52wp2r1rpw1kh2z', '', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_spend_total VALUES
	('', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '2'),
	('error_classes', '["lease_expired", "network", "rate_limit", "unavailable"]'),
	('mirror:jobs', '{"mapping": "c4c3c455d4dbd7fb2025", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0, "found": 1, "began": 1800000060.0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null, null, null]'),
	('pruned_to:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900px1kvg", "last_skipped": null}'),
	('spool:16853c2df201b768', '000000000001-16853c2df201b768-19582cf95e9b6964.sealed.jsonl 116'),
	('task_names', '["audit", "chat", "email", "paused", "refund", "report"]'),
	('tallied', '0 135');
INSERT INTO sample_schema.runtime_work_stream VALUES
	('wk_1k52wp2r1rpw1kh2z', 1, NULL, 1, '"hello"', 7, 'm0a779535b4e4f132925e4c0f');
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
	('ci', 'fec69f50ebec078d64e9eaf61139a408af0130b83159a288dab01c16381f15c6', 'read', 1800000060);
INSERT INTO sample_schema.runtime_work_value VALUES
	('wk_1k52wp2r1rpw1kh2z', 'a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378', 0, '"iVBORw=="'),
	('wk_1k52wp2r1rpw1kh2z', 'f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34', 0, '{"shape":"bytes","classes":[]}');
INSERT INTO sample_schema.runtime_work_wait VALUES
	('wk_1k52wp2r1rkcj1jv1', '@wait:approve:81#1', 109, 'reply', 'user', 'approve:81', 1800000060, 1800014460, NULL, NULL, 0),
	('wk_1k52wp2r1rpw1kh2z', '@wait:chat:1#1', 120, 'approval', 'user', 'chat:1', 1800000060, 1800086460, NULL, NULL, 1);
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
CREATE INDEX runtime_work_by_task ON sample_schema.runtime_work USING btree (task, seq) WHERE (task IS NOT NULL);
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
CREATE INDEX runtime_work_not_done ON sample_schema.runtime_work USING btree (task, status, seq) WHERE ((status = 'failed'::text) OR (status = 'timeout'::text) OR (status = 'cancelled'::text));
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
