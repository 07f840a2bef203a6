-- worklane's ledger on SQLite, format 2.
--
-- A unit of work is one row of runtime_work. Whoever runs it holds a lease on that row. Every
-- change of status adds one row to runtime_work_event, and it is a trigger that adds it, so the
-- history is whole whichever client made the change. The other tables serve those two.
--
-- Times are seconds since the Unix epoch: read them with datetime(created_at, 'unixepoch').

-- An owner may give an incarnation: a value that changes each time that it restarts.
-- recorded_status holds the previous status while a change is checked. A trigger then updates it.
CREATE TABLE runtime_work (
    -- The order of arrival, which no clock can upset. A pruned item's number is never used again.
    seq               INTEGER PRIMARY KEY AUTOINCREMENT,
    work_id           TEXT NOT NULL UNIQUE,

    -- Identity: what the source calls this work.
    source_system     TEXT NOT NULL,
    source_id         TEXT NOT NULL,
    source_run_id     TEXT,
    kind              TEXT NOT NULL DEFAULT 'plain',  -- see known_kind

    status            TEXT NOT NULL DEFAULT 'queued',
    recorded_status   TEXT NOT NULL DEFAULT 'queued',  -- see no_illegal_transition
    status_reason     TEXT,
    status_since      REAL NOT NULL DEFAULT ((julianday('now') - 2440587.5) * 86400),
    deadline_at       REAL,                 -- when the present status times out

    -- Place in the queue.
    priority          INTEGER NOT NULL DEFAULT 3,
    task              TEXT,
    key               TEXT,                 -- items that share one run one at a time
    blocked           INTEGER NOT NULL DEFAULT 0,  -- 1 while another item has the key's turn
    available_at      REAL,                 -- set while a delay runs
    claim_mode        TEXT NOT NULL DEFAULT 'open',  -- only open items go to any claimer
    parent_id         TEXT,
    on_parent_end     TEXT,                 -- 'keep' or 'cancel', for a child that a handler spawned

    -- The lease.
    owner             TEXT,
    incarnation       TEXT,                 -- which life of the owner took it
    lease_token       TEXT,
    lease_expires_at  REAL,
    closed_with       TEXT,                 -- the spent token, so that a close-out can be repeated

    -- Attempts.
    attempt_count     INTEGER NOT NULL DEFAULT 0,
    attempt_base      INTEGER NOT NULL DEFAULT 0,  -- attempts made before the last requeue
    attempt_open      INTEGER NOT NULL DEFAULT 0,  -- 1 if the next claim continues this attempt
    requeue_count     INTEGER NOT NULL DEFAULT 0,
    next_retry_at     REAL,

    -- The wait. A handler may have several, in runtime_work_wait: then this shows the oldest.
    waiting_kind      TEXT,
    waiting_ref       TEXT,
    waiting_purpose   TEXT,                 -- what ends it; null is a reply
    waiting_step      TEXT,                 -- the handler's step that waits, if one does
    escalate_at       REAL,

    created_at        REAL NOT NULL DEFAULT ((julianday('now') - 2440587.5) * 86400),
    updated_at        REAL NOT NULL DEFAULT ((julianday('now') - 2440587.5) * 86400),
    started_at        REAL,
    finished_at       REAL,

    -- A client that raises revision describes its change in last_*, and the triggers copy that
    -- into the event. Any other change is recorded as a plain transition by the actor 'sql'.
    revision          INTEGER NOT NULL DEFAULT 0,
    last_event        TEXT,
    last_actor        TEXT,
    last_message      TEXT,
    last_detail_json  TEXT,

    -- The large columns come last, so that reading the others never pages through them.
    error_class       TEXT,
    trace_context     TEXT,                 -- a W3C traceparent, then a space and any tracestate
    policy_given      TEXT,                 -- the keys that its creator set, which no task overrides
    policy_json       TEXT,                 -- these two hold what differs from the built-in policy
    retry_policy_json TEXT,
    summary           TEXT,
    outputs_json      TEXT,
    reply_json        TEXT,
    result_types_json  TEXT,                -- these two say how Python rebuilds a value that was
    payload_types_json TEXT,                -- not plain JSON, such as a dataclass
    result_json       TEXT,
    payload_json      TEXT,

    -- Spelt with OR: for a longer IN list SQLite builds a table, again on every write.
    CONSTRAINT known_source CHECK (
        source_system = 'conversation' OR source_system = 'control'
        OR source_system = 'scheduler' OR source_system = 'manual'),
    CONSTRAINT known_status CHECK (
        status = 'queued' OR status = 'running' OR status = 'retry_scheduled'
        OR status = 'waiting_user' OR status = 'waiting_external'
        OR status = 'done' OR status = 'failed' OR status = 'timeout' OR status = 'cancelled'),
    -- A CHECK cannot see the old row. So recorded_status is a copy of status, which a change of
    -- status leaves behind until runtime_work_follow_plain_update brings it level.
    CONSTRAINT no_illegal_transition CHECK (status = recorded_status OR 0 < instr(
        CASE recorded_status
            WHEN 'queued'           THEN 'running timeout cancelled'
            WHEN 'running'          THEN 'waiting_user waiting_external retry_scheduled'
                                         || ' done failed timeout cancelled'
            WHEN 'waiting_user'     THEN 'running queued timeout cancelled'
            WHEN 'waiting_external' THEN 'running queued timeout cancelled'
            WHEN 'retry_scheduled'  THEN 'queued cancelled'
            ELSE 'queued'
        END, status)),
    -- Journaled work has steps or run events in its history. An outside run has its own agent.
    CONSTRAINT known_kind CHECK (kind = 'plain' OR kind = 'journaled' OR kind = 'outside_run'),
    CONSTRAINT known_claim_mode CHECK (
        claim_mode = 'open' OR claim_mode = 'reserved' OR claim_mode = 'observed'
        OR claim_mode = 'planned'),
    CONSTRAINT names_are_not_empty CHECK (
        work_id <> '' AND source_id <> '' AND source_run_id <> '' AND key <> ''),
    CONSTRAINT counts_are_not_negative CHECK (seq > 0 AND priority >= 0 AND attempt_count >= 0),
    CONSTRAINT scheduler_work_needs_a_run_id CHECK (
        source_system <> 'scheduler' OR source_run_id IS NOT NULL),
    CONSTRAINT running_and_only_running_has_a_lease CHECK (
        CASE status
            WHEN 'running' THEN coalesce(owner, '') <> '' AND coalesce(lease_token, '') <> ''
                                AND lease_expires_at IS NOT NULL
            ELSE lease_token IS NULL AND lease_expires_at IS NULL
        END),
    CONSTRAINT waiting_and_only_waiting_has_a_ref_and_deadline CHECK (
        CASE WHEN status IN ('waiting_user', 'waiting_external')
            THEN status = 'waiting_' || coalesce(waiting_kind, '')
                 AND coalesce(waiting_ref, '') <> '' AND deadline_at IS NOT NULL
            ELSE waiting_kind IS NULL AND waiting_ref IS NULL AND escalate_at IS NULL
        END),
    CONSTRAINT a_retry_and_only_a_retry_has_next_retry_at CHECK (
        (status = 'retry_scheduled') = (next_retry_at IS NOT NULL)),
    CONSTRAINT terminal_and_only_terminal_has_finished_at CHECK (
        (status = 'done' OR status = 'failed' OR status = 'timeout' OR status = 'cancelled')
        = (finished_at IS NOT NULL)),
    CONSTRAINT only_queued_work_is_blocked_or_delayed CHECK (
        (blocked = 0 OR (blocked = 1 AND status = 'queued' AND key IS NOT NULL))
        AND (available_at IS NULL OR status = 'queued')),
    CONSTRAINT last_change_can_be_an_event CHECK (
        last_event <> '' AND (last_detail_json IS NULL OR json_valid(last_detail_json))),
    CONSTRAINT policy_is_json CHECK (
        json_type(policy_json) = 'object' AND json_type(retry_policy_json) = 'object'),
    CONSTRAINT outputs_are_json CHECK (json_type(outputs_json) = 'array'),
    CONSTRAINT reply_is_json CHECK (json_type(reply_json) = 'object'),
    CONSTRAINT types_are_json CHECK (
        json_type(result_types_json) = 'object' AND json_type(payload_types_json) = 'object'),
    CONSTRAINT result_is_json CHECK (result_json IS NULL OR json_valid(result_json)),
    CONSTRAINT payload_is_json CHECK (payload_json IS NULL OR json_valid(payload_json))
) STRICT;

