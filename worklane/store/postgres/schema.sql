-- worklane's ledger on PostgreSQL, format 2. It is made in the first schema of search_path.
--
-- The tables and rules are those of the SQLite schema, whose comments explain them. The comments
-- here are about what differs. Read times with to_timestamp(created_at).

CREATE FUNCTION runtime_work_now() RETURNS float8 LANGUAGE sql
RETURN date_part('epoch', clock_timestamp());

CREATE TABLE runtime_work (
    seq               bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    work_id           text COLLATE "C" NOT NULL UNIQUE,

    source_system     text COLLATE "C" NOT NULL,
    source_id         text COLLATE "C" NOT NULL,
    source_run_id     text COLLATE "C",
    kind              text NOT NULL DEFAULT 'plain',

    status            text COLLATE "C" NOT NULL DEFAULT 'queued',
    recorded_status   text COLLATE "C" NOT NULL DEFAULT 'queued',
    status_reason     text,
    status_since      float8 NOT NULL DEFAULT runtime_work_now(),
    deadline_at       float8,

    priority          bigint NOT NULL DEFAULT 3,
    task              text COLLATE "C",
    key               text COLLATE "C",
    blocked           smallint NOT NULL DEFAULT 0,
    available_at      float8,
    claim_mode        text NOT NULL DEFAULT 'open',
    parent_id         text COLLATE "C",
    on_parent_end     text,

    owner             text COLLATE "C",
    incarnation       text,
    lease_token       text,
    lease_expires_at  float8,
    closed_with       text,

    attempt_count     integer NOT NULL DEFAULT 0,
    attempt_base      integer NOT NULL DEFAULT 0,
    attempt_open      smallint NOT NULL DEFAULT 0,
    requeue_count     integer NOT NULL DEFAULT 0,
    next_retry_at     float8,

    waiting_kind      text,
    waiting_ref       text COLLATE "C",
    waiting_purpose   text,
    waiting_step      text COLLATE "C",
    escalate_at       float8,

    created_at        float8 NOT NULL DEFAULT runtime_work_now(),
    updated_at        float8 NOT NULL DEFAULT runtime_work_now(),
    started_at        float8,
    finished_at       float8,

    revision          bigint NOT NULL DEFAULT 0,
    last_event        text,
    last_actor        text,
    last_message      text,
    last_detail_json  json,  -- json, not jsonb, which reorders keys and cannot hold \u0000

    error_class       text,
    trace_context     text,
    policy_given      text,
    policy_json       json,
    retry_policy_json json,
    summary           text,
    outputs_json      json,
    reply_json        json,
    result_types_json  json,
    payload_types_json json,
    result_json       json,
    payload_json      json
);

-- The row's rules are in one function, whose plan a session keeps. Written as CHECK expressions,
-- they would be parsed and compiled again for every statement.
CREATE FUNCTION runtime_work_obeys_its_rules(w runtime_work) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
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

ALTER TABLE runtime_work
    ADD CONSTRAINT runtime_work_rules CHECK (runtime_work_obeys_its_rules(runtime_work));

CREATE UNIQUE INDEX runtime_work_identity
    ON runtime_work (source_system, source_id, coalesce(source_run_id, ''));
CREATE INDEX runtime_work_by_status ON runtime_work (status, source_system, seq);
CREATE INDEX runtime_work_by_age ON runtime_work (status, status_since) WHERE finished_at IS NULL;
CREATE INDEX runtime_work_ready
    ON runtime_work (source_system, CAST(task IS NULL AS INTEGER), priority, seq)
    WHERE status = 'queued' AND blocked = 0 AND available_at IS NULL AND claim_mode = 'open';
CREATE INDEX runtime_work_ready_task ON runtime_work (task, source_system, priority, seq)
    WHERE task IS NOT NULL
      AND status = 'queued' AND blocked = 0 AND available_at IS NULL AND claim_mode = 'open';
CREATE INDEX runtime_work_due ON runtime_work (coalesce(next_retry_at, available_at))
    WHERE coalesce(next_retry_at, available_at) IS NOT NULL;
CREATE INDEX runtime_work_deadline ON runtime_work (deadline_at)
    WHERE deadline_at IS NOT NULL AND finished_at IS NULL AND next_retry_at IS NULL;
