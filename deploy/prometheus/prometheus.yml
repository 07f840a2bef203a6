# A whole configuration. To extend one that you have, copy `rule_files` and the job.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: worklane
    static_configs:
      # One entry for each ledger, listing all its monitors. They must differ in no label but
      # `instance`, or the rules and panels will take them for different ledgers.
      - targets: ["127.0.0.1:8747"]
        labels:
          ledger: default