CREATE UNIQUE INDEX runtime_work_identity
    ON runtime_work (source_system, source_id, coalesce(source_run_id, ''));
-- DESC puts running work just before the head of the queue, so a claim changes one page, not two.
CREATE INDEX runtime_work_by_status ON runtime_work (status DESC, source_system, seq);
CREATE INDEX runtime_work_by_age ON runtime_work (status DESC, status_since)
    WHERE finished_at IS NULL;

-- Each index below holds only the rows that its query wants, so a claim or a sweep never reads
-- work that is blocked, delayed or finished.
-- In the first two, each source has its own range, and so have the items with no task. A claim
-- merges the ranges that it wants, and never steps over a backlog that is paused or is another's.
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
-- Leaves out the items that only wait for their next message, as those are never late.
CREATE INDEX runtime_work_awaits_system ON runtime_work (status_since)
    WHERE status = 'waiting_external' AND coalesce(waiting_purpose, '') <> 'message';
-- The item that has its key's turn. Triggers allow only one for each key. With a UNIQUE index,
-- UPDATE OR REPLACE would resolve a conflict by deleting the other item.
CREATE INDEX runtime_work_turn ON runtime_work (key)
    WHERE key IS NOT NULL AND blocked = 0
      AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL;

-- These serve the filters of lists. Each ends with seq, the rowid. An item that succeeds is written
-- once to each of the first three, and never to the others.
-- The first leaves out running and ready work, which a list finds by the indexes above.
CREATE INDEX runtime_work_by_task ON runtime_work (task, status)
    WHERE task IS NOT NULL AND status <> 'running'
      AND (status <> 'queued' OR blocked <> 0 OR available_at IS NOT NULL OR claim_mode <> 'open');
CREATE INDEX runtime_work_by_key ON runtime_work (key) WHERE key IS NOT NULL;
CREATE INDEX runtime_work_by_time ON runtime_work (status, coalesce(finished_at, created_at))
    WHERE finished_at IS NOT NULL OR available_at IS NOT NULL;