CREATE INDEX runtime_work_escalation ON runtime_work (escalate_at) WHERE escalate_at IS NOT NULL;
CREATE INDEX runtime_work_waiting ON runtime_work (waiting_ref, status_since)
    WHERE waiting_ref IS NOT NULL;
CREATE INDEX runtime_work_children ON runtime_work (parent_id, seq) WHERE parent_id IS NOT NULL;
CREATE INDEX runtime_work_line ON runtime_work (key, seq) WHERE blocked = 1;
CREATE INDEX runtime_work_live_on_key ON runtime_work (key, task, seq)
    WHERE key IS NOT NULL AND finished_at IS NULL;
CREATE INDEX runtime_work_awaits_system ON runtime_work (status_since)
    WHERE status = 'waiting_external' AND coalesce(waiting_purpose, '') <> 'message';
CREATE INDEX runtime_work_by_task ON runtime_work (task, status, seq)
    WHERE task IS NOT NULL AND status <> 'running'
      AND (status <> 'queued' OR blocked <> 0 OR available_at IS NOT NULL OR claim_mode <> 'open');
CREATE INDEX runtime_work_by_key ON runtime_work (key, seq) WHERE key IS NOT NULL;
CREATE INDEX runtime_work_by_time ON runtime_work (status, coalesce(finished_at, created_at), seq)
    WHERE finished_at IS NOT NULL OR available_at IS NOT NULL;
CREATE INDEX runtime_work_by_error ON runtime_work (
    (CASE status WHEN 'timeout' THEN coalesce(status_reason, error_class) ELSE error_class END), seq)
    WHERE error_class IS NOT NULL OR status = 'timeout';
CREATE INDEX runtime_work_by_task_error ON runtime_work (task,
    (CASE status WHEN 'timeout' THEN coalesce(status_reason, error_class) ELSE error_class END), seq)
    WHERE error_class IS NOT NULL OR status = 'timeout';
CREATE UNIQUE INDEX runtime_work_turn ON runtime_work (key)
    WHERE key IS NOT NULL AND blocked = 0
      AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL;

CREATE TABLE runtime_work_state (
    name  text COLLATE "C" PRIMARY KEY,
    value text NOT NULL
);

INSERT INTO runtime_work_state VALUES ('format', '2'), ('tallied', '0 0'), ('txid_offset', '0');

-- Transaction ids start again on a server that a dump is restored to. worklane then raises the
-- offset, so that new events sort after the restored ones.
CREATE FUNCTION runtime_work_txid(id xid8) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN id::text::bigint
           + (SELECT value::bigint FROM runtime_work_state WHERE name = 'txid_offset');
END $$;

CREATE TABLE runtime_work_event (
    event_id     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    work_id      text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    event_type   text NOT NULL,
    from_status  text,
    to_status    text,
    reason       text,
    elapsed      float8,
    actor        text,
    created_at   float8 NOT NULL DEFAULT runtime_work_now(),
    message      text,
    payload_json json,
    -- Events do not commit in the order of their ids. So followers read in the order of txid, and
    -- only below the oldest open transaction, where nothing more can appear.
    txid         bigint NOT NULL DEFAULT runtime_work_txid(pg_current_xact_id()),

    CONSTRAINT event_has_a_type CHECK (event_type <> ''),
    CONSTRAINT a_change_has_two_sides CHECK (
        from_status IS NULL OR (to_status IS NOT NULL AND to_status <> from_status))
);

CREATE INDEX runtime_work_event_by_work ON runtime_work_event (work_id, event_id);
CREATE INDEX runtime_work_event_by_txid ON runtime_work_event (txid, event_id);

-- The JSON here is stored as text, because the seal covers these exact characters.
CREATE TABLE runtime_work_checkpoint (
    work_id     text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    event_id    bigint NOT NULL,
    algorithm   text NOT NULL,
    previous    text,
    seal        text NOT NULL,
    packet_json text NOT NULL,
    hashes_json text NOT NULL,
    PRIMARY KEY (work_id, event_id)
);

