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
CREATE FUNCTION sample_schema.runtime_work_record() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'sample_schema'
    AS $$
DECLARE problem text := CASE
    WHEN TG_OP = 'INSERT' THEN
        CASE WHEN NEW.status <> 'queued' THEN 'new work starts as queued' END
    WHEN (NEW.seq, NEW.work_id, NEW.source_system, NEW.source_id, NEW.source_run_id, NEW.key,
          NEW.created_at)
         IS DISTINCT FROM (OLD.seq, OLD.work_id, OLD.source_system, OLD.source_id,
                           OLD.source_run_id, OLD.key, OLD.created_at)
        THEN 'the identity of work cannot change'
    WHEN OLD.finished_at IS NOT NULL THEN
        CASE WHEN NEW.status <> 'queued' OR NEW.requeue_count <> OLD.requeue_count + 1
            THEN 'finished work cannot change; to requeue it, set status to queued and add 1 to requeue_count'
        END
    WHEN NEW.status = OLD.status THEN
        CASE WHEN (NEW.lease_token, NEW.owner) IS DISTINCT FROM (OLD.lease_token, OLD.owner)
            THEN 'a lease changes hands only with a change of status'
        END
    WHEN NEW.status <> ALL (CASE OLD.status
        WHEN 'queued'           THEN '{running, timeout, cancelled}'
        WHEN 'running'          THEN '{waiting_user, waiting_external, retry_scheduled,
                                       done, failed, timeout, cancelled}'
        WHEN 'waiting_user'     THEN '{running, queued, timeout, cancelled}'
        WHEN 'waiting_external' THEN '{running, queued, timeout, cancelled}'
        WHEN 'retry_scheduled'  THEN '{queued, cancelled}'::text[]
    END) THEN 'illegal transition'
