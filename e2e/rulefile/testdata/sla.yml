rule_files: [rules.yml]
tests:
  - name: fires after its delay, for the likely series only, and resolves
    input_series:
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="a"}', values: 0.85x29 0.1x30}
      - {series: 'predicted_breach_threshold{forecast="disk", sla="DiskFull", disk="a"}', values: 100x60}
      - {series: 'predicted_time_to_breach_seconds{forecast="disk", sla="DiskFull", disk="a"}', values: 2400x60}
      - {series: 'observed_disk{disk="a"}', values: 92.3456x60}
      - {series: 'observed_disk{disk="a", part="1"}', values: 5x60}
      # Its labels include all of the first one's.
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="a", part="1"}', values: 0.79x60}
      - {series: 'predicted_breach_threshold{forecast="disk", sla="DiskFull", disk="a", part="1"}', values: 7x60}
      - {series: 'predicted_time_to_breach_seconds{forecast="disk", sla="DiskFull", disk="a", part="1"}', values: 60x60}
    alert_rule_test:
      - {eval_time: 9m, alertname: DiskFull}
      - eval_time: 10m
        alertname: DiskFull
        exp_alerts:
          - exp_labels: {forecast: disk, sla: DiskFull, disk: a, severity: page}
            exp_annotations:
              summary: disk is likely to go above its limit within 1h.
              description: 'disk disk="a" is 85% likely to go above 100 within 1h. It is at 92.35 now. Time left: about 40 minutes.'
      - eval_time: 35m
        alertname: DiskFull
        exp_alerts:
          - exp_labels: {forecast: disk, sla: DiskFull, disk: a, severity: page}
            exp_annotations:
              summary: disk is likely to go above its limit within 1h.
              description: 'disk disk="a" is 10% likely to go above 100 within 1h. It is at 92.35 now. Time left: about 40 minutes.'
      - {eval_time: 41m, alertname: DiskFull}

  - name: says so when the limit is already broken
    input_series:
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="\"}%s"}', values: 1x20}
      - {series: 'predicted_breach_threshold{forecast="disk", sla="DiskFull", disk="\"}%s"}', values: 100x20}
      - {series: 'predicted_time_to_breach_seconds{forecast="disk", sla="DiskFull", disk="\"}%s"}', values: 0x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: DiskFull
        exp_alerts:
          - exp_labels: {forecast: disk, sla: DiskFull, disk: '"}%s', severity: page}
            exp_annotations:
              summary: disk is likely to go above its limit within 1h.
              description: 'disk disk="\"}%s" has reached its limit of 100.'

  - name: stays on while the chance hovers, dips for a step, or is missing during a restart
    input_series:
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="hovers"}', values: 0.81x14 0.79x29 0.81x4 0.7x40}
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="dips"}', values: 0.9x29 0.1x4 0.9x55}
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="restarts"}', values: 0.9x4 stale _x3 0.9x20 stale _x14 0.9x50}
    promql_expr_test:
      # Firing at each of the 76 minutes from 10m on.
      - expr: sum by (disk) (count_over_time(ALERTS{alertname="DiskFull", alertstate="firing"}[2h]))
        eval_time: 85m
        exp_samples:
          - {labels: '{disk="hovers"}', value: 76}
          - {labels: '{disk="dips"}', value: 76}
          - {labels: '{disk="restarts"}', value: 76}

  - name: stays on until a restarted exporter has got to its series, and no longer
    input_series:
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="late"}', values: 0.9x15 stale _x44 0.9x30}
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="mended"}', values: 0.9x15 stale _x4 0.1x70}
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="gone"}', values: 0.9x15 stale}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="disk", instance="old"}', values: 1x15 stale}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="disk", instance="new"}', values: _x18 0x44 1x30}
    promql_expr_test:
      - expr: sum by (disk) (count_over_time(ALERTS{alertname="DiskFull", alertstate="firing"}[2h]))
        eval_time: 85m
        exp_samples:
          - {labels: '{disk="late"}', value: 76}
          - {labels: '{disk="mended"}', value: 15}
          - {labels: '{disk="gone"}', value: 53}
    alert_rule_test:
      - eval_time: 55m
        alertname: DiskFull
        exp_alerts:
          - exp_labels: {forecast: disk, sla: DiskFull, disk: late, severity: page}
            exp_annotations:
              summary: disk is likely to go above its limit within 1h.
              description: disk disk="late" was likely to go above its limit within 1h.
          - exp_labels: {forecast: disk, sla: DiskFull, disk: gone, severity: page}
            exp_annotations:
              summary: disk is likely to go above its limit within 1h.
              description: disk disk="gone" was likely to go above its limit within 1h.

  - name: keeps users' text as text
    input_series:
      - {series: 'predicted_breach_probability{forecast="disk", sla="a\"} or {{ $value }} \\", disk="a"}', values: 0.9x5}
    alert_rule_test:
      - eval_time: 1m
        alertname: 'Odd: "name"'
        exp_alerts:
          - exp_labels: {forecast: disk, sla: 'a"} or {{ $value }} \', disk: a, team: '{{ query `up` }} #: {'}
            exp_annotations: {summary: "{{ broken\n- x", description: '{a} and {{ $value }}'}

  - name: holds while its threshold cannot be read
    input_series:
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="a"}', values: 0.9x15 stale}
      - {series: 'forecast_exporter_sla_series{forecast="disk", sla="DiskFull", state="threshold_unavailable"}', values: 0x15 1x50 0x20}
    promql_expr_test:
      - {eval_time: 65m, expr: 'count(ALERTS{alertname="DiskFull", alertstate="firing"})', exp_samples: [{value: 1}]}
      - {eval_time: 70m, expr: 'count(ALERTS{alertname="DiskFull"})'}

  - name: fires only while only_if holds, and rides out a short lapse
    input_series:
      - {series: 'predicted_breach_probability{forecast="disk", sla="DiskFull", disk="a"}', values: 0.9x90}
      - {series: 'predicted_breach_suppressed{forecast="disk", sla="DiskFull", disk="a"}', values: 1x19 0x19 1x4 0x14 1x30}
    promql_expr_test:
      # From 30m to 68m.
      - {eval_time: 90m, expr: 'sum(count_over_time(ALERTS{alertname="DiskFull", alertstate="firing"}[2h]))', exp_samples: [{value: 39}]}