CREATE TABLE runtime_work_effect (
    work_id        text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    step_id        text COLLATE "C" NOT NULL,
    key            text COLLATE "C" NOT NULL,
    name           text NOT NULL,
    kind           text NOT NULL,
    state          text NOT NULL,
    unsettled      smallint NOT NULL,
    event_types    text NOT NULL,
    arguments_json json,
    PRIMARY KEY (work_id, step_id, key)
);

CREATE INDEX runtime_work_effect_unsettled ON runtime_work_effect (work_id) WHERE unsettled = 1;

CREATE TABLE runtime_work_stream (
    work_id    text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    position   bigint NOT NULL,
    step_id    text COLLATE "C",
    try_number integer NOT NULL,
    value_json json NOT NULL,
    end_byte   bigint NOT NULL,
    mark       text,
    PRIMARY KEY (work_id, position)
);

CREATE INDEX runtime_work_stream_marked ON runtime_work_stream (work_id) WHERE mark IS NOT NULL;

CREATE TABLE runtime_work_wait (
    work_id     text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    step_id     text COLLATE "C" NOT NULL,
    event_id    bigint NOT NULL,
    purpose     text NOT NULL,
    kind        text,
    ref         text COLLATE "C",
    since       float8 NOT NULL,
    deadline_at float8 NOT NULL,
    escalate_at float8,
    message     text,
    wakes       smallint NOT NULL,
    PRIMARY KEY (work_id, step_id)
);

CREATE INDEX runtime_work_wait_by_ref ON runtime_work_wait (ref, since) WHERE ref IS NOT NULL;
CREATE INDEX runtime_work_wait_for_user ON runtime_work_wait (since, event_id) WHERE kind = 'user';
CREATE INDEX runtime_work_wait_due ON runtime_work_wait (deadline_at) WHERE wakes = 1;

CREATE TABLE runtime_work_message (
    work_id    text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    event_id   bigint NOT NULL,
    topic      text,
    message_id text COLLATE "C",
    key        text COLLATE "C",
    task       text COLLATE "C",
    actor      text NOT NULL,
    sent_at    float8 NOT NULL,
    read_by    text COLLATE "C",
    size       bigint NOT NULL,
    types_json text,
    value_json text NOT NULL,
    PRIMARY KEY (work_id, event_id)
);

CREATE INDEX runtime_work_message_by_reader
    ON runtime_work_message (work_id, read_by, event_id, size);
CREATE INDEX runtime_work_message_by_id ON runtime_work_message (work_id, message_id)
    WHERE message_id IS NOT NULL;
-- The task is left out, because three names can be too long for one index entry.
CREATE INDEX runtime_work_message_by_key ON runtime_work_message (key, message_id)
    WHERE key IS NOT NULL AND message_id IS NOT NULL;

CREATE TABLE runtime_work_hold (
    work_id     text COLLATE "C" PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    key         text COLLATE "C",
    task        text COLLATE "C",
    lease_token text NOT NULL,
    expires_at  float8 NOT NULL
);

CREATE TABLE runtime_work_spend (
    work_id         text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    model           text COLLATE "C" NOT NULL,
    tokens          bigint NOT NULL,
    usd             float8 NOT NULL,
    unpriced_input  bigint NOT NULL,
    unpriced_output bigint NOT NULL,
    PRIMARY KEY (work_id, model)
);

CREATE TABLE runtime_work_spend_total (
    model           text COLLATE "C" PRIMARY KEY,
    tokens          bigint NOT NULL,
    usd             float8 NOT NULL,
    unpriced_input  bigint NOT NULL,
    unpriced_output bigint NOT NULL
);

CREATE TABLE runtime_work_budget (
    work_id     text COLLATE "C" PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    budget_json text NOT NULL
);

CREATE TABLE runtime_work_value (
    work_id text COLLATE "C" NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    digest  text COLLATE "C" NOT NULL,
    part    integer NOT NULL,
    content text NOT NULL,
    PRIMARY KEY (work_id, digest, part)
);

CREATE TABLE runtime_work_plan (
    work_id       text COLLATE "C" PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    seq           bigint NOT NULL,
    session_key   text COLLATE "C" NOT NULL,
    status        text COLLATE "C" NOT NULL,
    chores        smallint NOT NULL,
    steps_ended   integer NOT NULL,
    snapshot_json text NOT NULL
);

