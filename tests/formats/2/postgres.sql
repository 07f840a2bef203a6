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
CREATE FUNCTION sample_schema.runtime_work_check_update() RETURNS trigger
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
    END IF;
    IF NEW.status = 'queued' AND NEW.blocked = 0 AND NEW.available_at IS NULL THEN
        PERFORM pg_notify('worklane', TG_TABLE_SCHEMA);
    END IF;
    RETURN NULL;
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
DECLARE
    all_queued boolean;
    any_ready boolean;
BEGIN
    SELECT bool_and(status = 'queued'), bool_or(blocked = 0 AND available_at IS NULL)
    INTO all_queued, any_ready FROM added;
    IF NOT all_queued THEN
        RAISE check_violation USING MESSAGE = 'new work starts as queued';
    END IF;
    INSERT INTO runtime_work_event (work_id, event_type, to_status, actor, created_at, txid)
    SELECT work_id, 'work_created', 'queued', coalesce(last_actor, 'sql'), created_at,
           (SELECT runtime_work_txid(pg_current_xact_id()))
    FROM added;
    -- Only for work that can be claimed: commits that notify have to queue behind one another.
    IF any_ready THEN
        PERFORM pg_notify('worklane', TG_TABLE_SCHEMA);
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION sample_schema.runtime_work_record_update() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
BEGIN
    INSERT INTO runtime_work_event (work_id, event_type, from_status, to_status, reason,
                                    elapsed, actor, created_at, message, payload_json, txid)
    SELECT w.work_id,
           CASE WHEN described THEN coalesce(w.last_event, 'transition')
                WHEN was.finished_at IS NULL THEN 'transition' ELSE 'requeued' END,
           was.status, w.status,
           CASE WHEN described THEN w.status_reason
                ELSE nullif(w.status_reason, was.status_reason) END,
           CASE WHEN described THEN greatest(w.updated_at - was.status_since, 0) END,
           CASE WHEN described THEN w.last_actor ELSE 'sql' END,
           CASE WHEN described THEN w.updated_at ELSE runtime_work_now() END,
           CASE WHEN described THEN w.last_message END,
           CASE WHEN described THEN w.last_detail_json END,
           (SELECT runtime_work_txid(pg_current_xact_id()))
    FROM changed w FULL JOIN was USING (seq),
         LATERAL (SELECT w.revision > was.revision AS described) AS writer
    WHERE w.status IS DISTINCT FROM was.status;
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
DECLARE is_old boolean := true;
BEGIN
    IF TG_NAME = 'runtime_work_refuse_old_step' THEN
        is_old := starts_with(NEW.payload_json::text,
                              '{"status":"recorded","journal":"' || NEW.work_id);
    ELSIF TG_NAME = 'runtime_work_refuse_old_insert' THEN
        is_old := NEW.last_actor IS NOT NULL
                  AND NEW.policy_json IS NOT NULL AND NEW.retry_policy_json IS NOT NULL;
    ELSIF TG_NAME = 'runtime_work_refuse_old_update' THEN
        is_old := CASE WHEN NEW.revision > OLD.revision THEN NEW.status_since = NEW.updated_at
            ELSE NEW.status = OLD.status
                 AND (NEW.lease_expires_at, NEW.blocked, NEW.escalate_at) IS DISTINCT FROM
                     (OLD.lease_expires_at, OLD.blocked, OLD.escalate_at) END;
    END IF;
    IF is_old THEN
        RAISE feature_not_supported
        USING MESSAGE = 'this ledger is now format 2: upgrade worklane, and restart this process';
    END IF;
    RETURN NEW;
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
	(2, 'wk_1k52wp2r1r0t1smp8', 'manual', 'done', NULL, 'plain', 'done', 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, '1d45ffbe53efd83f6623cc515ad95741', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, NULL, '', '{}', '{}', 'ok', '["a"]', NULL, NULL, NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r14z9f2k', 'manual', 'failed', NULL, 'plain', 'failed', 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', NULL, '', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r2nak6dp', 'manual', 'requeued', NULL, 'plain', 'queued', 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r3qqzq8r', 'manual', 'cancelled', NULL, 'plain', 'cancelled', 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r444gmhc', 'manual', 'child', NULL, 'plain', 'cancelled', 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r3qqzq8r', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r3qqzq8r"}', NULL, '00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01 a=1', '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r5hqs6p4', 'manual', 'expired', NULL, 'plain', 'timeout', 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, NULL, 'lease_ttl grace', '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r6xbd8mx', 'manual', 'backoff', NULL, 'plain', 'retry_scheduled', 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r77r7jb0', 'manual', 'answered', NULL, 'plain', 'queued', 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, NULL, '', '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL, NULL, NULL),
	(10, 'wk_1k52wp2r1r8q3t7tt', 'manual', 'escalated', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', 'reply', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 3, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r9a1kbqx', 'manual', 'delayed', NULL, 'plain', 'queued', 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1ra4ct23w', 'manual', 'held', NULL, 'plain', 'running', 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, NULL, 'agent', NULL, '24b8d259e78fa35ae05a8897ae1e5fed', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, NULL, 'lease_ttl execution_timeout', '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rbq83kcp', 'manual', 'blocked', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rcs1twdv', 'manual', 'paused', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, 32503680001, 3, 'paused', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800003600, NULL, NULL, 1, NULL, 'operator', NULL, NULL, NULL, NULL, 'start_timeout', '{"start_timeout":60.0}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(15, 'wk_1k52wp2r1rd0tk727', 'manual', 'ledger_6b9323868e7bf222c3164e97a9191322', NULL, 'outside_run', 'waiting_external', 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rd0tk727', 'resume', NULL, NULL, 1800000060, 1800003600, 1800000060, NULL, 5, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rd0tk727","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(16, 'wk_1k52wp2r1re5wztf0', 'manual', 'plan_7ea044e7e07298ab91db0554fe9f760e', NULL, 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1re5wztf0:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1re5wztf0:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, NULL, 'start_timeout execution_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(17, 'wk_1k52wp2r1rf49f0tm', 'manual', 'a', 'c51e83e135e453d8628b04e787d05cd7', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1re5wztf0', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"a"}'),
	(18, 'wk_1k52wp2r1rg9vtg1k', 'manual', 'b', '724ee6b235f6dcb601c843ac676d40ad', 'plain', 'done', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1re5wztf0', NULL, 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, NULL, 'start_timeout', '{}', '{}', 'too big', NULL, NULL, NULL, NULL, NULL, '{"goal":"b"}'),
	(19, 'wk_1k52wp2r1rh81s9hg', 'manual', 'c', 'a1a4cac768ecbca54b45a50b4c351b32', 'plain', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1re5wztf0', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rh81s9hg:approval', 'plan', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rh81s9hg:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, 'start_timeout', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(20, 'wk_1k52wp2r1rjp2v1g2', 'manual', 'b1', '4c31b9c1701df381c6b92573930bef5c', 'plain', 'done', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1re5wztf0', NULL, 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, NULL, 'start_timeout', '{}', '{}', '''bin'' exists', NULL, NULL, NULL, NULL, '"made"', '{"goal":"b1"}'),
	(21, 'wk_1k52wp2r1rk0ymm4s', 'manual', 'refund', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, NULL, 'host:17705', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', 'reply', '@wait:approve:81#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:17705', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(22, 'wk_1k52wp2r1rm69gqg2', 'manual', 'email', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, NULL, 'host:17705', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rm69gqg2:send#1', 'effect', NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:17705', 'Did the notification send#1 happen? Its idempotency key is 1f94b15e946dedc1bed86c9b7c3c3b15e3626c599b8ba03fb14bc9bf83ec2241. Say so with `worklane resolve wk_1k52wp2r1rm69gqg2 ''send#1'' --happened --value null` (replace null with the JSON that the step should return) or `worklane resolve wk_1k52wp2r1rm69gqg2 ''send#1'' --not-happened`', '{"ref":"effect:wk_1k52wp2r1rm69gqg2:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(23, 'wk_1k52wp2r1rn8zec9v', 'manual', 'wk_1k52wp2r1rk0ymm4s', '@spawn:audit#1', 'journaled', 'done', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rk0ymm4s', 'keep', 'host:17705', NULL, NULL, NULL, 'da073481681b07128fd1ed201203b266', 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:17705', NULL, NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, '81'),
	(24, 'wk_1k52wp2r1rpg0xgv1', 'manual', 'chat', NULL, 'journaled', 'waiting_user', 'waiting_user', NULL, 1800000060, 2115360060, 3, 'chat', NULL, 0, NULL, 'open', NULL, NULL, 'host:17705', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'chat:1', 'approval', '@wait:chat:1#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:17705', NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, NULL, '', '{"budget":{"tokens":10,"usd":null}}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '{"shape":"decimal","classes":[]}', NULL, '"9.90"'),
	(25, 'wk_1k52wp2r1rqc0w8gd', 'conversation', '81', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(26, 'wk_1k52wp2r1rrzzcmk0', 'control', '7', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(27, 'wk_1k52wp2r1rse8p1x4', 'manual', '1', NULL, 'plain', 'queued', 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(28, 'wk_1k52zzjr900dy728g', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'plain', 'queued', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, NULL, '', '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(29, 'wk_1k52zzjr901f1r3d1', 'manual', 'deploy', NULL, 'journaled', 'cancelled', 'cancelled', NULL, 1800003600, NULL, 3, NULL, 'prod', 0, NULL, 'open', NULL, NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, 1800003600, 1800003600, 1800003600, 1800003600, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, NULL, '', '{}', '{}', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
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
	('wk_1k52wp2r1rpg0xgv1', '{"usd":1.0}');
INSERT INTO sample_schema.runtime_work_checkpoint VALUES
	('wk_1k52wp2r1rd0tk727', 42, 'sha256', NULL, 'e1768f2764823c9538b4493cbbefe4040ccc0fa5de02f106eb877843956817a9', '{"version":1,"reason":"manual","event_id":41,"created_at":1800000060.0,"identity":"cdb520be21f5047b9171bd2e1a5eb0cd6049c9fd925d9d558ff89847e5e1e787"}', '{"38":"089109fa45573c536bead0c71f89c38ed9a5fd0359eee6f663b43c6e6a80d0da","39":"421689313fab358f0c99ccd598ae10bd2e03c6fcba90e8c578c83ecdee006f9b","40":"deaefae7ece706330123f4ee9ebd6d5a9af31c1c8ceb3a83fec969cf570b64da","41":"1334c6def3e6c9afd074ff106e5f83ca86045b37328747aa675f1b9592326062","42":"e33308b5f115fdba0bdb4ddeec9c0750d3f5d10fdcc580c466e071ca2addc227"}'),
	('wk_1k52wp2r1rd0tk727', 130, 'sha256', 'e1768f2764823c9538b4493cbbefe4040ccc0fa5de02f106eb877843956817a9', '06aa243b733935e8cc2f0033699efb2e9617a83ed7596a0d922c570680790ec7', '{"version":1,"reason":"interruption","event_id":128,"created_at":1800003600.0}', '{"43":"93d5c762ba1486ce5c3127692f612cf598638685a414b3e1d3fbac97eaeb66bc","128":"37f8bc68b0ad1ca5e49016fe371cc6d643fd394462ded6dec7ce5126e430cf19","129":"671b67df1f99d5da591d8acd5eaebc29e1ff5e2a99c5f4b489e530807a132718","130":"59135c4276f08e96da5bfdf929f1248d4eb4e999bab2ed13c46f74713d54b233"}'),
	('wk_1k52wp2r1rk0ymm4s', 96, 'sha256', NULL, 'd579f61f587b0db752287e037c38b7a6ee8e75885cd3ce7cf82edc6a1e40f28b', '{"version":1,"reason":"wait","event_id":94,"created_at":1800000060.0,"identity":"4310ff60a2e12ba10d09c6927676ea9086447df9a45d444d03e588414cba7674"}', '{"85":"fe38fefbc7b5c4cdea1995327abeae93a04f6b3663778c8b43b3bd89b20874bb","87":"46c9febc86b482251496e890bbe56ecb412756475f0a11ed5809fe625656b507","88":"ed652d27d02bc58451a016ad5dfc1d16f2031fa3f556f802587fd43a412491fe","89":"1f38dab116920f67cb976fb545cbce5b36925cd4a1787f39419ff09e2be2e44c","90":"87faf449ad72ec95ccf6fa26070ac830d6c55f6db1a3c5f3d3109f1bdd8b74ee","91":"a3c8ed1c662a46ddcd1d7fee181b377994318f58174d4899d52d59be231391f8","93":"d2492e4c42b8b56b636598d1b4ba975f3742f9be92ca085d654f83a8c7978819","94":"0af91bc5d380b69385ae4fe02b747ae3ed9ca3f7c083e3bb88da574e1c182e0d","95":"c59f10c7b8f9d03604fea82e62656261f94c85d0f489884d8bcdcc13e58ae546","96":"6a1ea9d34bdb254ce32a83800ced2f51dc2450daf233a63a5a25895c8f4ae54d"}'),
	('wk_1k52wp2r1rk0ymm4s', 111, 'sha256', 'd579f61f587b0db752287e037c38b7a6ee8e75885cd3ce7cf82edc6a1e40f28b', 'cc22f0240a8ae628180e51116ad649d7ad52c87e394368c693666b7bd0879b5d', '{"version":1,"reason":"wait","event_id":109,"created_at":1800000060.0}', '{"105":"704b596657e4baa35892c8c77a1abba4ee56bf7d6b7bde48201be317ff99ad60","107":"a4fb0fd9f8de37cc2110f2d24d89a4e58d420e7d810062165027161d2cabcd1b","108":"2d06c3f22e7b4069e7701b3b0aff85b5aabbae213f23fe400c8b946bf3adb282","109":"0a74b163a597d29d306d9a3e3dc4399d23a73b76d336da7e549b7ecaa4a4e3d9","110":"ae61e0e9a8d8d85f55b6b852d70bb0be19b20dae43c999cc5d7ce105e2de4bb4","111":"4e52cdf8ade55228cbb65e535f4d9ad87af675f7ca3871bebb5849b255f9b5d5"}'),
	('wk_1k52wp2r1rm69gqg2', 101, 'sha256', NULL, '06dcba9257e781e999a78b55e122ea497a5d69122408a042e1774231f8a82b4c', '{"version":1,"reason":"unknown_effect","event_id":99,"created_at":1800000060.0,"identity":"d0653934b18238a25fb77eb7601e079670e7fd61dbb5e3984a8e1766dc1428d3"}', '{"86":"5e009b04a7d32f72647489234225963ca2e22778802beeb489332cc51ec5a7cc","97":"d7efb5c106f35ac2223ee8d98551c1e594603e115cbd0d9e85ba64234c80c6e9","98":"932073788cec94844b57547481d8a92b9387d3d6bd5e5a4543749347ed5a6126","99":"e1e3694fc3c762487cc7220d5800200404ca4f06a43ff450e1dbe176d4e3897e","100":"3bcbb2ba4de22707784ed292ff69b08714d9e7564a31be0be3d26d8ff4252763","101":"c70341ec19fb07c8b9c9404c40ac4f7cd6c1a6f6c26607d762eb7937333c1980"}'),
	('wk_1k52wp2r1rn8zec9v', 106, 'sha256', NULL, 'ec4fed3e2b99075833ab0bcc4dfcacc30a32edcf17ca7a01419e6eb4c98c572b', '{"version":1,"reason":"ended","event_id":103,"created_at":1800000060.0,"identity":"82929bcf3b3c1f832a86da771006a77a13e824c6b2b9c6e779881e03ddea11dc","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"92":"a8a686baf72668b610e78b9f82753b9876a32fd95ac50cd053d70f6aaf0204a7","102":"43a240f58cfe852d53962fe43bc1c27391062dba8cc0ae1eea869047261c058f","103":"1a4ee8a048bcc2e6488326e53de4605b52ec982f02aa891464ed26adb84711a0","104":"48fb37742397720d8040ef6fbf439b124e27e13923d2198c49fd8a661b3f5ba2","106":"628cbf035821e01383b48a299f266291abd297473cf5959b238819132aee38fd"}'),
	('wk_1k52wp2r1rpg0xgv1', 122, 'sha256', NULL, 'abc5ecd69502292376b5e94bdf3b2b237893744710c8e3e59efba8dec8479a14', '{"version":1,"reason":"wait","event_id":120,"created_at":1800000060.0,"identity":"6b8f96ac62145327cb503590e13f89488dc03ed067882dd760098e6fe812289f"}', '{"112":"62ca007194d64d8a95ff09c9168e2f8326dee1e091b0827a82d0532df1bc1ff4","113":"c24f88092fd3466f8e1dc4a4603c69912db98100bb619babe4b31d73675ad198","114":"0851fca5e1bf5ddac391d4216f289072712715a628e20594b9f9f616cb90c7ff","115":"dac6aac74a531233d6c47e6a1bc526aad5172d79df77f91833533595f73b933f","116":"4628d984721e4710ed40bf2d7d1727633bf82a83e2b6dc845a29d078157627b3","117":"3fd10ca47c1230f57276f109d51ee4dbd6eb8773bd40c488a679f570efdde3c5","118":"5840370f981311f2410a36fcb1abc32f71a67df65cf31d461f93e412b7d36c79","119":"4c9bdd462ff6ca558768d032a23e2ec4ee958feb34bd79d3c91eecfff40114a2","120":"a84ff436686574b6f4f6232cd5b527312491a78c5230ef59ca76cfaa70139040","121":"5933ec9f86fc4995543d587afa89be20e221ac58b551104e2fb1831d1bb2e49a","122":"ae6e041cca36866e4751b6ec6d4c337aeb9cc41137913c4ab2309f6e4f048b58"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rd0tk727', '', 'mailed', 'mail', 'notification', 'started', 1, 'execution_requested', NULL),
	('wk_1k52wp2r1rd0tk727', '', 'paid', 'pay', 'payment', 'done', 0, 'execution_succeeded', NULL),
	('wk_1k52wp2r1rk0ymm4s', '@spawn:audit#1', '', '@spawn:audit#1', 'delegation', 'done', 0, '', '{"payload":81}'),
	('wk_1k52wp2r1rk0ymm4s', 'pay#1', '2334fe8df65820382af8e1aeaeba134deec6da94314331c6ee27049c1fe58a59', 'pay#1', 'payment', 'done', 0, '', '{}'),
	('wk_1k52wp2r1rm69gqg2', 'send#1', '1f94b15e946dedc1bed86c9b7c3c3b15e3626c599b8ba03fb14bc9bf83ec2241', 'send#1', 'notification', 'unknown', 1, '', '{}'),
	('wk_1k52zzjr901f1r3d1', 'deploy#1', '8e49b36944180a66774e2cc38502321154d379ae78130040e9f4bdc1afd51923', 'deploy#1', 'external_mutation', 'started', 1, '', '{}');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r0t1smp8', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r0t1smp8', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r0t1smp8', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r14z9f2k', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r14z9f2k', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r14z9f2k', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r2nak6dp', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r2nak6dp', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r2nak6dp', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r2nak6dp', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r3qqzq8r', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r3qqzq8r', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r444gmhc', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r3qqzq8r', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r444gmhc', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r3qqzq8r"}', 0),
	(19, 'wk_1k52wp2r1r5hqs6p4', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r5hqs6p4', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r6xbd8mx', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r6xbd8mx', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r6xbd8mx', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r77r7jb0', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r77r7jb0', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r77r7jb0', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r77r7jb0', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r8q3t7tt', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r8q3t7tt', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r8q3t7tt', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r9a1kbqx', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1ra4ct23w', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1ra4ct23w', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1ra4ct23w', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1ra4ct23w', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rbq83kcp', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rcs1twdv', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rd0tk727', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(39, 'wk_1k52wp2r1rd0tk727', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(40, 'wk_1k52wp2r1rd0tk727', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":1,"identity":"cdb520be21f5047b9171bd2e1a5eb0cd6049c9fd925d9d558ff89847e5e1e787","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(41, 'wk_1k52wp2r1rd0tk727', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(42, 'wk_1k52wp2r1rd0tk727', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"format":2,"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(43, 'wk_1k52wp2r1rd0tk727', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"format":2,"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(44, 'wk_1k52wp2r1re5wztf0', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(45, 'wk_1k52wp2r1re5wztf0', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(46, 'wk_1k52wp2r1rf49f0tm', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rg9vtg1k', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rh81s9hg', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(49, 'wk_1k52wp2r1re5wztf0', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1rf49f0tm","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rg9vtg1k","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rh81s9hg","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(50, 'wk_1k52wp2r1re5wztf0', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(51, 'wk_1k52wp2r1re5wztf0', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1re5wztf0:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(52, 'wk_1k52wp2r1re5wztf0', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(53, 'wk_1k52wp2r1rf49f0tm', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(54, 'wk_1k52wp2r1re5wztf0', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(55, 'wk_1k52wp2r1rf49f0tm', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rf49f0tm:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(56, 'wk_1k52wp2r1rf49f0tm', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(57, 'wk_1k52wp2r1re5wztf0', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rf49f0tm"}', 0),
	(58, 'wk_1k52wp2r1rf49f0tm', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(59, 'wk_1k52wp2r1re5wztf0', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(60, 'wk_1k52wp2r1rg9vtg1k', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(61, 'wk_1k52wp2r1re5wztf0', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(62, 'wk_1k52wp2r1rg9vtg1k', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rg9vtg1k:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(63, 'wk_1k52wp2r1rg9vtg1k', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(64, 'wk_1k52wp2r1re5wztf0', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(65, 'wk_1k52wp2r1rg9vtg1k', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(66, 'wk_1k52wp2r1rjp2v1g2', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(67, 'wk_1k52wp2r1re5wztf0', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rjp2v1g2","max_retries":2}],"restores":"wk_1k52wp2r1rg9vtg1k","completes":"wk_1k52wp2r1rg9vtg1k"}', 0),
	(68, 'wk_1k52wp2r1rg9vtg1k', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rg9vtg1k', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(70, 'wk_1k52wp2r1rg9vtg1k', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(71, 'wk_1k52wp2r1re5wztf0', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(72, 'wk_1k52wp2r1rjp2v1g2', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(73, 'wk_1k52wp2r1re5wztf0', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(74, 'wk_1k52wp2r1rjp2v1g2', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rjp2v1g2:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(75, 'wk_1k52wp2r1rjp2v1g2', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(76, 'wk_1k52wp2r1re5wztf0', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rjp2v1g2"}', 0),
	(77, 'wk_1k52wp2r1rjp2v1g2', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(78, 'wk_1k52wp2r1re5wztf0', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(79, 'wk_1k52wp2r1rh81s9hg', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(80, 'wk_1k52wp2r1re5wztf0', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(81, 'wk_1k52wp2r1rh81s9hg', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rh81s9hg:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(82, 'wk_1k52wp2r1re5wztf0', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(83, 'wk_1k52wp2r1re5wztf0', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1re5wztf0:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(84, 'wk_1k52wp2r1re5wztf0', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(85, 'wk_1k52wp2r1rk0ymm4s', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rm69gqg2', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(87, 'wk_1k52wp2r1rk0ymm4s', 'claimed', 'queued', 'running', NULL, 0, 'host:17705', 1800000060, NULL, '{"attempt":1}', 0),
	(88, 'wk_1k52wp2r1rk0ymm4s', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"draft#1","step":"draft","class":"read","key":"517b0c888ac1f4bb67e611443b281b58040299543c6e73983636b527b75ddf9f","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"Désolé"}}', 0),
	(89, 'wk_1k52wp2r1rk0ymm4s', 'execution_requested', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"pay#1","step":"pay","class":"payment","key":"2334fe8df65820382af8e1aeaeba134deec6da94314331c6ee27049c1fe58a59","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(90, 'wk_1k52wp2r1rk0ymm4s', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"pay#1","step":"pay","class":"payment","key":"2334fe8df65820382af8e1aeaeba134deec6da94314331c6ee27049c1fe58a59","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":2,"data":{"value":null}}', 0),
	(91, 'wk_1k52wp2r1rk0ymm4s', 'artifact_created', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","order":3,"data":{"ref":"receipts/81","metadata":{}}}', 0),
	(92, 'wk_1k52wp2r1rn8zec9v', 'work_created', NULL, 'queued', NULL, NULL, 'host:17705', 1800000060, NULL, NULL, 0),
	(93, 'wk_1k52wp2r1rk0ymm4s', 'delegation_started', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"arguments":{"payload":81},"order":4,"data":{"value":"wk_1k52wp2r1rn8zec9v","task":"audit"}}', 0),
	(94, 'wk_1k52wp2r1rk0ymm4s', 'join_started', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"@join:wk_1k52wp2r1rn8zec9v#1","step":"@join:wk_1k52wp2r1rn8zec9v","class":"delegation","idempotent":true}', 0),
	(95, 'wk_1k52wp2r1rk0ymm4s', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:17705', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rn8zec9v","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(96, 'wk_1k52wp2r1rk0ymm4s', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(97, 'wk_1k52wp2r1rm69gqg2', 'claimed', 'queued', 'running', NULL, 0, 'host:17705', 1800000060, NULL, '{"attempt":1}', 0),
	(98, 'wk_1k52wp2r1rm69gqg2', 'execution_requested', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rm69gqg2","id":"send#1","step":"send","class":"notification","key":"1f94b15e946dedc1bed86c9b7c3c3b15e3626c599b8ba03fb14bc9bf83ec2241","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(99, 'wk_1k52wp2r1rm69gqg2', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rm69gqg2","id":"send#1","step":"send","class":"notification","key":"1f94b15e946dedc1bed86c9b7c3c3b15e3626c599b8ba03fb14bc9bf83ec2241","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","place":"shop.py:41 in _divide","traceback":"Traceback (most recent call last):\n  File \"shop.py\", line 41, in _divide\nZeroDivisionError: division by zero","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(100, 'wk_1k52wp2r1rm69gqg2', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:17705', 1800000060, 'Did the notification send#1 happen? Its idempotency key is 1f94b15e946dedc1bed86c9b7c3c3b15e3626c599b8ba03fb14bc9bf83ec2241. Say so with `worklane resolve wk_1k52wp2r1rm69gqg2 ''send#1'' --happened --value null` (replace null with the JSON that the step should return) or `worklane resolve wk_1k52wp2r1rm69gqg2 ''send#1'' --not-happened`', '{"ref":"effect:wk_1k52wp2r1rm69gqg2:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(101, 'wk_1k52wp2r1rm69gqg2', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(102, 'wk_1k52wp2r1rn8zec9v', 'claimed', 'queued', 'running', NULL, 0, 'host:17705', 1800000060, NULL, '{"attempt":1}', 0),
	(103, 'wk_1k52wp2r1rn8zec9v', 'note', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, 'audited 81', '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rn8zec9v","id":"@note#1","step":"@note","class":"none","order":1}', 0),
	(104, 'wk_1k52wp2r1rn8zec9v', 'close_out', 'running', 'done', NULL, 0, 'host:17705', 1800000060, NULL, NULL, 0),
	(105, 'wk_1k52wp2r1rk0ymm4s', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(106, 'wk_1k52wp2r1rn8zec9v', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(107, 'wk_1k52wp2r1rk0ymm4s', 'claimed', 'queued', 'running', NULL, 0, 'host:17705', 1800000060, NULL, '{"attempt":1}', 0),
	(108, 'wk_1k52wp2r1rk0ymm4s', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"@join:wk_1k52wp2r1rn8zec9v#1","step":"@join:wk_1k52wp2r1rn8zec9v","class":"delegation","idempotent":true,"order":5,"data":{"value":null,"child":"wk_1k52wp2r1rn8zec9v"}}', 0),
	(109, 'wk_1k52wp2r1rk0ymm4s', 'approval_requested', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rk0ymm4s","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(110, 'wk_1k52wp2r1rk0ymm4s', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:17705', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(111, 'wk_1k52wp2r1rk0ymm4s', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(112, 'wk_1k52wp2r1rpg0xgv1', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(113, 'wk_1k52wp2r1rpg0xgv1', 'budget_set', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"usd":1.0}', 0),
	(114, 'wk_1k52wp2r1rpg0xgv1', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(115, 'wk_1k52wp2r1rpg0xgv1', 'message_sent', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(116, 'wk_1k52wp2r1rpg0xgv1', 'claimed', 'queued', 'running', NULL, 0, 'host:17705', 1800000060, NULL, '{"attempt":1}', 0),
	(117, 'wk_1k52wp2r1rpg0xgv1', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpg0xgv1","id":"look#1","step":"look","class":"read","key":"12cfceefc477d343cfa219a937879fdf168b5c87f8bd721abb360de2f09ac890","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","order":1,"data":{"value":"[0.0 MiB] \"iVBORw==\"…","large":{"bytes":10,"sha256":"a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378","types_sha256":"f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34"}}}', 0),
	(118, 'wk_1k52wp2r1rpg0xgv1', 'spend_recorded', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpg0xgv1","id":"@spend#1","step":"@spend","class":"none","data":{"tokens":10,"usd":0.25}}', 0),
	(119, 'wk_1k52wp2r1rpg0xgv1', 'wait_ended', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpg0xgv1","id":"@receive#1","step":"@receive","class":"none","order":2,"data":{"value":[1],"messages":[114],"message_types":[{"shape":["set",[]],"classes":[]}]}}', 0),
	(120, 'wk_1k52wp2r1rpg0xgv1', 'approval_requested', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52wp2r1rpg0xgv1","id":"@wait:chat:1#1","step":"@wait:chat:1","class":"none","data":{"ref":"chat:1","kind":"user","raises_at":1800086460.0}}', 0),
	(121, 'wk_1k52wp2r1rpg0xgv1', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:17705', 1800000060, NULL, '{"ref":"chat:1","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(122, 'wk_1k52wp2r1rpg0xgv1', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:17705', 1800000060, NULL, '{"format":2,"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(123, 'wk_1k52wp2r1rqc0w8gd', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(124, 'wk_1k52wp2r1rrzzcmk0', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(125, 'wk_1k52wp2r1rse8p1x4', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(126, 'wk_1k52zzjr900dy728g', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(127, 'wk_1k52wp2r1r5hqs6p4', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(128, 'wk_1k52wp2r1rd0tk727', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(129, 'wk_1k52wp2r1rd0tk727', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rd0tk727","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(130, 'wk_1k52wp2r1rd0tk727', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"format":2,"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(131, 'wk_1k52wp2r1r8q3t7tt', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0),
	(132, 'wk_1k52zzjr901f1r3d1', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800003600, NULL, NULL, 0),
	(133, 'wk_1k52zzjr901f1r3d1', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800003600, NULL, '{"attempt":1}', 0),
	(134, 'wk_1k52zzjr901f1r3d1', 'execution_requested', NULL, NULL, NULL, NULL, 'agent', 1800003600, NULL, '{"format":2,"status":"recorded","journal":"wk_1k52zzjr901f1r3d1","id":"deploy#1","step":"deploy","class":"external_mutation","key":"8e49b36944180a66774e2cc38502321154d379ae78130040e9f4bdc1afd51923","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","arguments":{}}', 0),
	(135, 'wk_1k52zzjr901f1r3d1', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800003600, NULL, '{"operator":true}', 0);
INSERT INTO sample_schema.runtime_work_failure VALUES
	('wk_1k52wp2r1r14z9f2k', '', 'failed', 'validation', '', 1800000060),
	('wk_1k52wp2r1r5hqs6p4', '', 'timeout', 'lease_expired', '', 1800003600);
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
	('wk_1k52zzjr901f1r3d1', 'prod', NULL, '5a13d4354166e658ef3e630139e7d4dd', 1800003675);
INSERT INTO sample_schema.runtime_work_message VALUES
	('wk_1k52wp2r1rpg0xgv1', 114, NULL, NULL, NULL, NULL, 'operator', 1800000060, '@receive#1', 36, '{"shape":["set",[]],"classes":[]}', '[1]'),
	('wk_1k52wp2r1rpg0xgv1', 115, NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, 8, NULL, '"unread"');
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r8q3t7tt:131', 'wk_1k52wp2r1r8q3t7tt', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r8q3t7tt:131","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r8q3t7tt","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_pause VALUES
	('task', 'paused', 1, 'operator', 1800000060, NULL);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1re5wztf0', 16, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1re5wztf0","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":84,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1rf49f0tm","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b","work_id":"wk_1k52wp2r1rg9vtg1k","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"b1","work_id":"wk_1k52wp2r1rjp2v1g2","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]},{"id":"c","work_id":"wk_1k52wp2r1rh81s9hg","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null,"conflicts":[]}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null,"outputs":[]}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r77r7jb0');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rk0ymm4s', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r8q3t7tt', 1800000060, NULL),
	('chat:1', 'asked', 'wk_1k52wp2r1rpg0xgv1', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rm69gqg2:send#1', 'asked', 'wk_1k52wp2r1rm69gqg2', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r77r7jb0', 1800000060, NULL),
	('plan:wk_1k52wp2r1re5wztf0:approval', 'asked', 'wk_1k52wp2r1re5wztf0', 1800000060, NULL),
	('plan:wk_1k52wp2r1re5wztf0:steps', 'asked', 'wk_1k52wp2r1re5wztf0', 1800000060, NULL),
	('plan:wk_1k52wp2r1rf49f0tm:verification', 'asked', 'wk_1k52wp2r1rf49f0tm', 1800000060, NULL),
	('plan:wk_1k52wp2r1rg9vtg1k:verification', 'asked', 'wk_1k52wp2r1rg9vtg1k', 1800000060, NULL),
	('plan:wk_1k52wp2r1rh81s9hg:approval', 'asked', 'wk_1k52wp2r1rh81s9hg', 1800000060, NULL),
	('plan:wk_1k52wp2r1rjp2v1g2:verification', 'asked', 'wk_1k52wp2r1rjp2v1g2', 1800000060, NULL),
	('resume:wk_1k52wp2r1rd0tk727', 'asked', 'wk_1k52wp2r1rd0tk727', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('5272d278a929207d59c7902d', 1, NULL, '2026-12-25 03:04:09.986372+00');
INSERT INTO sample_schema.runtime_work_spend VALUES
	('wk_1k52wp2r1rpg0xgv1', '', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_spend_total VALUES
	('', 10, 0.25, 0, 0);
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '2'),
	('error_classes', '["lease_expired", "network", "rate_limit", "unavailable"]'),
	('mirror:jobs', '{"mapping": "84169574cfe9b31e6a05", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0, "found": 1, "began": 1800000060.0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null, null, null]'),
	('pruned_to:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900dy728g", "last_skipped": null}'),
	('spool:a68715e5e8678c77', '000000000001-a68715e5e8678c77-722e808aff996332.sealed.jsonl 116'),
	('task_names', '["audit", "chat", "email", "paused", "refund", "report"]'),
	('tallied', '0 135');
INSERT INTO sample_schema.runtime_work_stream VALUES
	('wk_1k52wp2r1rpg0xgv1', 1, NULL, 1, '"hello"', 7, 'm0a779535b4e4f132925e4c0f');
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
	('ci', 'a42dc1d6ac3c76fb2cc5a2ed037e860b297e3d8a85838b2742995cf4c15783c1', 'read', 1800000060);
INSERT INTO sample_schema.runtime_work_value VALUES
	('wk_1k52wp2r1rpg0xgv1', 'a0741a97d18072f4a854ff3de0944a1d4e895786874278574c05e3695d78e378', 0, '"iVBORw=="'),
	('wk_1k52wp2r1rpg0xgv1', 'f2bfb4bf6c0912c8021ee95b07246463568c16cc5df0285f42ac2d4128623b34', 0, '{"shape":"bytes","classes":[]}');
INSERT INTO sample_schema.runtime_work_wait VALUES
	('wk_1k52wp2r1rk0ymm4s', '@wait:approve:81#1', 109, 'reply', 'user', 'approve:81', 1800000060, 1800014460, NULL, NULL, 0),
	('wk_1k52wp2r1rpg0xgv1', '@wait:chat:1#1', 120, 'approval', 'user', 'chat:1', 1800000060, 1800086460, NULL, NULL, 1);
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
CREATE INDEX runtime_work_ready ON sample_schema.runtime_work USING btree (source_system, (((task IS NULL))::integer), priority, seq) WHERE ((status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
CREATE INDEX runtime_work_ready_task ON sample_schema.runtime_work USING btree (task, source_system, priority, seq) WHERE ((task IS NOT NULL) AND (status = 'queued'::text) AND (blocked = 0) AND (available_at IS NULL) AND (claim_mode = 'open'::text));
CREATE INDEX runtime_work_ref_early ON sample_schema.runtime_work_ref USING btree (updated_at) WHERE (state = 'early'::text);
CREATE INDEX runtime_work_stream_marked ON sample_schema.runtime_work_stream USING btree (work_id) WHERE (mark IS NOT NULL);
CREATE UNIQUE INDEX runtime_work_turn ON sample_schema.runtime_work USING btree (key) WHERE ((key IS NOT NULL) AND (blocked = 0) AND (available_at IS NULL) AND (waiting_ref IS NULL) AND (finished_at IS NULL));
CREATE INDEX runtime_work_wait_by_ref ON sample_schema.runtime_work_wait USING btree (ref, since) WHERE (ref IS NOT NULL);
CREATE INDEX runtime_work_wait_due ON sample_schema.runtime_work_wait USING btree (deadline_at) WHERE (wakes = 1);
CREATE INDEX runtime_work_wait_for_user ON sample_schema.runtime_work_wait USING btree (since, event_id) WHERE (kind = 'user'::text);
CREATE INDEX runtime_work_waiting ON sample_schema.runtime_work USING btree (waiting_ref, status_since) WHERE (waiting_ref IS NOT NULL);
CREATE TRIGGER runtime_work_check_delete BEFORE DELETE ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_check_delete();
CREATE TRIGGER runtime_work_check_truncate BEFORE TRUNCATE ON sample_schema.runtime_work FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_refuse('work is deleted one finished item at a time');
CREATE TRIGGER runtime_work_check_update AFTER UPDATE ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_check_update();
CREATE TRIGGER runtime_work_event_check_delete BEFORE DELETE ON sample_schema.runtime_work_event FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION sample_schema.runtime_work_refuse('events are append-only');
CREATE TRIGGER runtime_work_event_check_insert BEFORE INSERT ON sample_schema.runtime_work_event FOR EACH ROW WHEN (((pg_trigger_depth() = 0) AND (new.to_status IS NOT NULL))) EXECUTE FUNCTION sample_schema.runtime_work_refuse('only a change to the work item records a change of status');
CREATE TRIGGER runtime_work_event_check_update BEFORE UPDATE OR TRUNCATE ON sample_schema.runtime_work_event FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_refuse('events are append-only');
CREATE TRIGGER runtime_work_failure_follow AFTER UPDATE OF finished_at ON sample_schema.runtime_work FOR EACH ROW WHEN (((new.status <> old.status) AND ((new.status = ANY (ARRAY['failed'::text, 'timeout'::text])) OR (old.status = ANY (ARRAY['failed'::text, 'timeout'::text]))))) EXECUTE FUNCTION sample_schema.runtime_work_failure_follow();
CREATE TRIGGER runtime_work_failure_remove BEFORE DELETE ON sample_schema.runtime_work FOR EACH ROW WHEN ((old.status = ANY (ARRAY['failed'::text, 'timeout'::text]))) EXECUTE FUNCTION sample_schema.runtime_work_failure_follow();
CREATE TRIGGER runtime_work_follow_plain_update AFTER UPDATE ON sample_schema.runtime_work FOR EACH ROW WHEN ((new.status <> new.recorded_status)) EXECUTE FUNCTION sample_schema.runtime_work_follow_plain_update();
CREATE TRIGGER runtime_work_pause_ended AFTER DELETE OR UPDATE ON sample_schema.runtime_work_pause FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_pause_ended();
CREATE TRIGGER runtime_work_record_insert AFTER INSERT ON sample_schema.runtime_work REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_record_insert();
CREATE TRIGGER runtime_work_record_update AFTER UPDATE ON sample_schema.runtime_work REFERENCING OLD TABLE AS was NEW TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION sample_schema.runtime_work_record_update();
CREATE TRIGGER runtime_work_refuse_old_insert BEFORE INSERT ON sample_schema.runtime_work FOR EACH ROW WHEN ((new.policy_given IS NULL)) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
CREATE TRIGGER runtime_work_refuse_old_state BEFORE INSERT ON sample_schema.runtime_work_state FOR EACH ROW WHEN (((new.name = 'last_sweep'::text) OR starts_with(new.name, 'pruned:'::text))) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
CREATE TRIGGER runtime_work_refuse_old_step BEFORE INSERT ON sample_schema.runtime_work_event FOR EACH ROW WHEN ((new.to_status IS NULL)) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
CREATE TRIGGER runtime_work_refuse_old_update AFTER UPDATE OF updated_at ON sample_schema.runtime_work FOR EACH ROW WHEN (((new.revision <= old.revision) OR (new.status <> new.recorded_status))) EXECUTE FUNCTION sample_schema.runtime_work_refuse_old();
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