CREATE INDEX runtime_work_by_error ON runtime_work (
    (CASE status WHEN 'timeout' THEN coalesce(status_reason, error_class) ELSE error_class END))
    WHERE error_class IS NOT NULL OR status = 'timeout';
CREATE INDEX runtime_work_by_task_error ON runtime_work (task,
    (CASE status WHEN 'timeout' THEN coalesce(status_reason, error_class) ELSE error_class END))
    WHERE error_class IS NOT NULL OR status = 'timeout';

CREATE TABLE runtime_work_event (
    event_id     INTEGER PRIMARY KEY AUTOINCREMENT,
    work_id      TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    event_type   TEXT NOT NULL,
    from_status  TEXT,
    to_status    TEXT,                      -- null unless the status changed
    reason       TEXT,                      -- the status_reason that the change set
    elapsed      REAL,                      -- seconds spent in from_status
    actor        TEXT,
    created_at   REAL NOT NULL DEFAULT ((julianday('now') - 2440587.5) * 86400),
    message      TEXT,
    payload_json TEXT,

    CONSTRAINT event_has_a_type CHECK (event_id > 0 AND event_type <> ''),
    CONSTRAINT a_change_has_two_sides CHECK (
        from_status IS NULL OR (to_status IS NOT NULL AND to_status <> from_status)),
    CONSTRAINT payload_is_json CHECK (payload_json IS NULL OR json_valid(payload_json))
) STRICT;

CREATE INDEX runtime_work_event_by_work ON runtime_work_event (work_id);

-- A run's checkpoints. Each seals the events since the previous checkpoint, and includes its seal.
-- packet_json has the parts of the resume packet that cannot be rebuilt from the events.
CREATE TABLE runtime_work_checkpoint (
    work_id     TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    event_id    INTEGER NOT NULL,           -- its checkpoint_sealed event, the last that it covers
    algorithm   TEXT NOT NULL,
    previous    TEXT,                       -- the seal of the one before
    seal        TEXT NOT NULL,              -- over every other column
    packet_json TEXT NOT NULL,              -- what the events do not say of the resume packet
    hashes_json TEXT NOT NULL,              -- the hash of each event covered, by its id
    PRIMARY KEY (work_id, event_id)
) STRICT;

-- Every effect, of a handler or of an outside run, in the state that its latest event gave it.
CREATE TABLE runtime_work_effect (
    work_id        TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    step_id        TEXT NOT NULL,           -- a handler's step, or '' if a run recorded it by key
    key            TEXT NOT NULL,
    name           TEXT NOT NULL,           -- what a person calls it
    kind           TEXT NOT NULL,
    state          TEXT NOT NULL,
    unsettled      INTEGER NOT NULL,        -- 1 if it may have happened, and is not safe to repeat
    event_types    TEXT NOT NULL,           -- those that a run has recorded under the key
    arguments_json TEXT,                    -- cut short, and without credentials
    PRIMARY KEY (work_id, step_id, key)
) STRICT, WITHOUT ROWID;

CREATE INDEX runtime_work_effect_unsettled ON runtime_work_effect (work_id) WHERE unsettled = 1;

-- The step values that are too large for an event. A value's JSON is its parts in order, and its
-- digest is the SHA-256 of that text. The step's event has the digest.
CREATE TABLE runtime_work_value (
    work_id TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    digest  TEXT NOT NULL,
    part    INTEGER NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (work_id, digest, part)
) STRICT;

-- What handlers have emitted. No replay depends on it, and no seal covers it.
CREATE TABLE runtime_work_stream (
    work_id    TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    position   INTEGER NOT NULL,            -- from 1, with no gap, in the order of the commits
    step_id    TEXT,                        -- null for the handler's own code
    try_number INTEGER NOT NULL,
    value_json TEXT NOT NULL,
    end_byte   INTEGER NOT NULL,            -- the size of the item's values, up to and with this one
    mark       TEXT,                        -- on the values that a later execution must know of
    PRIMARY KEY (work_id, position)
) STRICT, WITHOUT ROWID;

CREATE INDEX runtime_work_stream_marked ON runtime_work_stream (work_id) WHERE mark IS NOT NULL;

-- The waits, joins and sleeps that handlers have reached and that have not ended.
CREATE TABLE runtime_work_wait (
    work_id     TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    step_id     TEXT NOT NULL,
    event_id    INTEGER NOT NULL,           -- the journal entry that began it
    purpose     TEXT NOT NULL,
    kind        TEXT,                       -- these two are null for a sleep
    ref         TEXT,
    since       REAL NOT NULL,
    deadline_at REAL NOT NULL,              -- when it times out, or when a sleep is over
    escalate_at REAL,
    message     TEXT,
    wakes       INTEGER NOT NULL,           -- 1 if its deadline wakes the item, 0 if it ends it
    PRIMARY KEY (work_id, step_id)
) STRICT;

CREATE INDEX runtime_work_wait_by_ref ON runtime_work_wait (ref, since) WHERE ref IS NOT NULL;
CREATE INDEX runtime_work_wait_for_user ON runtime_work_wait (since, event_id) WHERE kind = 'user';
CREATE INDEX runtime_work_wait_due ON runtime_work_wait (deadline_at) WHERE wakes = 1;

