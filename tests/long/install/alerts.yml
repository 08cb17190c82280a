# SPDX-License-Identifier: MIT
# For `promtool test rules`: each alert fires for the machine that is ill, and only for that one.
rule_files: [wfq-alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'wfq_cgroups{instance="well"}', values: 9x40}
      - {series: 'wfq_cgroups{instance="ill"}', values: 9x5 stale}
      - {series: 'wfq_disk_scheduler_info{instance="well",disk="a",scheduler="wfq"}', values: 1x40}
      - {series: 'wfq_disk_scheduler_info{instance="well",disk="b",scheduler="bfq"}', values: 1x40}
      - {series: 'wfq_disk_scheduler_info{instance="ill",disk="a",scheduler="wfq"}', values: 1x5 stale}
      - {series: 'wfq_disk_scheduler_info{instance="ill",disk="a",scheduler="bfq"}', values: _x6 1x34}
      - {series: 'wfq_goal_state{instance="well",state="unreachable"}', values: 0x36 1 0x3}
      - {series: 'wfq_goal_state{instance="ill",state="unreachable"}', values: 1x37 0 1 1}
      - {series: 'wfq_goal_state{instance="well",state="adjusting"}', values: 0x36 1 0x3}
      - {series: 'wfq_goal_state{instance="ill",state="adjusting"}', values: 1x40}
      - {series: 'wfq_config_last_reload_successful{instance="well"}', values: 1x40}
      - {series: 'wfq_config_last_reload_successful{instance="ill"}', values: 0x40}
      - {series: 'wfq_probes_loaded{instance="well"}', values: 1x40}
      - {series: 'wfq_probes_loaded{instance="ill"}', values: 0x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="WfqDaemonDown",instance="ill"}', value: 1}
          - {labels: '{alertname="WfqDeselected",instance="ill"}', value: 1}
          - {labels: '{alertname="WfqGoalUnreachable",instance="ill"}', value: 1}
          - {labels: '{alertname="WfqGoalMissed",instance="ill"}', value: 1}
          - {labels: '{alertname="WfqConfigRefused",instance="ill"}', value: 1}
          - {labels: '{alertname="WfqProbesBlind",instance="ill"}', value: 1}
