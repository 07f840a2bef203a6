# Every monitor of a ledger reports the same work, so `max without (instance)` comes before any
# sum. Each rule ends with its threshold: tune those to your workload.
groups:
  - name: worklane-monitor
    rules:
      - alert: WorklaneMonitorDown
        expr: |
          (max without (instance) (up{job="worklane"}) or 0 * absent(up{job="worklane"})) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No monitor answers, so leases may not be expiring. Check the service.

      - alert: WorklaneNotSweeping
        expr: time() - max without (instance) (worklane_sweep_last_success_timestamp_seconds) > 120
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No monitor has swept without a fault lately. Its log names the duty that fails.

      - alert: WorklaneLedgerUnreadable
        expr: max without (instance) (worklane_ledger_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No monitor can read the ledger. Run `worklane doctor`.

  - name: worklane-work
    rules:
      - alert: WorklaneLeasesAtRisk
        expr: max without (instance) (worklane_leases_at_risk) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Holders keep renewing late. See `worklane list --status running`.

      - alert: WorklaneLeasesExpiring
        expr: |
          max without (instance) (increase(worklane_timeouts_total{kind="lease_expired"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A holder of {{ $labels.source }} work died or hung, and its lease expired.

      # The delay lets a deploy restart its workers.
      - alert: WorklaneNoWorker
        expr: max without (instance) (worklane_tasks_without_worker) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No live worker can take some queued work. `worklane status` names its tasks.

      - alert: WorklaneQueueAgeing
        expr: max without (instance) (worklane_oldest_age_seconds{status="queued"}) > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: An item has queued for {{ $value | humanizeDuration }}. Is anything claiming?

      # These two fire at half of the default timeout, while there is still time to answer.
      - alert: WorklaneLongUserWait
        expr: max without (instance) (worklane_oldest_age_seconds{status="waiting_user"}) > 43200
        labels: {severity: warning}
        annotations:
          summary: A person has not answered for {{ $value | humanizeDuration }}. See `worklane waiting`.

      - alert: WorklaneLongExternalWait
        expr: max without (instance) (worklane_oldest_age_seconds{status="waiting_external"}) > 3600
        labels: {severity: warning}
        annotations:
          summary: A system has not answered for {{ $value | humanizeDuration }}. See `worklane waiting`.

      # The floor under the divisor keeps one failure in a quiet hour from reading as 100%.
      - alert: WorklaneFailureRateHigh
        expr: |
          sum without (from_status, to_status) (max without (instance) (
            increase(worklane_transitions_total{to_status=~"failed|timeout"}[30m])
          ))
          /
          clamp_min(sum without (from_status, to_status) (max without (instance) (
            increase(worklane_transitions_total{to_status=~"done|failed|timeout"}[30m])
          )), 20)
          > 0.2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Much {{ $labels.source }} work ends badly. See `worklane list --status failed`.

      - alert: WorklaneEscalationsUndelivered
        expr: max without (instance) (worklane_undelivered_escalations) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: Escalations are reaching no one. The monitor's log says why.

      # The delay gives a replay the time to reconcile one by itself.
      - alert: WorklaneUnknownEffects
        expr: max without (instance) (worklane_unknown_effects) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: An effect may or may not have happened. See `worklane waiting`, then resolve it.

      - alert: WorklaneDegraded
        expr: max without (instance) (worklane_degraded) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Writes to the ledger are failing. See `worklane status`.

      - alert: WorklaneSpoolBacklog
        expr: max without (instance) (worklane_spool_depth) > 100
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The spool is not emptying. See `worklane status`.

      - alert: WorklaneObservationsLost
        expr: max without (instance) (increase(worklane_observations_lost_total[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Observations were {{ $labels.reason }}. See `worklane status`.