CREATE INDEX runtime_work_plan_by_status ON runtime_work_plan (status, seq);
CREATE INDEX runtime_work_plan_by_session ON runtime_work_plan (session_key, status, seq);
CREATE INDEX runtime_work_plan_chores ON runtime_work_plan (seq) WHERE chores = 1;

CREATE TABLE runtime_work_ref (
    ref        text COLLATE "C" PRIMARY KEY,
    state      text NOT NULL CHECK (state IN ('early', 'asked', 'answered')),
    work_id    text COLLATE "C",
    updated_at float8 NOT NULL,
    reply_json json
);

CREATE INDEX runtime_work_ref_early ON runtime_work_ref (updated_at) WHERE state = 'early';

CREATE TABLE runtime_work_receipt (
    ref      text COLLATE "C" NOT NULL,
    reply_id text COLLATE "C" NOT NULL,
    work_id  text COLLATE "C",
    PRIMARY KEY (ref, reply_id)
);

CREATE TABLE runtime_work_notice (
    notice_id   text COLLATE "C" PRIMARY KEY,
    work_id     text COLLATE "C" NOT NULL,
    tries       integer NOT NULL DEFAULT 0,
    next_try_at float8 NOT NULL,
    body_json   json NOT NULL
);

CREATE INDEX runtime_work_notice_due ON runtime_work_notice (next_try_at);
CREATE INDEX runtime_work_notice_by_work ON runtime_work_notice (work_id);

CREATE TABLE runtime_work_owner (
    owner       text COLLATE "C" PRIMARY KEY,
    incarnation text,
    active_at   float8
);

CREATE TABLE runtime_work_worker (
    worker_id  text COLLATE "C" PRIMARY KEY,
    owner      text NOT NULL,
    tasks_json text NOT NULL,
    source     text,
    started_at float8 NOT NULL,
    seen_at    float8 NOT NULL,
    host       text,
    pid        bigint,
    slots      bigint,
    unleased   bigint NOT NULL,
    stopping   bigint NOT NULL
);

CREATE TABLE runtime_work_token (
    name       text COLLATE "C" PRIMARY KEY,
    digest     text NOT NULL UNIQUE,
    scopes     text NOT NULL,
    created_at float8 NOT NULL
);

CREATE TABLE runtime_work_pause (
    kind     text COLLATE "C" NOT NULL CHECK (kind IN ('task', 'source')),
    name     text COLLATE "C" NOT NULL,
    number   bigint NOT NULL,
    actor    text NOT NULL,
    since    float8 NOT NULL,
    ended_at float8,
    PRIMARY KEY (kind, name),
    CHECK (kind = 'task' OR name IN ('conversation', 'control', 'scheduler', 'manual'))
);

CREATE FUNCTION runtime_work_pause_ended() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_notify('worklane', TG_TABLE_SCHEMA);
    RETURN NULL;
END $$;

CREATE TRIGGER runtime_work_pause_ended AFTER UPDATE OR DELETE ON runtime_work_pause
FOR EACH ROW EXECUTE FUNCTION runtime_work_pause_ended();

CREATE TABLE runtime_work_tally (
    source_system text COLLATE "C" NOT NULL,
    from_status   text NOT NULL,
    to_status     text NOT NULL,
    reason        text NOT NULL,
    bucket        float8 NOT NULL,
    n             bigint NOT NULL,
    seconds       float8 NOT NULL,
    PRIMARY KEY (source_system, from_status, to_status, reason, bucket)
);

CREATE TABLE runtime_work_task_tally (
    span        bigint NOT NULL,
    minute      bigint NOT NULL,
    task        text COLLATE "C" NOT NULL,
    from_status text NOT NULL,
    to_status   text NOT NULL,
    bucket      float8 NOT NULL,
    n           bigint NOT NULL,
    seconds     float8 NOT NULL,
    PRIMARY KEY (span, minute, task, from_status, to_status, bucket)
);

CREATE TABLE runtime_work_failure (
    work_id     text COLLATE "C" PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    task        text COLLATE "C" NOT NULL,
    status      text COLLATE "C" NOT NULL,
    error_class text COLLATE "C" NOT NULL,
    place       text COLLATE "C" NOT NULL,
    failed_at   float8 NOT NULL
);

CREATE INDEX runtime_work_failure_by_group
    ON runtime_work_failure (task, status, error_class, place, failed_at, work_id);

