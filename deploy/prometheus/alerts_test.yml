# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a ledger is unwatched only once its last monitor is down
    interval: 1m
    input_series:
      - series: 'up{instance="a", job="worklane"}'
        values: 0x20
      - series: 'up{instance="b", job="worklane"}'
        values: 1x9 0x10
    alert_rule_test:
      - eval_time: 11m
        alertname: WorklaneMonitorDown
        exp_alerts: []
      - eval_time: 12m
        alertname: WorklaneMonitorDown
        exp_alerts:
          - exp_labels: {severity: critical, job: worklane}
            exp_annotations:
              summary: No monitor answers, so leases may not be expiring. Check the service.

  - name: a job that is not scraped at all counts as down
    interval: 1m
    alert_rule_test:
      - eval_time: 3m
        alertname: WorklaneMonitorDown
        exp_alerts:
          - exp_labels: {severity: critical, job: worklane}
            exp_annotations:
              summary: No monitor answers, so leases may not be expiring. Check the service.

  - name: one monitor that sweeps is enough, until it too stops
    interval: 1m
    input_series:
      - series: 'worklane_sweep_last_success_timestamp_seconds{instance="a"}'
        values: 0x20
      - series: 'worklane_sweep_last_success_timestamp_seconds{instance="b"}'
        values: 0+60x10 600x10
    alert_rule_test:
      - eval_time: 12m
        alertname: WorklaneNotSweeping
        exp_alerts: []
      - eval_time: 15m
        alertname: WorklaneNotSweeping
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No monitor has swept without a fault lately. Its log names the duty that fails.

  - name: one failed read is no alert, but a run of them is
    interval: 1m
    input_series:
      - series: 'worklane_ledger_up{instance="a"}'
        values: 1 0 1 1 0 0 0
      - series: 'worklane_ledger_up{instance="b"}'
        values: 1 0 1 1 0 0 0
    alert_rule_test:
      - eval_time: 1m
        alertname: WorklaneLedgerUnreadable
        exp_alerts: []
      - eval_time: 5m
        alertname: WorklaneLedgerUnreadable
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No monitor can read the ledger. Run `worklane doctor`.

  - name: a restart of the workers is no alert, but work that stays without one is
    interval: 1m
    input_series:
      - series: 'worklane_tasks_without_worker{instance="a"}'
        values: 0 1 1 0 2x7 0
      - series: 'worklane_tasks_without_worker{instance="b"}'
        values: 0 1 1 0 2x7 0
    alert_rule_test:
      - eval_time: 8m
        alertname: WorklaneNoWorker
        exp_alerts: []
      - eval_time: 9m
        alertname: WorklaneNoWorker
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No live worker can take some queued work. `worklane status` names its tasks.
      - eval_time: 12m
        alertname: WorklaneNoWorker
        exp_alerts: []

  - name: late renewals alert only when they persist
    interval: 1m
    input_series:
      - series: 'worklane_leases_at_risk{instance="a"}'
        values: 1 1 0 2x10
      - series: 'worklane_leases_at_risk{instance="b"}'
        values: 1 1 0 2x10
    alert_rule_test:
      - eval_time: 6m
        alertname: WorklaneLeasesAtRisk
        exp_alerts: []
      - eval_time: 8m
        alertname: WorklaneLeasesAtRisk
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Holders keep renewing late. See `worklane list --status running`.

  - name: one expiry alerts for a while, and other timeouts do not
    interval: 1m
    input_series:
      - series: 'worklane_timeouts_total{instance="a", source="control", kind="lease_expired"}'
        values: 7x4 8x30
      - series: 'worklane_timeouts_total{instance="b", source="control", kind="lease_expired"}'
        values: 7x4 8x30
      - series: 'worklane_timeouts_total{instance="a", source="control", kind="start_timeout"}'
        values: 0+1x35
    alert_rule_test:
      - eval_time: 4m
        alertname: WorklaneLeasesExpiring
        exp_alerts: []
      - eval_time: 6m
        alertname: WorklaneLeasesExpiring
        exp_alerts:
          - exp_labels: {severity: warning, source: control, kind: lease_expired}
            exp_annotations:
              summary: A holder of control work died or hung, and its lease expired.
      - eval_time: 25m
        alertname: WorklaneLeasesExpiring
        exp_alerts: []

  - name: the ageing queue is named by its ledger
    interval: 1m
    input_series:
      - series: 'worklane_oldest_age_seconds{instance="a", ledger="slow", status="queued"}'
        values: 0+60x30
      - series: 'worklane_oldest_age_seconds{instance="b", ledger="slow", status="queued"}'
        values: 0+60x30
      - series: 'worklane_oldest_age_seconds{instance="c", ledger="quick", status="queued"}'
        values: 5x30
    alert_rule_test:
      - eval_time: 20m
        alertname: WorklaneQueueAgeing
        exp_alerts: []
      - eval_time: 21m
        alertname: WorklaneQueueAgeing
        exp_alerts:
          - exp_labels: {severity: warning, ledger: slow, status: queued}
            exp_annotations:
              summary: An item has queued for 21m 0s. Is anything claiming?

  - name: a person is given longer than a system
    interval: 1m
    input_series:
      - series: 'worklane_oldest_age_seconds{instance="a", status="waiting_user"}'
        values: 3660 3660 43260
      - series: 'worklane_oldest_age_seconds{instance="a", status="waiting_external"}'
        values: 3540 3660
    alert_rule_test:
      - eval_time: 0m
        alertname: WorklaneLongExternalWait
        exp_alerts: []
      - eval_time: 1m
        alertname: WorklaneLongExternalWait
        exp_alerts:
          - exp_labels: {severity: warning, status: waiting_external}
            exp_annotations:
              summary: A system has not answered for 1h 1m 0s. See `worklane waiting`.
      - eval_time: 1m
        alertname: WorklaneLongUserWait
        exp_alerts: []
      - eval_time: 2m
        alertname: WorklaneLongUserWait
        exp_alerts:
          - exp_labels: {severity: warning, status: waiting_user}
            exp_annotations:
              summary: A person has not answered for 12h 1m 0s. See `worklane waiting`.

  - name: the failure rate is each source's own, and counts timeouts
    interval: 1m
    input_series:
      - series: 'worklane_transitions_total{instance="a", source="control", to_status="done"}'
        values: 0+6x40
      - series: 'worklane_transitions_total{instance="a", source="control", to_status="failed"}'
        values: 0+1x40
      - series: 'worklane_transitions_total{instance="a", source="control", to_status="timeout"}'
        values: 0+1x40
      - series: 'worklane_transitions_total{instance="a", source="manual", to_status="done"}'
        values: 0+90x40
      - series: 'worklane_transitions_total{instance="a", source="manual", to_status="failed"}'
        values: 0+9x40
    alert_rule_test:
      - eval_time: 35m
        alertname: WorklaneFailureRateHigh
        exp_alerts:
          - exp_labels: {severity: warning, source: control}
            exp_annotations:
              summary: Much control work ends badly. See `worklane list --status failed`.

  - name: three failures in a quiet hour are not made six by a second monitor
    interval: 1m
    input_series:
      - series: 'worklane_transitions_total{instance="a", source="control", to_status="failed"}'
        values: 0x20 3x20
      - series: 'worklane_transitions_total{instance="b", source="control", to_status="failed"}'
        values: 0x20 3x20
    alert_rule_test:
      - eval_time: 35m
        alertname: WorklaneFailureRateHigh
        exp_alerts: []

  - name: an escalation is given ten minutes to get through
    interval: 1m
    input_series:
      - series: 'worklane_undelivered_escalations{instance="a"}'
        values: 0 1x15
      - series: 'worklane_undelivered_escalations{instance="b"}'
        values: 0 1x15
    alert_rule_test:
      - eval_time: 10m
        alertname: WorklaneEscalationsUndelivered
        exp_alerts: []
      - eval_time: 11m
        alertname: WorklaneEscalationsUndelivered
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Escalations are reaching no one. The monitor's log says why.

  - name: an unknown effect is given five minutes to be reconciled, and alerts until resolved
    interval: 1m
    input_series:
      - series: 'worklane_unknown_effects{instance="a"}'
        values: 0 1x9 0x5
      - series: 'worklane_unknown_effects{instance="b"}'
        values: 0 1x9 0x5
    alert_rule_test:
      - eval_time: 5m
        alertname: WorklaneUnknownEffects
        exp_alerts: []
      - eval_time: 6m
        alertname: WorklaneUnknownEffects
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: An effect may or may not have happened. See `worklane waiting`, then resolve it.
      - eval_time: 11m
        alertname: WorklaneUnknownEffects
        exp_alerts: []

  - name: a write that fails is given two minutes
    interval: 1m
    input_series:
      - series: 'worklane_degraded{instance="a"}'
        values: 0 1x5
    alert_rule_test:
      - eval_time: 2m
        alertname: WorklaneDegraded
        exp_alerts: []
      - eval_time: 3m
        alertname: WorklaneDegraded
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Writes to the ledger are failing. See `worklane status`.

  - name: a backlog is given five minutes to drain
    interval: 1m
    input_series:
      - series: 'worklane_spool_depth{instance="a"}'
        values: 3 500x9
    alert_rule_test:
      - eval_time: 5m
        alertname: WorklaneSpoolBacklog
        exp_alerts: []
      - eval_time: 6m
        alertname: WorklaneSpoolBacklog
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The spool is not emptying. See `worklane status`.

  - name: one observation lost is too many
    interval: 1m
    input_series:
      - series: 'worklane_observations_lost_total{instance="a", reason="dropped"}'
        values: 0x5 1x5
    alert_rule_test:
      - eval_time: 5m
        alertname: WorklaneObservationsLost
        exp_alerts: []
      - eval_time: 7m
        alertname: WorklaneObservationsLost
        exp_alerts:
          - exp_labels: {severity: critical, reason: dropped}
            exp_annotations:
              summary: Observations were dropped. See `worklane status`.
