# Written by `forecast_exporter rules`. Change the configuration, not this file.
groups:
  - name: predicted_disk_free_bytes
    rules:
      - alert: DiskWillFill
        expr: |-
          max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFill"}[10m])) >= 0.8
          or
          (
            max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFill"}[10m])) >= 0.6
            and ignoring (alertname, alertstate, severity)
            ALERTS{alertname="DiskWillFill", alertstate="firing", forecast="disk_free_bytes", sla="DiskWillFill"}
          )
        for: 10m
        keep_firing_for: 10m
        labels:
          forecast: disk_free_bytes
          severity: warning
          sla: DiskWillFill
        annotations:
          description: 'disk_free_bytes{{ range $name, $text := $labels }}{{ if and (ne $name "forecast") (ne $name "sla") }} {{ $name }}={{ printf "%q" $text }}{{ end }}{{ end }} is {{ humanizePercentage $value }} likely to go below {{ $matchers := "" }}{{ range $name, $text := $labels }}{{ $matchers = printf "%s%s=%q," $matchers $name $text }}{{ end }}{{ range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}{{ if eq (len .Labels) (len $labels) }}{{ printf "%.6g" .Value }}{{ end }}{{ end }} within 1d.{{ $matchers := "" }}{{ range $name, $text := $labels }}{{ $matchers = printf "%s%s=%q," $matchers $name $text }}{{ end }}{{ range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}{{ if eq (len .Labels) (len $labels) }}{{ if eq .Value 0.0 }} It is in breach now.{{ else if lt .Value 1e12 }} Time left: about {{ humanizeDuration .Value }}.{{ end }}{{ end }}{{ end }}'
          summary: disk_free_bytes is likely to go below its limit within 1d.
      - alert: DiskWillFill
        expr: |-
          max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[10m])) >= 0.8
          or
          (
            max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[10m])) >= 0.6
            and ignoring (alertname, alertstate, severity)
            ALERTS{alertname="DiskWillFill", alertstate="firing", forecast="disk_free_bytes", sla="DiskWillFillSoon"}
          )
        for: 10m
        keep_firing_for: 10m
        labels:
          forecast: disk_free_bytes
          severity: critical
          sla: DiskWillFillSoon
        annotations:
          description: 'disk_free_bytes{{ range $name, $text := $labels }}{{ if and (ne $name "forecast") (ne $name "sla") }} {{ $name }}={{ printf "%q" $text }}{{ end }}{{ end }} is {{ humanizePercentage $value }} likely to go below {{ $matchers := "" }}{{ range $name, $text := $labels }}{{ $matchers = printf "%s%s=%q," $matchers $name $text }}{{ end }}{{ range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}{{ if eq (len .Labels) (len $labels) }}{{ printf "%.6g" .Value }}{{ end }}{{ end }} within 4h.{{ $matchers := "" }}{{ range $name, $text := $labels }}{{ $matchers = printf "%s%s=%q," $matchers $name $text }}{{ end }}{{ range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}{{ if eq (len .Labels) (len $labels) }}{{ if eq .Value 0.0 }} It is in breach now.{{ else if lt .Value 1e12 }} Time left: about {{ humanizeDuration .Value }}.{{ end }}{{ end }}{{ end }}'
          summary: disk_free_bytes is likely to go below its limit within 4h.
  - name: predicted_memory_used_bytes
    rules:
      - alert: MemoryWillRunOut
        expr: |-
          max without () (last_over_time(predicted_breach_probability{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[10m])) >= 0.8
          or
          (
            max without () (last_over_time(predicted_breach_probability{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[10m])) >= 0.6
            and ignoring (alertname, alertstate, severity)
            ALERTS{alertname="MemoryWillRunOut", alertstate="firing", forecast="memory_used_bytes", sla="MemoryWillRunOut"}
          )
        for: 10m
        keep_firing_for: 10m
        labels:
          forecast: memory_used_bytes
          severity: warning
          sla: MemoryWillRunOut
        annotations:
          description: 'memory_used_bytes{{ range $name, $text := $labels }}{{ if and (ne $name "forecast") (ne $name "sla") }} {{ $name }}={{ printf "%q" $text }}{{ end }}{{ end }} is {{ humanizePercentage $value }} likely to go above {{ $matchers := "" }}{{ range $name, $text := $labels }}{{ $matchers = printf "%s%s=%q," $matchers $name $text }}{{ end }}{{ range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}{{ if eq (len .Labels) (len $labels) }}{{ printf "%.6g" .Value }}{{ end }}{{ end }} within 6h.{{ $matchers := "" }}{{ range $name, $text := $labels }}{{ $matchers = printf "%s%s=%q," $matchers $name $text }}{{ end }}{{ range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}{{ if eq (len .Labels) (len $labels) }}{{ if eq .Value 0.0 }} It is in breach now.{{ else if lt .Value 1e12 }} Time left: about {{ humanizeDuration .Value }}.{{ end }}{{ end }}{{ end }}'
          summary: memory_used_bytes is likely to go above its limit within 6h.
  - name: predicted_network_receive_bytes_per_second
    rules:
      - alert: UnusualTraffic
        expr: |-
          (
            max without () (last_over_time(observed_network_receive_bytes_per_second[10m]))
            > ignoring (horizon, confidence)
            last_over_time(predicted_network_receive_bytes_per_second_upper{horizon="1h", confidence="0.995"}[10m] offset 1h)
          or
            max without () (last_over_time(observed_network_receive_bytes_per_second[10m]))
            < ignoring (horizon, confidence)
            last_over_time(predicted_network_receive_bytes_per_second_lower{horizon="1h", confidence="0.995"}[10m] offset 1h)
          )
          unless on () (forecast_exporter_last_query_successful{forecast="network_receive_bytes_per_second"} == 0 or forecast_exporter_last_query_successful{forecast="network_receive_bytes_per_second"} offset 1h == 0)
        for: 15m
        keep_firing_for: 10m
        labels:
          forecast: network_receive_bytes_per_second
          severity: info
        annotations:
          description: network_receive_bytes_per_second{{ range $name, $text := $labels }}{{ if and (ne $name "forecast") (ne $name "sla") }} {{ $name }}={{ printf "%q" $text }}{{ end }}{{ end }} is {{ printf "%.6g" $value }}, outside the 99.5% band that was forecast 1h earlier.
          summary: network_receive_bytes_per_second is outside its forecast band.
  - name: forecast_exporter
    rules:
      - alert: ForecastExporterDown
        expr: |-
          (up == 0 and on (job) last_over_time(forecast_exporter_build_info[1h]))
          or absent(forecast_exporter_build_info)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: forecast_exporter is down, so nothing warns of a coming breach.
      - alert: ForecastStale
        expr: time() - forecast_exporter_last_success_timestamp_seconds > 3 * forecast_exporter_step_seconds + 60
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The forecast {{ $labels.forecast }} has not been renewed for more than three of its steps.
      - alert: ForecastSourceFailing
        expr: forecast_exporter_last_query_successful == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A query of the forecast {{ $labels.forecast }} keeps failing. The exporter's log has the cause.
      - alert: ForecastEmpty
        expr: sum by (forecast) (forecast_exporter_series{state="forecast"}) == 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: The forecast {{ $labels.forecast }} has no series. The exporter's page says why.
      - alert: ForecastConfigReloadFailed
        expr: forecast_exporter_config_last_reload_successful == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: forecast_exporter refused its new configuration, and still runs the old one.
      - alert: ForecastBandsMissing
        expr: |-
          (forecast_exporter_band_coverage_ratio{confidence="0.9"} < 0.7)
          and ignoring (confidence) forecast_exporter_scored_forecasts_total >= 200
        for: 6h
        labels:
          severity: warning
        annotations:
          summary: Only {{ humanizePercentage $value }} of actual values fall in the {{ $labels.confidence }} band of {{ $labels.forecast }}, {{ $labels.horizon }} ahead.