-- A count is the sum of its rows. It has several if writers met: see runtime_work_failure_follow.
CREATE TABLE runtime_work_failure_count (
    span        bigint NOT NULL,
    start       bigint NOT NULL,
    task        text COLLATE "C" NOT NULL,
    status      text COLLATE "C" NOT NULL,
    error_class text COLLATE "C" NOT NULL,
    place       text COLLATE "C" NOT NULL,
    n           bigint NOT NULL
);

ALTER TABLE runtime_work_failure_count REPLICA IDENTITY FULL;

CREATE INDEX runtime_work_failure_count_by_group
    ON runtime_work_failure_count (span, task, status, error_class, place, start);

CREATE TABLE runtime_work_bucket (le float8 PRIMARY KEY);

INSERT INTO runtime_work_bucket VALUES
    (0.01), (0.05), (0.25), (1), (5), (15), (60), (300), (900), (3600), (14400), (86400);

CREATE OR REPLACE VIEW runtime_work_untallied AS
SELECT e.txid, e.event_id, e.work_id,
       (SELECT source_system FROM runtime_work w WHERE w.work_id = e.work_id),
       coalesce(e.from_status, '') AS from_status, e.to_status,
       CASE WHEN e.to_status IN ('retry_scheduled', 'timeout') THEN coalesce(e.reason, '')
            ELSE '' END AS reason,
       CASE WHEN e.elapsed IS NULL THEN -1
            ELSE coalesce((SELECT min(le) FROM runtime_work_bucket WHERE le >= e.elapsed), 0)
       END AS bucket,
       coalesce(e.elapsed, 0) AS seconds,
       (SELECT task FROM runtime_work w WHERE w.work_id = e.work_id),
       least(greatest(floor(e.created_at / 60), 0), 1e15)::bigint AS minute
FROM runtime_work_event e
WHERE e.to_status IS NOT NULL
  AND (e.txid, e.event_id) > (
      (SELECT split_part(value, ' ', 1)::bigint FROM runtime_work_state WHERE name = 'tallied'),
      (SELECT split_part(value, ' ', 2)::bigint FROM runtime_work_state WHERE name = 'tallied'));

-- Each connection numbers its commits here. A client that got no answer to a COMMIT reads its row
-- to learn the outcome, and sets final so that the COMMIT cannot succeed later.
CREATE TABLE runtime_work_session (
    session text COLLATE "C" PRIMARY KEY,
    serial  bigint NOT NULL,
    final   bigint CHECK (final = serial),
    used_at timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 20);

-- The rules.

CREATE FUNCTION runtime_work_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE check_violation USING MESSAGE = TG_ARGV[0];
END $$;

CREATE FUNCTION runtime_work_plan_problem(was runtime_work, w runtime_work) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

-- Events are written once for each statement, as starting an INSERT costs more than a row does.
CREATE FUNCTION runtime_work_record_insert() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

CREATE TRIGGER runtime_work_record_insert AFTER INSERT ON runtime_work
REFERENCING NEW TABLE AS added EXECUTE FUNCTION runtime_work_record_insert();

-- Every transaction compiles each expression that it reaches, so this uses small ones.
CREATE FUNCTION runtime_work_check_update() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

CREATE TRIGGER runtime_work_check_update AFTER UPDATE ON runtime_work
FOR EACH ROW EXECUTE FUNCTION runtime_work_check_update();

-- A writer that does not raise revision has not described its change, so its event is a plain one.
-- A FULL JOIN is never a nested loop, so a plan that was made for one row is still fast for many.
-- With <> in place of IS DISTINCT FROM, the planner would make it an inner join.
CREATE FUNCTION runtime_work_record_update() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

CREATE TRIGGER runtime_work_record_update AFTER UPDATE ON runtime_work
REFERENCING OLD TABLE AS was NEW TABLE AS changed EXECUTE FUNCTION runtime_work_record_update();

CREATE FUNCTION runtime_work_follow_plain_update() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    UPDATE runtime_work SET recorded_status = status, waiting_purpose = NULL, waiting_step = NULL
    WHERE seq = NEW.seq;
    DELETE FROM runtime_work_wait WHERE work_id = NEW.work_id AND NEW.finished_at IS NOT NULL;
    RETURN NULL;