-- Each item's inbox. A message stays after it is read, so that a repeat of its id is recognised.
CREATE TABLE runtime_work_message (
    work_id    TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    event_id   INTEGER NOT NULL,            -- its message_sent event, which gives the order
    topic      TEXT,
    message_id TEXT,                        -- what its sender calls it
    key        TEXT,                        -- these two are null if it was sent to a work id
    task       TEXT,
    actor      TEXT NOT NULL,
    sent_at    REAL NOT NULL,
    read_by    TEXT,                        -- the handler's step that received it
    size       INTEGER NOT NULL,            -- of the next two, in bytes
    types_json TEXT,                        -- how to rebuild a value that is not plain JSON
    value_json TEXT NOT NULL,
    PRIMARY KEY (work_id, event_id)
) STRICT;

CREATE INDEX runtime_work_message_by_reader
    ON runtime_work_message (work_id, read_by, event_id, size);
CREATE INDEX runtime_work_message_by_id ON runtime_work_message (work_id, message_id)
    WHERE message_id IS NOT NULL;
CREATE INDEX runtime_work_message_by_key ON runtime_work_message (key, message_id)
    WHERE key IS NOT NULL AND message_id IS NOT NULL;

-- What remains of a lease when its item is ended with an effect in flight. Until the worker records
-- the outcome or stops renewing, the item keeps its key's turn and counts towards its task's limit.
CREATE TABLE runtime_work_hold (
    work_id     TEXT PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    key         TEXT,
    task        TEXT,
    lease_token TEXT NOT NULL,
    expires_at  REAL NOT NULL
) STRICT, WITHOUT ROWID;

-- What each item and its descendants have spent on each model. The tokens of a model that had no
-- price are also in unpriced_*, and their cost is not in usd.
CREATE TABLE runtime_work_spend (
    work_id         TEXT NOT NULL REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    model           TEXT NOT NULL,          -- '' if the handler gave only numbers
    tokens          INTEGER NOT NULL,
    usd             REAL NOT NULL,
    unpriced_input  INTEGER NOT NULL,
    unpriced_output INTEGER NOT NULL,
    PRIMARY KEY (work_id, model)
) STRICT, WITHOUT ROWID;