END;
BEGIN
    IF 'planned' IN (OLD.claim_mode, NEW.claim_mode) AND TG_OP = 'UPDATE' THEN
        problem := coalesce(problem, runtime_work_plan_problem(OLD, NEW));
    END IF;
    IF problem IS NOT NULL THEN
        RAISE check_violation USING MESSAGE = problem;
    ELSIF TG_OP = 'INSERT' THEN
        INSERT INTO runtime_work_event (work_id, event_type, to_status, actor, created_at)
        VALUES (NEW.work_id, 'work_created', 'queued', coalesce(NEW.last_actor, 'sql'),
                NEW.created_at);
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
    -- Only for work that can be claimed: commits that notify have to queue behind one another.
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
	(2, 'wk_1k52wp2r1r02e5rxx', 'manual', 'done', NULL, 'done', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, '2dc1e106d7a722705d8bed462f848318', 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'ok', '{"outputs":["a"]}', NULL, '{}', '{}', 'ok', '["a"]', NULL, '[1.5]', '{"text":"안녕"}'),
	(3, 'wk_1k52wp2r1r17m3d5p', 'manual', 'failed', NULL, 'failed', 'validation', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'agent', 'no such order', '{"error_class":"validation","attempt":1}', 'validation', '{}', '{}', 'no such order', NULL, NULL, NULL, NULL),
	(4, 'wk_1k52wp2r1r2907zbg', 'manual', 'requeued', NULL, 'queued', 'requeued', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 1, 1, 0, 1, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'requeued', 'operator', NULL, '{"attempt":2}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(5, 'wk_1k52wp2r1r3384wm2', 'manual', 'cancelled', NULL, 'cancelled', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'operator', NULL, '{"operator":true}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(6, 'wk_1k52wp2r1r4vn1e0j', 'manual', 'child', NULL, 'cancelled', 'parent_cancelled', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', 'wk_1k52wp2r1r3384wm2', NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, 1800000060, 1, 'close_out', 'operator', NULL, '{"cancelled_with":"wk_1k52wp2r1r3384wm2"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(7, 'wk_1k52wp2r1r5g60pqb', 'manual', 'expired', NULL, 'timeout', 'lease_expired', 1800003600, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800003600, 1800000060, 1800003600, 2, 'timeout_marked', 'monitor', NULL, '{"owner":"agent"}', NULL, '{"lease_ttl":3.0,"renew_every":1.0,"grace":0.0}', '{}', NULL, NULL, NULL, NULL, NULL),
	(8, 'wk_1k52wp2r1r626v1f2', 'manual', 'backoff', NULL, 'retry_scheduled', 'rate_limit', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 0, 0, 1800003660, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'retry_scheduled', 'agent', NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 'rate_limit', '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(9, 'wk_1k52wp2r1r78pcj4e', 'manual', 'answered', NULL, 'queued', 'answered', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 3, 'replied', 'operator', NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":1800000060.0}', NULL, NULL),
	(10, 'wk_1k52wp2r1r8e15evf', 'manual', 'escalated', NULL, 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'open', NULL, 'agent', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'ask:1', NULL, 1800000060, 1800003600, 1800000060, NULL, 2, 'waiting_set', 'agent', 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(11, 'wk_1k52wp2r1r96y8n9f', 'manual', 'delayed', NULL, 'queued', NULL, 1800086460, NULL, 0, NULL, NULL, 0, 1800086460, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(12, 'wk_1k52wp2r1ra2dtrcb', 'manual', 'held', NULL, 'running', NULL, 1800000060, 1800007260, 3, NULL, 'chat', 0, NULL, 'open', NULL, 'agent', NULL, '66b580e62e31d902538ae0e9162e2381', 1800003660, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, NULL, 1, 'claimed', 'agent', NULL, '{"attempt":1}', NULL, '{"lease_ttl":3600.0,"execution_timeout":7200.0,"renew_every":15.0}', '{}', NULL, NULL, NULL, NULL, NULL),
	(13, 'wk_1k52wp2r1rb3h7qx7', 'manual', 'blocked', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, 'chat', 1, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'operator', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(14, 'wk_1k52wp2r1rcfg6scc', 'manual', 'ledger_827d3ae6ff2d1648e9c8357a8642ecf7', NULL, 'waiting_external', NULL, 1800003600, 2115363600, 3, NULL, NULL, 0, NULL, 'observed', NULL, 'billing', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'external', 'resume:wk_1k52wp2r1rcfg6scc', NULL, 1800000060, 1800003600, 1800000060, NULL, 2, 'waiting_set', 'monitor', 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rcfg6scc","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}'),
	(15, 'wk_1k52wp2r1rdr158cp', 'manual', 'plan_7b6673490af8120475ca6982bb0f5f90', NULL, 'waiting_user', NULL, 1800000060, 2115360060, 3, NULL, NULL, 0, NULL, 'planned', NULL, 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rdr158cp:approval', NULL, 1800000060, 1800000060, 1800000060, NULL, 4, 'waiting_set', 'coder', 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdr158cp:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"goal":"ship","session_key":"chat"}'),
	(16, 'wk_1k52wp2r1re7zfcvb', 'manual', 'a', '5e08fe336cce2b23da893202c58d61a2', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdr158cp', 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, '{}', '{}', '''bin'' exists', NULL, NULL, '"made"', '{"goal":"a"}'),
	(17, 'wk_1k52wp2r1rfqanyar', 'manual', 'b', '17d02aae9e8fb336fe975126969ddf65', 'done', 'decomposed', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdr158cp', 'lead', NULL, NULL, NULL, NULL, 2, 1, 0, 1, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 7, 'close_out', 'lead', 'too big', NULL, NULL, '{}', '{}', 'too big', NULL, NULL, NULL, '{"goal":"b"}'),
	(18, 'wk_1k52wp2r1rgkdsdxv', 'manual', 'c', '1965a026105f202d082f3244d237ef0d', 'waiting_user', NULL, 1800000060, 1800086460, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdr158cp', 'coder', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'plan:wk_1k52wp2r1rgkdsdxv:approval', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'coder', 'made', '{"ref":"plan:wk_1k52wp2r1rgkdsdxv:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"goal":"c"}'),
	(19, 'wk_1k52wp2r1rhjd0g4m', 'manual', 'b1', '99c148e8d0ea3dc7b1ab92e38e572c0c', 'done', 'verified', 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'planned', 'wk_1k52wp2r1rdr158cp', 'plan:verifier', NULL, NULL, NULL, NULL, 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 4, 'close_out', 'plan:verifier', '''bin'' exists', NULL, NULL, '{}', '{}', '''bin'' exists', NULL, NULL, '"made"', '{"goal":"b1"}'),
	(20, 'wk_1k52wp2r1rjq6faxn', 'manual', 'refund', NULL, 'waiting_user', NULL, 1800000060, 1800014460, 3, 'refund', NULL, 0, NULL, 'open', NULL, 'host:7633', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'approve:81', NULL, 1800000060, 1800000060, 1800000060, NULL, 5, 'waiting_set', 'host:7633', NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '81'),
	(21, 'wk_1k52wp2r1rk9w02z4', 'manual', 'email', NULL, 'waiting_user', NULL, 1800000060, 1800086460, 3, 'email', NULL, 0, NULL, 'open', NULL, 'host:7633', NULL, NULL, NULL, NULL, 1, 0, 1, 0, NULL, 'user', 'effect:wk_1k52wp2r1rk9w02z4:send#1', NULL, 1800000060, 1800000060, 1800000060, NULL, 2, 'waiting_set', 'host:7633', 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rk9w02z4 STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rk9w02z4:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL),
	(22, 'wk_1k52wp2r1rmjwcb99', 'manual', 'wk_1k52wp2r1rjq6faxn', '@spawn:audit#1', 'done', NULL, 1800000060, NULL, 3, 'audit', NULL, 0, NULL, 'open', 'wk_1k52wp2r1rjq6faxn', 'host:7633', NULL, NULL, NULL, 'cc08c057266852dbab1835f697608400', 1, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, 1800000060, 1800000060, 2, 'close_out', 'host:7633', NULL, NULL, NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, '81'),
	(23, 'wk_1k52wp2r1rndtft3f', 'conversation', '81', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:conversation', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"endpoint":"telegram:42","text":"hello"}'),
	(24, 'wk_1k52wp2r1rpxjxfgf', 'control', '7', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:control', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, '{"command":"health-check"}'),
	(25, 'wk_1k52wp2r1rq3shb4w', 'manual', '1', NULL, 'queued', NULL, 1800000060, NULL, 3, NULL, NULL, 0, NULL, 'observed', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800000060, 1800000060, NULL, NULL, 0, NULL, 'adapter:manual', NULL, NULL, NULL, '{}', '{}', NULL, NULL, NULL, NULL, NULL),
	(26, 'wk_1k52zzjr900dqz4xy', 'scheduler', 'hourly', '2027-01-15T09:00:00Z', 'queued', NULL, 1800003600, NULL, 3, 'report', NULL, 0, NULL, 'open', NULL, NULL, NULL, NULL, NULL, NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 1800003600, 1800003600, NULL, NULL, 0, NULL, 'adapter:scheduler', NULL, NULL, NULL, '{}', '{"retry_on":["network","rate_limit","unavailable","lease_expired"]}', NULL, NULL, NULL, NULL, NULL);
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
	('wk_1k52wp2r1rcfg6scc', 41, 'sha256', NULL, '638b1e4698769b167f4a56117bcc659f8284b1a2c0faa221a55727675d714ea3', '{"version":1,"reason":"manual","event_id":40,"created_at":1800000060.0,"identity":"1c0857a0b1552b5713632d9a81e46f7fa791240d8bd3865e8355fa59d2a49013"}', '{"37":"e1971d971e15c4d02952a3cb86c7bc6e5681ebd931c7dc69e48ff9dca9127fd7","38":"52f15c83c032d226d1e5c46c40addc16ebbc32ecde00c694ebcbde8fb9e384bd","39":"255382bafb3514e8141f9f6419dd48084bae6dd89a092d9933d0ec8f819ff123","40":"bbde664c0b64ee2a64b4b9b5f066b39c4407d858ec86bc022479e3f43f75a383","41":"9ff2405441ec3cabaabd422514757524ec3bb3104aef71e3b27fe0480c4beed4"}'),
	('wk_1k52wp2r1rcfg6scc', 117, 'sha256', '638b1e4698769b167f4a56117bcc659f8284b1a2c0faa221a55727675d714ea3', '29690cb0cc1fa6ced327da319fc60ad72d84585912a9b8a5716c22b1d580f423', '{"version":1,"reason":"interruption","event_id":115,"created_at":1800003600.0}', '{"42":"396d04da992255353b7f68854ad4c1ab3281d4b789257dd25f19d5035d633e23","115":"e386f25ce51777c3d31a76468515280d04ccae964f6669dfbbd80d7de3250bd2","116":"3aac695a8b0588ebd385d387dd80941082e2b86ed0d181079981d88c3d52bf58","117":"cc10d241cdd1456f5ba1f8ebf3041a6b5443ddf13dd4111d8899b64b857f0cf9"}'),
	('wk_1k52wp2r1rjq6faxn', 94, 'sha256', NULL, 'fe3601a4ebb8f8edb022e5a7e071cdcd8725d3de12b948f905c6413b8b4c4ce2', '{"version":1,"reason":"wait","event_id":92,"created_at":1800000060.0,"identity":"2e3a3ccabda0ae44fc556d91e89d913ad47d8a7edfac75f554697571fa46ed40"}', '{"84":"d7accc4f58e709c5d1b3098d851c080e8796099b588f1bb300d802d3078b16f7","86":"3792f76b075cbd283ad099b485291bbee42f55ba45b516f2c2f5b77581094db5","87":"920835005b676736d7a5f16d17a8f9f8014115949f0706b159d88a637b8308bf","88":"e37dc119b8d1f4c963d9a09d3f30078051264c5e4c575bb65cc9e5f2796faa67","89":"cbf18b39a60f7281a84539e7e152be779ebe0846457d54f5c01f7e17e62be71a","90":"2de6ffca5d513e34cdfffbb533cfeac2421c0adc164fdb9656e305781c824ded","92":"16cec2a25e3a452406b2cfa409b673d3890785bbc0ea32d75c6ab156bc5f8ebd","93":"81a064a546c2423854046998146c707ddac0dc9851b1767c8477656b691d0518","94":"3eb128b0bb2b717774324470ca2ea88ad4bde5c33050c2862622ddcf56ccb781"}'),
	('wk_1k52wp2r1rjq6faxn', 109, 'sha256', 'fe3601a4ebb8f8edb022e5a7e071cdcd8725d3de12b948f905c6413b8b4c4ce2', 'e670cc36db3079e39d526bc7fc705ca3addbfbfaaf8f4202e0c87715b8fa923e', '{"version":1,"reason":"wait","event_id":107,"created_at":1800000060.0}', '{"103":"31cec6593aa16a241b360d6db65a08c91b6c5ad726dc18c62d3a0be87ab57be9","105":"d66105d2647cc0c95f84e9f3015f8e2f93b75ca61f4ef06af2f23a38c8660aad","106":"8fa7a746116b235673c500e33e4ff5c5f82f09cee01900f02b2cfd9f10fd6ca2","107":"b0624a8307e1282f17457c709fe56d463212cd579425d0aafdf8f85314a20c15","108":"2339cee7cb58a25c5e7a4e3ad7ad2bf0f2ac8b2af6e36a8d190c22406ffbacad","109":"29ed18c09035a38fcb5446035e2cc91c1cdf885fff2ef5d86f4647d0b1956741"}'),
	('wk_1k52wp2r1rk9w02z4', 99, 'sha256', NULL, '7f95dea1081685727efa741f5c52e3652ab785b231f15a1ab4c797a19e332a85', '{"version":1,"reason":"unknown_effect","event_id":97,"created_at":1800000060.0,"identity":"aee8069ebc1c753abcabde55a12ea854d9391627e311f49566be1d87b8c282a1"}', '{"85":"65ed18940f0c1fe6f194b7a197f599b5adcc8435350bc1c4e049f16e46bf62d5","95":"4d6598aedfee8dac46a8e3a67a1ef83558e67880c574b9329d23717091acae47","96":"6d6b75520bdcdf3b74b7a7ae0c6f467822eefcd3b449d68d7c0361674d723ca9","97":"629aa2f9d7e122c4f697df5175360c5eeb420cca829dbb9fe9a360dbdaf32d77","98":"583f7ee0f81363b369d8851b5cfad01fc04a6a1d2c1cf4aa5520c1cd7be91c82","99":"7f248bfff5bfa4bd903c9cc9c313070f76c2e642513200829c6a93986fa64caa"}'),
	('wk_1k52wp2r1rmjwcb99', 104, 'sha256', NULL, '414a610149dc8c260494ba628b2ee46ca995ff241dd8e63237ed2959f2053e99', '{"version":1,"reason":"ended","event_id":101,"created_at":1800000060.0,"identity":"d95e269ad6b29516040f7ce4f7c200cc870d8ed0fef595652b5b882aca0eed16","outcome":"43d1c4a48c5bc71780907cb680e5e0d6d518930f509909609b2dc9166ba4b195"}', '{"91":"273df93f6665ba10c428b2819985c3cd69a22ebdf9714cd90dc3d18d6cb8bcc6","100":"2c87b749ed91a3c63ae795dbf6adc993f12379d57eeb26898afcc56e164e28fb","101":"c8d1dffc5aa39c14b8ed7d0452746f6356b2d55824ebaed1dc3cac67a21c9afc","102":"111b7e4709ed1141b8417d17d012927dcafdf29d7f9e6825f20020ff4d9fd31f","104":"6af8a43686935747f5eea91b990e74157f8865535b8c6ee4ebbd6a94000dc29b"}');
INSERT INTO sample_schema.runtime_work_effect VALUES
	('wk_1k52wp2r1rcfg6scc', 'mailed', 'execution_requested'),
	('wk_1k52wp2r1rcfg6scc', 'paid', 'execution_succeeded');
INSERT INTO sample_schema.runtime_work_event OVERRIDING SYSTEM VALUE VALUES
	(4, 'wk_1k52wp2r1r02e5rxx', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(5, 'wk_1k52wp2r1r02e5rxx', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(6, 'wk_1k52wp2r1r02e5rxx', 'close_out', 'running', 'done', NULL, 0, 'agent', 1800000060, 'ok', '{"outputs":["a"]}', 0),
	(7, 'wk_1k52wp2r1r17m3d5p', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(8, 'wk_1k52wp2r1r17m3d5p', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(9, 'wk_1k52wp2r1r17m3d5p', 'close_out', 'running', 'failed', 'validation', 0, 'agent', 1800000060, 'no such order', '{"error_class":"validation","attempt":1}', 0),
	(10, 'wk_1k52wp2r1r2907zbg', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(11, 'wk_1k52wp2r1r2907zbg', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(12, 'wk_1k52wp2r1r2907zbg', 'close_out', 'running', 'failed', NULL, 0, 'agent', 1800000060, NULL, NULL, 0),
	(13, 'wk_1k52wp2r1r2907zbg', 'requeued', 'failed', 'queued', 'requeued', 0, 'operator', 1800000060, NULL, '{"attempt":2}', 0),
	(14, 'wk_1k52wp2r1r3384wm2', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(15, 'wk_1k52wp2r1r3384wm2', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(16, 'wk_1k52wp2r1r4vn1e0j', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(17, 'wk_1k52wp2r1r3384wm2', 'close_out', 'running', 'cancelled', NULL, 0, 'operator', 1800000060, NULL, '{"operator":true}', 0),
	(18, 'wk_1k52wp2r1r4vn1e0j', 'close_out', 'queued', 'cancelled', 'parent_cancelled', 0, 'operator', 1800000060, NULL, '{"cancelled_with":"wk_1k52wp2r1r3384wm2"}', 0),
	(19, 'wk_1k52wp2r1r5g60pqb', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(20, 'wk_1k52wp2r1r5g60pqb', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(21, 'wk_1k52wp2r1r626v1f2', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(22, 'wk_1k52wp2r1r626v1f2', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(23, 'wk_1k52wp2r1r626v1f2', 'retry_scheduled', 'running', 'retry_scheduled', 'rate_limit', 0, 'agent', 1800000060, NULL, '{"error_class":"rate_limit","attempt":1,"next_retry_at":"2027-01-15T09:01:00.000Z"}', 0),
	(24, 'wk_1k52wp2r1r78pcj4e', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(25, 'wk_1k52wp2r1r78pcj4e', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(26, 'wk_1k52wp2r1r78pcj4e', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'agent', 1800000060, NULL, '{"ref":"job:1","deadline_at":"2027-01-15T10:01:00.000Z"}', 0),
	(27, 'wk_1k52wp2r1r78pcj4e', 'replied', 'waiting_external', 'queued', 'answered', 0, 'operator', 1800000060, NULL, '{"ref":"job:1","value":{"ok":true},"reply_id":"r1","actor":"operator","received_at":"2027-01-15T08:01:00.000Z"}', 0),
	(28, 'wk_1k52wp2r1r8e15evf', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(29, 'wk_1k52wp2r1r8e15evf', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(30, 'wk_1k52wp2r1r8e15evf', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'agent', 1800000060, 'Ship it?', '{"ref":"ask:1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(31, 'wk_1k52wp2r1r96y8n9f', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(32, 'wk_1k52wp2r1ra2dtrcb', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(33, 'wk_1k52wp2r1ra2dtrcb', 'claimed', 'queued', 'running', NULL, 0, 'agent', 1800000060, NULL, '{"attempt":1}', 0),
	(34, 'wk_1k52wp2r1ra2dtrcb', 'progress', NULL, NULL, NULL, NULL, 'agent', 1800000060, 'half', '{"share":0.5}', 0),
	(35, 'wk_1k52wp2r1ra2dtrcb', 'lease_renewed', NULL, NULL, NULL, NULL, 'agent', 1800000060, NULL, NULL, 0),
	(36, 'wk_1k52wp2r1rb3h7qx7', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(37, 'wk_1k52wp2r1rcfg6scc', 'work_created', NULL, 'queued', NULL, NULL, 'billing', 1800000060, NULL, NULL, 0),
	(38, 'wk_1k52wp2r1rcfg6scc', 'claimed', 'queued', 'running', NULL, 0, 'billing', 1800000060, NULL, '{"attempt":1}', 0),
	(39, 'wk_1k52wp2r1rcfg6scc', 'run_started', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"status":"recorded","seq":1,"identity":"1c0857a0b1552b5713632d9a81e46f7fa791240d8bd3865e8355fa59d2a49013","data":{"agent":"billing","intent":"Refund 81","runtime":null,"permissions":["pay"]}}', 0),
	(40, 'wk_1k52wp2r1rcfg6scc', 'execution_succeeded', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"status":"recorded","seq":2,"step":"pay","class":"payment","key":"paid"}', 0),
	(41, 'wk_1k52wp2r1rcfg6scc', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'operator', 1800000060, NULL, '{"status":"recorded","seq":3,"sealed":true,"data":{"reason":"manual"}}', 0),
	(42, 'wk_1k52wp2r1rcfg6scc', 'execution_requested', NULL, NULL, NULL, NULL, 'billing', 1800000060, NULL, '{"status":"recorded","seq":4,"step":"mail","class":"notification","key":"mailed"}', 0),
	(43, 'wk_1k52wp2r1rdr158cp', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(44, 'wk_1k52wp2r1rdr158cp', 'run_created', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"session_key":"chat","original_request":"Ship it","workspace":"/usr","base":null,"isolated":false,"worktrees_dir":null,"goal":"ship"}', 0),
	(45, 'wk_1k52wp2r1re7zfcvb', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(46, 'wk_1k52wp2r1rfqanyar', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(47, 'wk_1k52wp2r1rgkdsdxv', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(48, 'wk_1k52wp2r1rdr158cp', 'plan_attached', NULL, NULL, NULL, NULL, 'lead', 1800000060, NULL, '{"steps":[{"id":"a","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"work_id":"wk_1k52wp2r1re7zfcvb","max_retries":2},{"id":"b","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rfqanyar","max_retries":2},{"id":"c","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b"],"work_id":"wk_1k52wp2r1rgkdsdxv","max_retries":2}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}}}]}', 0),
	(49, 'wk_1k52wp2r1rdr158cp', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":1}', 0),
	(50, 'wk_1k52wp2r1rdr158cp', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'lead', 1800000060, 'Its steps are under way.', '{"ref":"plan:wk_1k52wp2r1rdr158cp:steps","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(51, 'wk_1k52wp2r1rdr158cp', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","base":null,"worktree":null,"output":null}', 0),
	(52, 'wk_1k52wp2r1re7zfcvb', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(53, 'wk_1k52wp2r1rdr158cp', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"a","result":"made","evidence":{"files":1}}', 0),
	(54, 'wk_1k52wp2r1re7zfcvb', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1re7zfcvb:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(55, 'wk_1k52wp2r1re7zfcvb', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(56, 'wk_1k52wp2r1rdr158cp', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"a","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1re7zfcvb"}', 0),
	(57, 'wk_1k52wp2r1re7zfcvb', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(58, 'wk_1k52wp2r1rdr158cp', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","base":null,"worktree":null,"output":null}', 0),
	(59, 'wk_1k52wp2r1rfqanyar', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(60, 'wk_1k52wp2r1rdr158cp', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b","result":"made","evidence":{"files":1}}', 0),
	(61, 'wk_1k52wp2r1rfqanyar', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rfqanyar:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(62, 'wk_1k52wp2r1rfqanyar', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(63, 'wk_1k52wp2r1rdr158cp', 'step_validation_failed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''none'' is not there', '{"step_id":"b","output":null}', 0),
	(64, 'wk_1k52wp2r1rfqanyar', 'close_out', 'running', 'failed', 'validation', 0, 'plan:verifier', 1800000060, '''none'' is not there', NULL, 0),
	(65, 'wk_1k52wp2r1rhjd0g4m', 'work_created', NULL, 'queued', NULL, NULL, 'lead', 1800000060, NULL, NULL, 0),
	(66, 'wk_1k52wp2r1rdr158cp', 'policy_decision_applied', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'too big', '{"step_id":"b","action":"decompose","new_steps":[{"id":"b1","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"work_id":"wk_1k52wp2r1rhjd0g4m","max_retries":2}],"restores":"wk_1k52wp2r1rfqanyar","completes":"wk_1k52wp2r1rfqanyar"}', 0),
	(67, 'wk_1k52wp2r1rfqanyar', 'requeued', 'failed', 'queued', 'requeued', 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(68, 'wk_1k52wp2r1rfqanyar', 'claimed', 'queued', 'running', NULL, 0, 'lead', 1800000060, NULL, '{"attempt":2}', 0),
	(69, 'wk_1k52wp2r1rfqanyar', 'close_out', 'running', 'done', 'decomposed', 0, 'lead', 1800000060, 'too big', NULL, 0),
	(70, 'wk_1k52wp2r1rdr158cp', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","base":null,"worktree":null,"output":null}', 0),
	(71, 'wk_1k52wp2r1rhjd0g4m', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(72, 'wk_1k52wp2r1rdr158cp', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"b1","result":"made","evidence":{"files":1}}', 0),
	(73, 'wk_1k52wp2r1rhjd0g4m', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rhjd0g4m:verification","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(74, 'wk_1k52wp2r1rhjd0g4m', 'resumed', 'waiting_external', 'running', NULL, 0, 'plan:verifier', 1800000060, NULL, '{"attempt":1}', 0),
	(75, 'wk_1k52wp2r1rdr158cp', 'step_validation_passed', NULL, NULL, NULL, NULL, 'plan:verifier', 1800000060, '''bin'' exists', '{"step_id":"b1","output":null,"completed_by":"validator","completes":"wk_1k52wp2r1rhjd0g4m"}', 0),
	(76, 'wk_1k52wp2r1rhjd0g4m', 'close_out', 'running', 'done', 'verified', 0, 'plan:verifier', 1800000060, '''bin'' exists', NULL, 0),
	(77, 'wk_1k52wp2r1rdr158cp', 'step_started', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","base":null,"worktree":null,"output":null}', 0),
	(78, 'wk_1k52wp2r1rgkdsdxv', 'claimed', 'queued', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(79, 'wk_1k52wp2r1rdr158cp', 'step_result_proposed', NULL, NULL, NULL, NULL, 'coder', 1800000060, NULL, '{"step_id":"c","result":"made","evidence":{"files":1}}', 0),
	(80, 'wk_1k52wp2r1rgkdsdxv', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'made', '{"ref":"plan:wk_1k52wp2r1rgkdsdxv:approval","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(81, 'wk_1k52wp2r1rdr158cp', 'resumed', 'waiting_external', 'running', NULL, 0, 'coder', 1800000060, NULL, '{"attempt":1}', 0),
	(82, 'wk_1k52wp2r1rdr158cp', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'coder', 1800000060, 'A step awaits an orchestrator''s approval.', '{"ref":"plan:wk_1k52wp2r1rdr158cp:approval","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(83, 'wk_1k52wp2r1rdr158cp', 'note_written', NULL, NULL, NULL, NULL, 'lead', 1800000060, 'main', '{"key":"branch"}', 0),
	(84, 'wk_1k52wp2r1rjq6faxn', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(85, 'wk_1k52wp2r1rk9w02z4', 'work_created', NULL, 'queued', NULL, NULL, 'operator', 1800000060, NULL, NULL, 0),
	(86, 'wk_1k52wp2r1rjq6faxn', 'claimed', 'queued', 'running', NULL, 0, 'host:7633', 1800000060, NULL, '{"attempt":1}', 0),
	(87, 'wk_1k52wp2r1rjq6faxn', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq6faxn","id":"draft#1","step":"draft","class":"read","key":"6339f67d30e9af044deb91f8a1335ba7ae1e10dbf790067df728930e447c9bb2","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"value":"Désolé"}}', 0),
	(88, 'wk_1k52wp2r1rjq6faxn', 'execution_requested', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq6faxn","id":"pay#1","step":"pay","class":"payment","key":"8fa5b1514f2bbca44d6246ceb33f5bbd7dabda8a25ef3bce675eebe72f7ad46a","args":"aec8c9025ce6da5b3e317d7c2b9be5c7"}', 0),
	(89, 'wk_1k52wp2r1rjq6faxn', 'execution_succeeded', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq6faxn","id":"pay#1","step":"pay","class":"payment","key":"8fa5b1514f2bbca44d6246ceb33f5bbd7dabda8a25ef3bce675eebe72f7ad46a","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"value":null}}', 0),
	(90, 'wk_1k52wp2r1rjq6faxn', 'artifact_created', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq6faxn","id":"@artifact:receipts/81#1","step":"@artifact:receipts/81","class":"none","data":{"ref":"receipts/81","metadata":{}}}', 0),
	(91, 'wk_1k52wp2r1rmjwcb99', 'work_created', NULL, 'queued', NULL, NULL, 'host:7633', 1800000060, NULL, NULL, 0),
	(92, 'wk_1k52wp2r1rjq6faxn', 'delegation_started', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq6faxn","id":"@spawn:audit#1","step":"@spawn:audit","class":"delegation","args":"e5ab4cde7b7417024c2ec6c5684dd4fc","idempotent":true,"data":{"value":"wk_1k52wp2r1rmjwcb99","task":"audit"}}', 0),
	(93, 'wk_1k52wp2r1rjq6faxn', 'waiting_set', 'running', 'waiting_external', NULL, 0, 'host:7633', 1800000060, NULL, '{"ref":"child:wk_1k52wp2r1rmjwcb99","deadline_at":"2037-01-12T08:01:00.000Z"}', 0),
	(94, 'wk_1k52wp2r1rjq6faxn', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(95, 'wk_1k52wp2r1rk9w02z4', 'claimed', 'queued', 'running', NULL, 0, 'host:7633', 1800000060, NULL, '{"attempt":1}', 0),
	(96, 'wk_1k52wp2r1rk9w02z4', 'execution_requested', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rk9w02z4","id":"send#1","step":"send","class":"notification","key":"8ff6bb8bbe9de2c1769ea7be1cabbae6bd78d4994f3900f22ff36d20258e158a","args":"aec8c9025ce6da5b3e317d7c2b9be5c7"}', 0),
	(97, 'wk_1k52wp2r1rk9w02z4', 'effect_unknown', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rk9w02z4","id":"send#1","step":"send","class":"notification","key":"8ff6bb8bbe9de2c1769ea7be1cabbae6bd78d4994f3900f22ff36d20258e158a","args":"aec8c9025ce6da5b3e317d7c2b9be5c7","data":{"error":"ZeroDivisionError: division by zero","error_class":"unclassified","type":["builtins","ZeroDivisionError"]}}', 0),
	(98, 'wk_1k52wp2r1rk9w02z4', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:7633', 1800000060, 'Did the notification send#1 happen? Say so with `worklane resolve wk_1k52wp2r1rk9w02z4 STEP --happened` or `--not-happened`', '{"ref":"effect:wk_1k52wp2r1rk9w02z4:send#1","deadline_at":"2027-01-16T08:01:00.000Z"}', 0),
	(99, 'wk_1k52wp2r1rk9w02z4', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"unknown_effect"}}', 0),
	(100, 'wk_1k52wp2r1rmjwcb99', 'claimed', 'queued', 'running', NULL, 0, 'host:7633', 1800000060, NULL, '{"attempt":1}', 0),
	(101, 'wk_1k52wp2r1rmjwcb99', 'note', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, 'audited 81', '{"status":"recorded","journal":"wk_1k52wp2r1rmjwcb99","id":"@note#1","step":"@note","class":"none"}', 0),
	(102, 'wk_1k52wp2r1rmjwcb99', 'close_out', 'running', 'done', NULL, 0, 'host:7633', 1800000060, NULL, NULL, 0),
	(103, 'wk_1k52wp2r1rjq6faxn', 'transition', 'waiting_external', 'queued', 'child_ended', 0, 'ledger', 1800000060, NULL, NULL, 0),
	(104, 'wk_1k52wp2r1rmjwcb99', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"ended"}}', 0),
	(105, 'wk_1k52wp2r1rjq6faxn', 'claimed', 'queued', 'running', NULL, 0, 'host:7633', 1800000060, NULL, '{"attempt":1}', 0),
	(106, 'wk_1k52wp2r1rjq6faxn', 'delegation_finished', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq6faxn","id":"@join:wk_1k52wp2r1rmjwcb99#1","step":"@join:wk_1k52wp2r1rmjwcb99","class":"delegation","idempotent":true,"data":{"value":null,"child":"wk_1k52wp2r1rmjwcb99"}}', 0),
	(107, 'wk_1k52wp2r1rjq6faxn', 'approval_requested', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","journal":"wk_1k52wp2r1rjq6faxn","id":"@wait:approve:81#1","step":"@wait:approve:81","class":"none","data":{"ref":"approve:81","kind":"user"}}', 0),
	(108, 'wk_1k52wp2r1rjq6faxn', 'waiting_set', 'running', 'waiting_user', NULL, 0, 'host:7633', 1800000060, NULL, '{"ref":"approve:81","deadline_at":"2027-01-15T12:01:00.000Z"}', 0),
	(109, 'wk_1k52wp2r1rjq6faxn', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'host:7633', 1800000060, NULL, '{"status":"recorded","sealed":true,"data":{"reason":"wait"}}', 0),
	(110, 'wk_1k52wp2r1rndtft3f', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:conversation', 1800000060, NULL, NULL, 0),
	(111, 'wk_1k52wp2r1rpxjxfgf', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:control', 1800000060, NULL, NULL, 0),
	(112, 'wk_1k52wp2r1rq3shb4w', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:manual', 1800000060, NULL, NULL, 0),
	(113, 'wk_1k52zzjr900dqz4xy', 'work_created', NULL, 'queued', NULL, NULL, 'adapter:scheduler', 1800003600, NULL, NULL, 0),
	(114, 'wk_1k52wp2r1r5g60pqb', 'timeout_marked', 'running', 'timeout', 'lease_expired', 3540, 'monitor', 1800003600, NULL, '{"owner":"agent"}', 0),
	(115, 'wk_1k52wp2r1rcfg6scc', 'interruption_detected', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"status":"recorded","seq":5,"data":{"reason":"lease_expired","owner":"billing"}}', 0),
	(116, 'wk_1k52wp2r1rcfg6scc', 'waiting_set', 'running', 'waiting_external', NULL, 3540, 'monitor', 1800003600, 'Its agent went silent. It goes on when the agent records again or resumes it.', '{"ref":"resume:wk_1k52wp2r1rcfg6scc","deadline_at":"2037-01-12T09:00:00.000Z","operator":true}', 0),
	(117, 'wk_1k52wp2r1rcfg6scc', 'checkpoint_sealed', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"status":"recorded","seq":6,"sealed":true,"data":{"reason":"interruption"}}', 0),
	(118, 'wk_1k52wp2r1r8e15evf', 'escalated', NULL, NULL, NULL, NULL, 'monitor', 1800003600, NULL, '{"ref":"ask:1"}', 0);
INSERT INTO sample_schema.runtime_work_notice VALUES
	('wk_1k52wp2r1r8e15evf:118', 'wk_1k52wp2r1r8e15evf', 0, 1800003600, '{"notice_id":"wk_1k52wp2r1r8e15evf:118","escalated_at":"2027-01-15T09:00:00.000Z","work_id":"wk_1k52wp2r1r8e15evf","source_system":"manual","source_id":"escalated","source_run_id":null,"status_since":"2027-01-15T08:01:00.000Z","deadline_at":"2027-01-16T08:01:00.000Z","task":null,"owner":"agent","waiting_kind":"user","waiting_ref":"ask:1"}');
INSERT INTO sample_schema.runtime_work_owner VALUES
	('agent-2', 'first', 1800000060),
	('mirror:jobs', NULL, 1800000060);
INSERT INTO sample_schema.runtime_work_plan VALUES
	('wk_1k52wp2r1rdr158cp', 15, 'chat', 'running', 0, 3, '{"plan_id":"wk_1k52wp2r1rdr158cp","session_key":"chat","original_request":"Ship it","goal":"ship","workspace":"/usr","isolated":false,"worktrees_dir":null,"base":null,"created_at":1800000060.0,"updated_at":1800000060.0,"position":83,"status":"running","steps":[{"id":"a","work_id":"wk_1k52wp2r1re7zfcvb","goal":"a","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":[],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null},{"id":"b","work_id":"wk_1k52wp2r1rfqanyar","goal":"b","owner_agent":"coder","validator":{"type":"artifact_exists","target":"none","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"decompose","result":"made","evidence":{"files":1},"reason":"too big","output":null,"base":null,"worktree":null,"patch":null},{"id":"b1","work_id":"wk_1k52wp2r1rhjd0g4m","goal":"b1","owner_agent":"coder","validator":{"type":"artifact_exists","target":"bin","params":{}},"depends_on":["a"],"max_retries":2,"status":"completed","retry_count":0,"completed_by":"validator","result":"made","evidence":{"files":1},"reason":"''bin'' exists","output":null,"base":null,"worktree":null,"patch":null},{"id":"c","work_id":"wk_1k52wp2r1rgkdsdxv","goal":"c","owner_agent":"coder","validator":{"type":"orchestrator_approval","target":null,"params":{}},"depends_on":["b","b1"],"max_retries":2,"status":"verify_pending","retry_count":0,"completed_by":null,"result":"made","evidence":{"files":1},"reason":null,"output":null,"base":null,"worktree":null,"patch":null}],"acceptance_criteria":[{"description":"installed","validator":{"type":"artifact_exists","target":"bin","params":{}},"met":false}],"notes":{"branch":"main"},"reason":null,"output":null,"paused_at":null,"escalated_step":null,"answer":null,"teammate_runtime_condition":null,"teammate_blocked_reason":null,"teammate_grant_request_id":null,"teammate_grant_attempt":0,"teammate_grant_state":null}');
INSERT INTO sample_schema.runtime_work_receipt VALUES
	('job:1', 'r1', 'wk_1k52wp2r1r78pcj4e');
INSERT INTO sample_schema.runtime_work_ref VALUES
	('approve:81', 'asked', 'wk_1k52wp2r1rjq6faxn', 1800000060, NULL),
	('ask:1', 'asked', 'wk_1k52wp2r1r8e15evf', 1800000060, NULL),
	('child:wk_1k52wp2r1rmjwcb99', 'asked', 'wk_1k52wp2r1rjq6faxn', 1800000060, NULL),
	('early', 'early', NULL, 1800000060, '{"ref":"early","value":"before the wait","reply_id":null,"actor":"operator","received_at":1800000060.0}'),
	('effect:wk_1k52wp2r1rk9w02z4:send#1', 'asked', 'wk_1k52wp2r1rk9w02z4', 1800000060, NULL),
	('job:1', 'answered', 'wk_1k52wp2r1r78pcj4e', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdr158cp:approval', 'asked', 'wk_1k52wp2r1rdr158cp', 1800000060, NULL),
	('plan:wk_1k52wp2r1rdr158cp:steps', 'asked', 'wk_1k52wp2r1rdr158cp', 1800000060, NULL),
	('plan:wk_1k52wp2r1re7zfcvb:verification', 'asked', 'wk_1k52wp2r1re7zfcvb', 1800000060, NULL),
	('plan:wk_1k52wp2r1rfqanyar:verification', 'asked', 'wk_1k52wp2r1rfqanyar', 1800000060, NULL),
	('plan:wk_1k52wp2r1rgkdsdxv:approval', 'asked', 'wk_1k52wp2r1rgkdsdxv', 1800000060, NULL),
	('plan:wk_1k52wp2r1rhjd0g4m:verification', 'asked', 'wk_1k52wp2r1rhjd0g4m', 1800000060, NULL),
	('resume:wk_1k52wp2r1rcfg6scc', 'asked', 'wk_1k52wp2r1rcfg6scc', 1800003600, NULL);
INSERT INTO sample_schema.runtime_work_session VALUES
	('fdd82a29e4671fa96faa04af', 1, NULL, '2026-12-21 09:14:16.72889+00');
INSERT INTO sample_schema.runtime_work_state VALUES
	('txid_offset', '0'),
	('format', '1'),
	('mirror:jobs', '{"mapping": "27f168909ba8442a376c", "after": 1, "history": 1, "since": 1799996460.0, "trail": [[1, "019907610057af695eb7"], [0, "start"]], "turn": 1, "reread": 0}'),
	('mirror_row:4:jobs:de186e6f6c6abef7962d', '[1, 1, null, null, "queued", null]'),
	('pruned:manual', '1800000000.0'),
	('rate:refund', '[[1800000060.0, 2]]'),
	('schedule:hourly', '{"timetable": "every 3600s UTC", "through": 1800003600, "last_run": "wk_1k52zzjr900dqz4xy", "last_skipped": null}'),
	('spool:15b78907de1724f8', '000000000001-15b78907de1724f8-70b588155eced695.sealed.jsonl 116'),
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
	('ci', 'e8f41a26cf112fdf31729bfe97c9d4b53018b4a55b8cff5021eeb24e3b070cea', 'read', 1800000060);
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
CREATE TRIGGER runtime_work_record AFTER INSERT OR UPDATE ON sample_schema.runtime_work FOR EACH ROW EXECUTE FUNCTION sample_schema.runtime_work_record();
ALTER TABLE ONLY sample_schema.runtime_work_checkpoint
    ADD CONSTRAINT runtime_work_checkpoint_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_effect
    ADD CONSTRAINT runtime_work_effect_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_event
    ADD CONSTRAINT runtime_work_event_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
ALTER TABLE ONLY sample_schema.runtime_work_plan
    ADD CONSTRAINT runtime_work_plan_work_id_fkey FOREIGN KEY (work_id) REFERENCES sample_schema.runtime_work(work_id) ON DELETE CASCADE;