END $$;

CREATE TRIGGER runtime_work_follow_plain_update AFTER UPDATE ON runtime_work
FOR EACH ROW WHEN (NEW.status <> NEW.recorded_status)
EXECUTE FUNCTION runtime_work_follow_plain_update();

-- Lists and counts an item that fails or times out, until it is requeued or deleted. It changes a
-- count's row that nobody has locked, or adds one. So workers that fail alike never wait for each
-- other, and cannot deadlock.
CREATE FUNCTION runtime_work_failure_follow() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

CREATE TRIGGER runtime_work_failure_follow AFTER UPDATE OF finished_at ON runtime_work
FOR EACH ROW WHEN (NEW.status <> OLD.status
                   AND (NEW.status IN ('failed', 'timeout') OR OLD.status IN ('failed', 'timeout')))
EXECUTE FUNCTION runtime_work_failure_follow();

CREATE TRIGGER runtime_work_failure_remove BEFORE DELETE ON runtime_work
FOR EACH ROW WHEN (OLD.status IN ('failed', 'timeout'))
EXECUTE FUNCTION runtime_work_failure_follow();

CREATE OR REPLACE FUNCTION runtime_work_check_delete() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

CREATE TRIGGER runtime_work_check_delete BEFORE DELETE ON runtime_work
FOR EACH ROW EXECUTE FUNCTION runtime_work_check_delete();

CREATE FUNCTION runtime_work_task_tally_follow() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

CREATE TRIGGER runtime_work_task_tally_follow AFTER UPDATE OF task ON runtime_work
FOR EACH ROW WHEN (NEW.task IS DISTINCT FROM OLD.task)
EXECUTE FUNCTION runtime_work_task_tally_follow();

CREATE TRIGGER runtime_work_check_truncate BEFORE TRUNCATE ON runtime_work
EXECUTE FUNCTION runtime_work_refuse('work is deleted one finished item at a time');

-- At a trigger depth above zero, the write comes from a trigger here, or from deleting an item.
CREATE TRIGGER runtime_work_event_check_insert BEFORE INSERT ON runtime_work_event
FOR EACH ROW WHEN (pg_trigger_depth() = 0 AND NEW.to_status IS NOT NULL)
EXECUTE FUNCTION runtime_work_refuse('only a change to the work item records a change of status');

CREATE TRIGGER runtime_work_event_check_delete BEFORE DELETE ON runtime_work_event
FOR EACH ROW WHEN (pg_trigger_depth() = 0)
EXECUTE FUNCTION runtime_work_refuse('events are append-only');

CREATE TRIGGER runtime_work_event_check_update BEFORE UPDATE OR TRUNCATE ON runtime_work_event
EXECUTE FUNCTION runtime_work_refuse('events are append-only');

-- These refuse the writes of a worklane of format 1 that is still running. Every statement parses
-- a WHEN again, so those only rule out the usual writes, and the function decides.

CREATE FUNCTION runtime_work_refuse_old() RETURNS trigger LANGUAGE plpgsql AS $$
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

CREATE TRIGGER runtime_work_refuse_old_insert BEFORE INSERT ON runtime_work
FOR EACH ROW WHEN (NEW.policy_given IS NULL) EXECUTE FUNCTION runtime_work_refuse_old();

-- AFTER, because a BEFORE trigger would lock every updated row a second time.
CREATE TRIGGER runtime_work_refuse_old_update AFTER UPDATE OF updated_at ON runtime_work
FOR EACH ROW WHEN (NEW.revision <= OLD.revision OR NEW.status <> NEW.recorded_status)
EXECUTE FUNCTION runtime_work_refuse_old();

CREATE TRIGGER runtime_work_refuse_old_step BEFORE INSERT ON runtime_work_event
FOR EACH ROW WHEN (NEW.to_status IS NULL) EXECUTE FUNCTION runtime_work_refuse_old();

CREATE TRIGGER runtime_work_refuse_old_state BEFORE INSERT ON runtime_work_state
FOR EACH ROW WHEN (NEW.name = 'last_sweep' OR starts_with(NEW.name, 'pruned:'))
EXECUTE FUNCTION runtime_work_refuse_old();