-- The same for the whole ledger, pruned items included. The metrics read it.
CREATE TABLE runtime_work_spend_total (
    model           TEXT PRIMARY KEY,
    tokens          INTEGER NOT NULL,
    usd             REAL NOT NULL,
    unpriced_input  INTEGER NOT NULL,
    unpriced_output INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The limits that an operator set over those of an item's policy. They are not on the item's row,
-- which cannot change once it has ended, while its budget still covers its live descendants.
CREATE TABLE runtime_work_budget (
    work_id     TEXT PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    budget_json TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- A cache of each plan's current state. It is built from the plan journal: the plan item's events.
-- If more of its steps have ended than steps_ended says, the plan journal is out of date.
-- snapshot_json includes the id of the last event that was applied to it.
CREATE TABLE runtime_work_plan (
    work_id       TEXT PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    seq           INTEGER NOT NULL,
    session_key   TEXT NOT NULL,
    status        TEXT NOT NULL,
    chores        INTEGER NOT NULL,         -- 1 while a validator is to run or a worktree to go
    steps_ended   INTEGER NOT NULL,         -- once more have ended, the journal has to catch up
    snapshot_json TEXT NOT NULL             -- with its position: the last event that it took in
) STRICT;

CREATE INDEX runtime_work_plan_by_status ON runtime_work_plan (status, seq);
CREATE INDEX runtime_work_plan_by_session ON runtime_work_plan (session_key, status, seq);
CREATE INDEX runtime_work_plan_chores ON runtime_work_plan (seq) WHERE chores = 1;

-- Every reference that a wait or a reply has named. It keeps a reply that comes before its wait,
-- and shows whether a reply is early or late.
CREATE TABLE runtime_work_ref (
    ref        TEXT PRIMARY KEY,
    state      TEXT NOT NULL CHECK (state IN ('early', 'asked', 'answered')),
    work_id    TEXT,
    updated_at REAL NOT NULL,
    reply_json TEXT
) STRICT;

CREATE INDEX runtime_work_ref_early ON runtime_work_ref (updated_at) WHERE state = 'early';

-- The reply ids seen on each reference.
CREATE TABLE runtime_work_receipt (
    ref      TEXT NOT NULL,
    reply_id TEXT NOT NULL,
    work_id  TEXT,
    PRIMARY KEY (ref, reply_id)
) STRICT, WITHOUT ROWID;

-- Escalations not yet delivered.
CREATE TABLE runtime_work_notice (
    notice_id   TEXT PRIMARY KEY,
    work_id     TEXT NOT NULL,
    tries       INTEGER NOT NULL DEFAULT 0,
    next_try_at REAL NOT NULL,
    body_json   TEXT NOT NULL
) STRICT;

CREATE INDEX runtime_work_notice_due ON runtime_work_notice (next_try_at);
CREATE INDEX runtime_work_notice_by_work ON runtime_work_notice (work_id);

-- When each owner was last active. The monitor may renew the leases of an active owner.
CREATE TABLE runtime_work_owner (
    owner       TEXT PRIMARY KEY,
    incarnation TEXT,
    active_at   REAL
) STRICT, WITHOUT ROWID;

-- The workers, by their heartbeats. A row with no slots stands for the consumers that claim these
-- tasks in a loop of their own. Only reports read this table: no claim depends on it.
CREATE TABLE runtime_work_worker (
    worker_id  TEXT PRIMARY KEY,
    owner      TEXT NOT NULL,
    tasks_json TEXT NOT NULL,               -- the limit of each task, or JSON null for any task
    source     TEXT,                        -- set if a consumer takes only this source
    started_at REAL NOT NULL,
    seen_at    REAL NOT NULL,
    host       TEXT,
    pid        INTEGER,
    slots      INTEGER,
    unleased   INTEGER NOT NULL,            -- the handlers that run on after losing their lease
    stopping   INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Who may call the HTTP server. digest is the SHA-256 of a secret that is stored nowhere here.
CREATE TABLE runtime_work_token (
    name       TEXT PRIMARY KEY,
    digest     TEXT NOT NULL UNIQUE,
    scopes     TEXT NOT NULL,
    created_at REAL NOT NULL
) STRICT, WITHOUT ROWID;

-- The tasks and sources whose work no claim may take. A row stays after its pause has ended, as
-- the time that an item has to start counts from then.
CREATE TABLE runtime_work_pause (
    kind     TEXT NOT NULL CHECK (kind IN ('task', 'source')),
    name     TEXT NOT NULL,
    number   INTEGER NOT NULL,              -- marks the items whose start timeout it has put off
    actor    TEXT NOT NULL,
    since    REAL NOT NULL,
    ended_at REAL,                          -- null while it is in force
    PRIMARY KEY (kind, name),
    CHECK (kind = 'task' OR name IN ('conversation', 'control', 'scheduler', 'manual'))
) STRICT, WITHOUT ROWID;

-- Single values: the format, the last sweep, and how far the tally has read the events.
CREATE TABLE runtime_work_state (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT, WITHOUT ROWID;

INSERT INTO runtime_work_state VALUES ('format', '2'), ('tallied', '0');

-- Changes of status, counted. The monitor adds new events here, so that status and metrics read
-- a few hundred rows and not the history. '' stands for "not in the ledger" on either side.
CREATE TABLE runtime_work_tally (
    source_system TEXT NOT NULL,
    from_status   TEXT NOT NULL,
    to_status     TEXT NOT NULL,
    reason        TEXT NOT NULL,
    bucket        REAL NOT NULL,            -- 0 if past the last bucket, -1 if not timed
    n             INTEGER NOT NULL,
    seconds       REAL NOT NULL,
    PRIMARY KEY (source_system, from_status, to_status, reason, bucket)
) STRICT, WITHOUT ROWID;

-- The same changes, counted by task: for all time, and for each minute of the last hour.
-- Each ten minutes are counted as well, so that a rate over an hour reads few rows.
CREATE TABLE runtime_work_task_tally (
    span        INTEGER NOT NULL,           -- 1 or 10 minutes, or 0 for all time
    minute      INTEGER NOT NULL,           -- its first, counted from the Unix epoch
    task        TEXT NOT NULL,              -- '' for all those that came after the first thousand
    from_status TEXT NOT NULL,
    to_status   TEXT NOT NULL,
    bucket      REAL NOT NULL,
    n           INTEGER NOT NULL,
    seconds     REAL NOT NULL,
    PRIMARY KEY (span, minute, task, from_status, to_status, bucket)
) STRICT, WITHOUT ROWID;

-- The items that are failed or timed out now. Triggers fill it. '' stands for none.
CREATE TABLE runtime_work_failure (
    work_id     TEXT PRIMARY KEY REFERENCES runtime_work (work_id) ON DELETE CASCADE,
    task        TEXT NOT NULL,
    status      TEXT NOT NULL,
    error_class TEXT NOT NULL,              -- of a timeout, its kind
    place       TEXT NOT NULL,              -- the user's file, line and function
    failed_at   REAL NOT NULL
) STRICT, WITHOUT ROWID;

CREATE INDEX runtime_work_failure_by_group
    ON runtime_work_failure (task, status, error_class, place, failed_at, work_id);

-- Those items, counted by the second, minute, hour and day in which they failed. So a count since
-- any time reads a few rows for each group.
CREATE TABLE runtime_work_failure_count (
    span        INTEGER NOT NULL,           -- the period's length in seconds
    start       INTEGER NOT NULL,
    task        TEXT NOT NULL,
    status      TEXT NOT NULL,
    error_class TEXT NOT NULL,
    place       TEXT NOT NULL,
    n           INTEGER NOT NULL,
    PRIMARY KEY (span, task, status, error_class, place, start)
) STRICT, WITHOUT ROWID;

-- Upper bounds, in seconds, of the tally's histogram buckets.
CREATE TABLE runtime_work_bucket (le REAL PRIMARY KEY) STRICT, WITHOUT ROWID;

INSERT INTO runtime_work_bucket VALUES
    (0.01), (0.05), (0.25), (1), (5), (15), (60), (300), (900), (3600), (14400), (86400);

-- The events that the tally has not counted yet, with the tally's columns.
CREATE VIEW runtime_work_untallied AS
SELECT e.event_id, e.work_id, w.source_system,
       coalesce(e.from_status, '') AS from_status, e.to_status,
       CASE WHEN e.to_status IN ('retry_scheduled', 'timeout') THEN coalesce(e.reason, '')
            ELSE '' END AS reason,
       CASE WHEN e.elapsed IS NULL THEN -1
            ELSE coalesce((SELECT min(le) FROM runtime_work_bucket WHERE le >= e.elapsed), 0)
       END AS bucket,
       coalesce(e.elapsed, 0) AS seconds,
       w.task, max(CAST(e.created_at / 60 AS INTEGER), 0) AS minute
FROM runtime_work_event e CROSS JOIN runtime_work w ON w.work_id = e.work_id
WHERE e.to_status IS NOT NULL
  AND e.event_id > (SELECT CAST(value AS INTEGER) FROM runtime_work_state WHERE name = 'tallied');

-- The rules. They refuse with RAISE(ABORT), which OR IGNORE, OR FAIL and OR REPLACE cannot bypass.

CREATE TRIGGER runtime_work_check_insert BEFORE INSERT ON runtime_work
BEGIN
    SELECT RAISE(ABORT, 'new work starts as queued') WHERE NEW.status IS NOT 'queued';
    -- OR REPLACE would delete the first item, and fire no trigger in doing so.
    SELECT RAISE(ABORT, 'this work is already in the ledger')
    WHERE EXISTS (SELECT 1 FROM runtime_work WHERE seq = NEW.seq)
       OR EXISTS (SELECT 1 FROM runtime_work WHERE work_id = NEW.work_id)
       OR EXISTS (SELECT 1 FROM runtime_work
                  WHERE source_system = NEW.source_system AND source_id = NEW.source_id
                    AND coalesce(source_run_id, '') = coalesce(NEW.source_run_id, ''));
END;

CREATE TRIGGER runtime_work_record_insert AFTER INSERT ON runtime_work
BEGIN
    SELECT RAISE(ABORT, 'another item has the turn on this key: set blocked = 1')
    WHERE NEW.key IS NOT NULL AND 1 < (
        SELECT count(*) FROM runtime_work INDEXED BY runtime_work_turn
        WHERE key = NEW.key AND blocked = 0
          AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL);
    INSERT INTO runtime_work_event (work_id, event_type, to_status, actor, created_at)
    VALUES (NEW.work_id, 'work_created', 'queued', coalesce(NEW.last_actor, 'sql'), NEW.created_at);
END;

CREATE TRIGGER runtime_work_check_update BEFORE UPDATE ON runtime_work
BEGIN
    SELECT CASE
        WHEN (NEW.seq, NEW.work_id, NEW.source_system, NEW.source_id, NEW.source_run_id, NEW.key,
              NEW.created_at)
             IS NOT (OLD.seq, OLD.work_id, OLD.source_system, OLD.source_id, OLD.source_run_id,
                     OLD.key, OLD.created_at)
            THEN RAISE(ABORT, 'the identity of work cannot change')
        WHEN NEW.status = OLD.status AND OLD.status <> OLD.recorded_status
            THEN NULL  -- runtime_work_follow_plain_update at work
        WHEN OLD.finished_at IS NOT NULL THEN
            CASE WHEN NEW.status IS NOT 'queued' OR NEW.requeue_count IS NOT OLD.requeue_count + 1
                THEN RAISE(ABORT, 'finished work cannot change; to requeue it, set status to queued and add 1 to requeue_count')
            END
        WHEN NEW.status = OLD.status THEN
            CASE WHEN NEW.lease_token IS NOT OLD.lease_token OR NEW.owner IS NOT OLD.owner
                THEN RAISE(ABORT, 'a lease changes hands only with a change of status')
            END
        WHEN 0 = instr(CASE OLD.status
            WHEN 'queued'           THEN 'running timeout cancelled'
            WHEN 'running'          THEN 'waiting_user waiting_external retry_scheduled'
                                         || ' done failed timeout cancelled'
            WHEN 'waiting_user'     THEN 'running queued timeout cancelled'
            WHEN 'waiting_external' THEN 'running queued timeout cancelled'
            WHEN 'retry_scheduled'  THEN 'queued cancelled'
        END, NEW.status) THEN RAISE(ABORT, 'illegal transition')
    END;
    -- The newest entry of a plan's journal must be the decision that completes or restores an item.
    SELECT CASE
        WHEN OLD.claim_mode <> 'planned' AND NEW.claim_mode <> 'planned' THEN NULL
        WHEN NEW.status = OLD.status AND OLD.status <> OLD.recorded_status THEN NULL
        WHEN (NEW.claim_mode, NEW.parent_id) IS NOT (OLD.claim_mode, OLD.parent_id)
            THEN RAISE(ABORT, 'work cannot join or leave a plan')
        WHEN (NEW.status = 'done' OR OLD.finished_at IS NOT NULL) AND NEW.work_id IS NOT (
                SELECT json_extract(payload_json, iif(NEW.status = 'done', '$.completes', '$.restores'))
                FROM runtime_work_event
                WHERE work_id = coalesce(NEW.parent_id, NEW.work_id) AND event_type IN (
                    'step_started', 'step_validation_passed', 'step_interrupted',
                    'policy_decision_applied', 'run_completed')
                ORDER BY event_id DESC LIMIT 1)
            THEN RAISE(ABORT, 'only its journal completes or requeues a plan or a step')
    END;
END;

CREATE TRIGGER runtime_work_check_turn AFTER UPDATE ON runtime_work WHEN NEW.key IS NOT NULL
BEGIN
    SELECT RAISE(ABORT, 'another item has the turn on this key')
    WHERE 1 < (SELECT count(*) FROM runtime_work INDEXED BY runtime_work_turn
               WHERE key = NEW.key AND blocked = 0
                 AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL);
END;

-- The item's own constraints already check every value that is copied here. So this insert cannot
-- fail a CHECK, and OR IGNORE cannot drop the event.
CREATE TRIGGER runtime_work_record_update AFTER UPDATE ON runtime_work
WHEN NEW.status <> OLD.status AND NEW.revision > OLD.revision
BEGIN
    INSERT INTO runtime_work_event (work_id, event_type, from_status, to_status, reason, elapsed,
                                    actor, created_at, message, payload_json)
    VALUES (NEW.work_id, coalesce(NEW.last_event, 'transition'), OLD.status, NEW.status,
            NEW.status_reason, max(NEW.updated_at - OLD.status_since, 0),
            NEW.last_actor, NEW.updated_at, NEW.last_message, NEW.last_detail_json);
END;

CREATE TRIGGER runtime_work_record_plain_update AFTER UPDATE ON runtime_work
WHEN NEW.status <> OLD.status AND NEW.revision <= OLD.revision
BEGIN
    INSERT INTO runtime_work_event (work_id, event_type, from_status, to_status, reason, actor)
    VALUES (NEW.work_id, iif(OLD.finished_at IS NULL, 'transition', 'requeued'),
            OLD.status, NEW.status, nullif(NEW.status_reason, OLD.status_reason), 'sql');
END;

-- Cleans up after a change of status made in plain SQL. worklane's own writes do this themselves.
CREATE TRIGGER runtime_work_follow_plain_update AFTER UPDATE ON runtime_work
WHEN NEW.status <> NEW.recorded_status
BEGIN
    UPDATE runtime_work SET recorded_status = status, waiting_purpose = NULL, waiting_step = NULL
    WHERE seq = NEW.seq;
    DELETE FROM runtime_work_wait WHERE work_id = NEW.work_id AND NEW.finished_at IS NOT NULL;
END;

-- Lists an item that fails or times out, until it is requeued.
CREATE TRIGGER runtime_work_failure_follow AFTER UPDATE OF finished_at ON runtime_work
WHEN NEW.status <> OLD.status AND (NEW.status = 'failed' OR NEW.status = 'timeout'
                                   OR OLD.status = 'failed' OR OLD.status = 'timeout')
BEGIN
    DELETE FROM runtime_work_failure WHERE work_id = NEW.work_id;
    INSERT INTO runtime_work_failure
    SELECT NEW.work_id, coalesce(NEW.task, ''), NEW.status,
           substr(coalesce(iif(NEW.status = 'timeout', NEW.status_reason, NULL),
                           NEW.error_class, ''), 1, 64),
           substr(coalesce(iif(NEW.revision > OLD.revision,
                               json_extract(NEW.last_detail_json, '$.place'), NULL), ''), 1, 200),
           NEW.finished_at
    WHERE NEW.finished_at IS NOT NULL;
END;

CREATE TRIGGER runtime_work_failure_add AFTER INSERT ON runtime_work_failure
BEGIN
    INSERT INTO runtime_work_failure_count
    SELECT column1, CAST(NEW.failed_at AS INTEGER) / column1 * column1,
           NEW.task, NEW.status, NEW.error_class, NEW.place, 1
    FROM (VALUES (1), (60), (3600), (86400)) WHERE true
    ON CONFLICT DO UPDATE SET n = n + 1;
END;

CREATE TRIGGER runtime_work_failure_remove AFTER DELETE ON runtime_work_failure
BEGIN
    INSERT INTO runtime_work_failure_count
    SELECT column1, CAST(OLD.failed_at AS INTEGER) / column1 * column1,
           OLD.task, OLD.status, OLD.error_class, OLD.place, 0
    FROM (VALUES (1), (60), (3600), (86400)) WHERE true
    ON CONFLICT DO UPDATE SET n = n - 1;
    DELETE FROM runtime_work_failure_count
    WHERE n = 0 AND (span, start, task, status, error_class, place) IN (
        SELECT column1, CAST(OLD.failed_at AS INTEGER) / column1 * column1,
               OLD.task, OLD.status, OLD.error_class, OLD.place
        FROM (VALUES (1), (60), (3600), (86400)));
END;

-- Deleting a finished item also deletes its events, and keeps the tally correct.
CREATE TRIGGER runtime_work_check_delete BEFORE DELETE ON runtime_work
BEGIN
    SELECT RAISE(ABORT, 'live work cannot be deleted: cancel it') WHERE OLD.finished_at IS NULL;
    SELECT RAISE(ABORT, 'a step cannot be deleted while its plan is live')
    WHERE OLD.claim_mode = 'planned'
      AND EXISTS (SELECT 1 FROM runtime_work WHERE work_id = OLD.parent_id AND finished_at IS NULL);
    INSERT INTO runtime_work_tally
    SELECT source_system, from_status, to_status, reason, bucket, 1, seconds
    FROM runtime_work_untallied WHERE work_id = OLD.work_id
    UNION ALL
    SELECT OLD.source_system, OLD.status, '', '', -1, 1, 0 WHERE true
    ON CONFLICT DO UPDATE SET n = n + 1, seconds = seconds + excluded.seconds;
    INSERT INTO runtime_work_task_tally
    SELECT span, iif(span = 0, 0, minute / span * span), task, from_status, to_status, bucket,
           1, seconds
    FROM runtime_work_untallied CROSS JOIN (SELECT 0 AS span UNION ALL VALUES (1), (10))
    WHERE work_id = OLD.work_id AND task <> ''
    UNION ALL
    SELECT 0, 0, OLD.task, OLD.status, '', -1, 1, 0 WHERE OLD.task <> ''
    ON CONFLICT DO UPDATE SET n = n + 1, seconds = seconds + excluded.seconds;
END;

-- Only plain SQL changes an item's task. The item then leaves the old task's count, and its past
-- stays there. The new task gets the opposite rows, as it will be given the untallied events.
CREATE TRIGGER runtime_work_task_tally_follow AFTER UPDATE OF task ON runtime_work
WHEN NEW.task IS NOT OLD.task
BEGIN
    INSERT INTO runtime_work_task_tally
    SELECT 0, 0, task, from_status, to_status, bucket, sign, sign * seconds
    FROM (SELECT from_status, to_status, bucket, seconds FROM runtime_work_untallied
          WHERE work_id = NEW.work_id
          UNION ALL
          SELECT (SELECT to_status FROM runtime_work_event
                  WHERE work_id = NEW.work_id AND to_status IS NOT NULL
                  ORDER BY event_id DESC LIMIT 1), '', -1, 0),
         (SELECT OLD.task AS task, 1 AS sign UNION ALL SELECT NEW.task, -1)
    WHERE task <> ''
    ON CONFLICT DO UPDATE SET n = n + excluded.n, seconds = seconds + excluded.seconds;
END;

CREATE TRIGGER runtime_work_delete_events AFTER DELETE ON runtime_work
BEGIN
    DELETE FROM runtime_work_event WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_checkpoint WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_effect WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_value WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_failure WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_hold WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_message WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_plan WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_spend WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_budget WHERE work_id = OLD.work_id;
    DELETE FROM runtime_work_stream WHERE work_id = OLD.work_id;
END;

CREATE TRIGGER runtime_work_event_check_insert BEFORE INSERT ON runtime_work_event
BEGIN
    SELECT CASE
        -- -1 is what SQLite shows here for an id that it has yet to assign.
        WHEN NEW.event_id <> -1 THEN RAISE(ABORT, 'events are append-only: leave event_id out')
        WHEN NOT EXISTS (SELECT 1 FROM runtime_work
                         WHERE work_id = NEW.work_id AND status = coalesce(NEW.to_status, status))
            THEN RAISE(ABORT, 'an event must agree with its work item')
        WHEN NEW.to_status IS NOT NULL AND NEW.from_status IS NOT (
                SELECT to_status FROM runtime_work_event
                WHERE work_id = NEW.work_id AND to_status IS NOT NULL
                ORDER BY event_id DESC LIMIT 1)
            THEN RAISE(ABORT, 'an event must follow from the one before')
    END;
END;

CREATE TRIGGER runtime_work_event_check_update BEFORE UPDATE ON runtime_work_event
BEGIN
    SELECT RAISE(ABORT, 'events are append-only');
END;

CREATE TRIGGER runtime_work_event_check_delete BEFORE DELETE ON runtime_work_event
BEGIN
    SELECT RAISE(ABORT, 'events are append-only')
    WHERE EXISTS (SELECT 1 FROM runtime_work WHERE work_id = OLD.work_id);
END;

-- A worklane of format 1 checks the format only when it opens a ledger. If it still runs after the
-- upgrade, these triggers recognise its writes and refuse them. They fail with a bad JSON path, not
-- with RAISE: the old process would blame a RAISE on one record, and drop it from its spool.

CREATE TRIGGER runtime_work_refuse_old_insert BEFORE INSERT ON runtime_work
WHEN NEW.policy_given IS NULL AND NEW.last_actor IS NOT NULL
     AND NEW.policy_json IS NOT NULL AND NEW.retry_policy_json IS NOT NULL
BEGIN
    SELECT json_extract('0', 'this ledger is now format 2: upgrade worklane, and restart this process');
END;

CREATE TRIGGER runtime_work_refuse_old_update BEFORE UPDATE OF updated_at ON runtime_work
WHEN CASE WHEN NEW.revision > OLD.revision
    THEN NEW.status <> NEW.recorded_status AND NEW.status_since = NEW.updated_at
    ELSE NEW.status = OLD.status
         AND (NEW.lease_expires_at, NEW.blocked, NEW.escalate_at)
             IS NOT (OLD.lease_expires_at, OLD.blocked, OLD.escalate_at)
END
BEGIN
    SELECT json_extract('0', 'this ledger is now format 2: upgrade worklane, and restart this process');
END;

CREATE TRIGGER runtime_work_refuse_old_step BEFORE INSERT ON runtime_work_event
WHEN NEW.payload_json GLOB '{"status":"recorded","journal":"' || NEW.work_id || '*'
BEGIN
    SELECT json_extract('0', 'this ledger is now format 2: upgrade worklane, and restart this process');
END;

CREATE TRIGGER runtime_work_refuse_old_state BEFORE INSERT ON runtime_work_state
WHEN NEW.name = 'last_sweep' OR NEW.name GLOB 'pruned:*'
BEGIN
    SELECT json_extract('0', 'this ledger is now format 2: upgrade worklane, and restart this process');
END;
