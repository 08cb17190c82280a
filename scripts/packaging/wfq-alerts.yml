# SPDX-License-Identifier: MIT
# Prometheus alerts on the metrics of `wfqctl daemon`. They work under any job name.
groups:
  - name: wfq
    rules:
      - alert: WfqDaemonDown
        expr: last_over_time(wfq_cgroups[1d]) unless wfq_cgroups
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "wfq's daemon on {{ $labels.instance }} is down, so IOWeight= does nothing"
          description: See `systemctl status wfq`.

      - alert: WfqDeselected
        expr: >-
          wfq_disk_scheduler_info{scheduler!="wfq"}
          and ignoring (scheduler) last_over_time(wfq_disk_scheduler_info{scheduler="wfq"}[1d])
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.disk }} on {{ $labels.instance }} went from wfq to {{ $labels.scheduler }}"
          description: Run `wfqctl doctor`, and `dkms status wfq` after a kernel upgrade.

      - alert: WfqGoalUnreachable
        # An unreachable goal is tried again now and then, which must not reset the alert.
        expr: avg_over_time(wfq_goal_state{state="unreachable"}[5m]) > 0.5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No weight meets the goal of {{ $labels.name }} on {{ $labels.instance }}"
          description: See `wfqctl daemon --status`. Lower the goal, or move load off the disk.

      - alert: WfqGoalMissed
        expr: avg_over_time(wfq_goal_state{state="adjusting"}[15m]) > 0.25
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.name }} on {{ $labels.instance }} keeps missing its goal"
          description: Give it a `weight` beside the goal, as the least that it is given.

      - alert: WfqConfigRefused
        expr: wfq_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "wfq's daemon on {{ $labels.instance }} refused its file, and would not restart"
          description: The line and the cause are in `journalctl -u wfq`.

      - alert: WfqProbesBlind
        expr: >-
          wfq_probes_loaded == 0
          or rate(wfq_probes_dropped_requests_total{kind="uncounted"}[5m]) > 10
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "wfq's figures for {{ $labels.instance }} leave requests out"
          description: Weights still work. See `journalctl -u wfq`.
