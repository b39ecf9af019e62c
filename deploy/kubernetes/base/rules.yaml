# Written by `forecast_exporter rules`. Change the configuration, not this file.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: forecast-exporter
  labels:
    app.kubernetes.io/name: forecast-exporter
spec:
  groups:
    - name: predicted_disk_free_bytes
      rules:
        - alert: DiskWillFill
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFill"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="disk_free_bytes", sla="DiskWillFill"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFill"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="DiskWillFill", alertstate="firing", forecast="disk_free_bytes", sla="DiskWillFill"}
              unless max_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFill"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="disk_free_bytes", sla="DiskWillFill"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="DiskWillFill", alertstate="firing", forecast="disk_free_bytes", sla="DiskWillFill"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="disk_free_bytes"} == 0 or forecast_exporter_sla_series{forecast="disk_free_bytes", sla="DiskWillFill", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFill"}[10m]))
            )
          for: 10m
          labels:
            forecast: disk_free_bytes
            severity: warning
            sla: DiskWillFill
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_disk_free_bytes{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              disk_free_bytes{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go below
              {{- else if gt $value 0.99 }} is over 99% likely to go below
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go below
              {{- end }}
              {{- if $limitKnown }} {{ humanize1024 $limit | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 1d{{ end }}.
              {{- if $nowKnown }} It is at {{ humanize1024 $now | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: disk_free_bytes is likely to go below its limit within 1d.
        - alert: DiskWillFill
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="DiskWillFill", alertstate="firing", forecast="disk_free_bytes", sla="DiskWillFillSoon"}
              unless max_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="DiskWillFill", alertstate="firing", forecast="disk_free_bytes", sla="DiskWillFillSoon"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="disk_free_bytes"} == 0 or forecast_exporter_sla_series{forecast="disk_free_bytes", sla="DiskWillFillSoon", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="disk_free_bytes", sla="DiskWillFillSoon"}[10m]))
            )
          for: 10m
          labels:
            forecast: disk_free_bytes
            severity: critical
            sla: DiskWillFillSoon
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_disk_free_bytes{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              disk_free_bytes{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go below
              {{- else if gt $value 0.99 }} is over 99% likely to go below
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go below
              {{- end }}
              {{- if $limitKnown }} {{ humanize1024 $limit | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 4h{{ end }}.
              {{- if $nowKnown }} It is at {{ humanize1024 $now | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: disk_free_bytes is likely to go below its limit within 4h.
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: disk_free_bytes
            sla: DiskWillFill
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: disk_free_bytes
            sla: DiskWillFillSoon
    - name: predicted_disk_free_inodes
      rules:
        - alert: InodesWillRunOut
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="disk_free_inodes", sla="InodesWillRunOut"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="disk_free_inodes", sla="InodesWillRunOut"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="disk_free_inodes", sla="InodesWillRunOut"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="InodesWillRunOut", alertstate="firing", forecast="disk_free_inodes", sla="InodesWillRunOut"}
              unless max_over_time(predicted_breach_probability{forecast="disk_free_inodes", sla="InodesWillRunOut"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="disk_free_inodes", sla="InodesWillRunOut"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="InodesWillRunOut", alertstate="firing", forecast="disk_free_inodes", sla="InodesWillRunOut"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="disk_free_inodes"} == 0 or forecast_exporter_sla_series{forecast="disk_free_inodes", sla="InodesWillRunOut", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="disk_free_inodes", sla="InodesWillRunOut"}[10m]))
            )
          for: 10m
          labels:
            forecast: disk_free_inodes
            severity: warning
            sla: InodesWillRunOut
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_disk_free_inodes{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              disk_free_inodes{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go below
              {{- else if gt $value 0.99 }} is over 99% likely to go below
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go below
              {{- end }}
              {{- if $limitKnown }} {{ if or (ge $limit 1e6) (le $limit -1e6) }}{{ humanize $limit }}
                {{- else if or (ge $limit 1e6) (le $limit -1e6) }}{{ printf "%.0f" $limit }}
                {{- else }}{{ printf "%.6g" $limit }}{{ end }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 1d{{ end }}.
              {{- if $nowKnown }} It is at {{ if or (ge $now 1e6) (le $now -1e6) }}{{ humanize $now }}
                {{- else if or (ge $now 1e4) (le $now -1e4) }}{{ printf "%.0f" $now }}
                {{- else }}{{ printf "%.4g" $now }}{{ end }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: disk_free_inodes is likely to go below its limit within 1d.
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: disk_free_inodes
            sla: InodesWillRunOut
    - name: predicted_memory_used_bytes
      rules:
        - alert: MemoryWillRunOut
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="MemoryWillRunOut", alertstate="firing", forecast="memory_used_bytes", sla="MemoryWillRunOut"}
              unless max_over_time(predicted_breach_probability{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="MemoryWillRunOut", alertstate="firing", forecast="memory_used_bytes", sla="MemoryWillRunOut"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="memory_used_bytes"} == 0 or forecast_exporter_sla_series{forecast="memory_used_bytes", sla="MemoryWillRunOut", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="memory_used_bytes", sla="MemoryWillRunOut"}[10m]))
            )
          for: 10m
          labels:
            forecast: memory_used_bytes
            severity: warning
            sla: MemoryWillRunOut
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_memory_used_bytes{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              memory_used_bytes{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go above
              {{- else if gt $value 0.99 }} is over 99% likely to go above
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go above
              {{- end }}
              {{- if $limitKnown }} {{ humanize1024 $limit | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 6h{{ end }}.
              {{- if $nowKnown }} It is at {{ humanize1024 $now | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: memory_used_bytes is likely to go above its limit within 6h.
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: memory_used_bytes
            sla: MemoryWillRunOut
    - name: predicted_node_free_bytes
      rules:
        - alert: NodeWillEvictPods
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="node_free_bytes", sla="NodeWillEvictPods"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="node_free_bytes", sla="NodeWillEvictPods"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="node_free_bytes", sla="NodeWillEvictPods"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="NodeWillEvictPods", alertstate="firing", forecast="node_free_bytes", sla="NodeWillEvictPods"}
              unless max_over_time(predicted_breach_probability{forecast="node_free_bytes", sla="NodeWillEvictPods"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="node_free_bytes", sla="NodeWillEvictPods"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="NodeWillEvictPods", alertstate="firing", forecast="node_free_bytes", sla="NodeWillEvictPods"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="node_free_bytes"} == 0 or forecast_exporter_sla_series{forecast="node_free_bytes", sla="NodeWillEvictPods", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="node_free_bytes", sla="NodeWillEvictPods"}[10m]))
            )
          for: 10m
          labels:
            forecast: node_free_bytes
            severity: warning
            sla: NodeWillEvictPods
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_node_free_bytes{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              node_free_bytes{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go below
              {{- else if gt $value 0.99 }} is over 99% likely to go below
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go below
              {{- end }}
              {{- if $limitKnown }} {{ humanize1024 $limit | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 6h{{ end }}.
              {{- if $nowKnown }} It is at {{ humanize1024 $now | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: node_free_bytes is likely to go below its limit within 6h.
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: node_free_bytes
            sla: NodeWillEvictPods
    - name: predicted_volume_free_bytes
      rules:
        - alert: VolumeWillFill
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFill"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="volume_free_bytes", sla="VolumeWillFill"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFill"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="VolumeWillFill", alertstate="firing", forecast="volume_free_bytes", sla="VolumeWillFill"}
              unless max_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFill"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="volume_free_bytes", sla="VolumeWillFill"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="VolumeWillFill", alertstate="firing", forecast="volume_free_bytes", sla="VolumeWillFill"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="volume_free_bytes"} == 0 or forecast_exporter_sla_series{forecast="volume_free_bytes", sla="VolumeWillFill", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFill"}[10m]))
            )
          for: 10m
          labels:
            forecast: volume_free_bytes
            severity: warning
            sla: VolumeWillFill
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_volume_free_bytes{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              volume_free_bytes{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go below
              {{- else if gt $value 0.99 }} is over 99% likely to go below
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go below
              {{- end }}
              {{- if $limitKnown }} {{ humanize1024 $limit | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 1d{{ end }}.
              {{- if $nowKnown }} It is at {{ humanize1024 $now | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: volume_free_bytes is likely to go below its limit within 1d.
        - alert: VolumeWillFill
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFillSoon"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="volume_free_bytes", sla="VolumeWillFillSoon"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFillSoon"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="VolumeWillFill", alertstate="firing", forecast="volume_free_bytes", sla="VolumeWillFillSoon"}
              unless max_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFillSoon"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="volume_free_bytes", sla="VolumeWillFillSoon"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="VolumeWillFill", alertstate="firing", forecast="volume_free_bytes", sla="VolumeWillFillSoon"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="volume_free_bytes"} == 0 or forecast_exporter_sla_series{forecast="volume_free_bytes", sla="VolumeWillFillSoon", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="volume_free_bytes", sla="VolumeWillFillSoon"}[10m]))
            )
          for: 10m
          labels:
            forecast: volume_free_bytes
            severity: critical
            sla: VolumeWillFillSoon
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_volume_free_bytes{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              volume_free_bytes{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go below
              {{- else if gt $value 0.99 }} is over 99% likely to go below
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go below
              {{- end }}
              {{- if $limitKnown }} {{ humanize1024 $limit | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 4h{{ end }}.
              {{- if $nowKnown }} It is at {{ humanize1024 $now | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: volume_free_bytes is likely to go below its limit within 4h.
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: volume_free_bytes
            sla: VolumeWillFill
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: volume_free_bytes
            sla: VolumeWillFillSoon
    - name: predicted_workload_memory_ratio
      rules:
        - alert: WorkloadWillRunOutOfMemory
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="WorkloadWillRunOutOfMemory", alertstate="firing", forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"}
              unless max_over_time(predicted_breach_probability{forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"}[1h]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="WorkloadWillRunOutOfMemory", alertstate="firing", forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="workload_memory_ratio"} == 0 or forecast_exporter_sla_series{forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="workload_memory_ratio", sla="WorkloadWillRunOutOfMemory"}[10m]))
            )
          for: 10m
          labels:
            forecast: workload_memory_ratio
            severity: warning
            sla: WorkloadWillRunOutOfMemory
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_workload_memory_ratio{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              workload_memory_ratio{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go above
              {{- else if gt $value 0.99 }} is over 99% likely to go above
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go above
              {{- end }}
              {{- if $limitKnown }} {{ humanizePercentage $limit }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 6h{{ end }}.
              {{- if $nowKnown }} It is at {{ humanizePercentage $now }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: workload_memory_ratio is likely to go above its limit within 6h.
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: workload_memory_ratio
            sla: WorkloadWillRunOutOfMemory
    - name: predicted_cluster_requested_ratio
      rules:
        - alert: ClusterWillBeFull
          expr: |-
            max without () (last_over_time(predicted_breach_probability{forecast="cluster_requested_ratio", sla="ClusterWillBeFull"}[10m])) >= 0.8
            unless last_over_time(predicted_breach_suppressed{forecast="cluster_requested_ratio", sla="ClusterWillBeFull"}[10m]) == 1
            or
            (
              max without () (last_over_time(predicted_breach_probability{forecast="cluster_requested_ratio", sla="ClusterWillBeFull"}[20m]))
              and ignoring (alertstate, alertname, alertgroup, severity)
              ALERTS{alertname="ClusterWillBeFull", alertstate="firing", forecast="cluster_requested_ratio", sla="ClusterWillBeFull"}
              unless max_over_time(predicted_breach_probability{forecast="cluster_requested_ratio", sla="ClusterWillBeFull"}[10m]) < 0.6
              unless min_over_time(predicted_breach_suppressed{forecast="cluster_requested_ratio", sla="ClusterWillBeFull"}[10m]) == 1
            )
            or
            (
              0.8 * max without (alertstate, alertname, alertgroup, severity) (ALERTS{alertname="ClusterWillBeFull", alertstate="firing", forecast="cluster_requested_ratio", sla="ClusterWillBeFull"})
              and on () (forecast_exporter_last_success_timestamp_seconds{forecast="cluster_requested_ratio"} == 0 or forecast_exporter_sla_series{forecast="cluster_requested_ratio", sla="ClusterWillBeFull", state="threshold_unavailable"} > 0)
              unless ignoring (alertstate, alertname, alertgroup, severity)
              max without () (last_over_time(predicted_breach_probability{forecast="cluster_requested_ratio", sla="ClusterWillBeFull"}[10m]))
            )
          for: 10m
          labels:
            forecast: cluster_requested_ratio
            severity: warning
            sla: ClusterWillBeFull
          annotations:
            description: |-
              {{- /* Go through the series' own labels, without those that the ruler has added. */}}
              {{- $matchers := "" }}{{ $series := "" }}{{ $words := "" }}
              {{- range $name, $text := $labels }}
                {{- $added := or (eq $name "alertname" "alertgroup" "severity") (eq $text (index $externalLabels $name)) }}
                {{- if not (and $labels.alertname $added) }}
                  {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
                  {{- if not (eq $name "forecast" "sla") }}
                    {{- $series = printf "%s%s=%q," $series $name $text }}
                    {{- $words = printf "%s %s=%q" $words $name $text }}
                  {{- end }}
                {{- end }}
              {{- end }}
              {{- /* Read its other gauges. A restarted exporter has none until it has loaded the series. */}}
              {{- $limit := 0.0 }}{{ $limitKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_breach_threshold{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $limit = .Value }}{{ $limitKnown = true }}{{ end }}
              {{- end }}
              {{- $left := 0.0 }}{{ $leftKnown := false }}
              {{- range query (printf "max without () (last_over_time(predicted_time_to_breach_seconds{%s}[10m]))" $matchers) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $left = .Value }}{{ $leftKnown = true }}{{ end }}
              {{- end }}
              {{- $now := 0.0 }}{{ $nowKnown := false }}
              {{- range query (printf "max without () (last_over_time(observed_cluster_requested_ratio{%s}[10m]))" $series) }}
                {{- $same := true }}
                {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
                {{- if $same }}{{ $now = .Value }}{{ $nowKnown = true }}{{ end }}
              {{- end }}
              {{- $reached := and $leftKnown (eq $left 0.0) -}}
              cluster_requested_ratio{{ $words }}
              {{- if $reached }} has reached its limit of
              {{- else if not $leftKnown }} was likely to go above
              {{- else if gt $value 0.99 }} is over 99% likely to go above
              {{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go above
              {{- end }}
              {{- if $limitKnown }} {{ humanizePercentage $limit }}{{ else }} its limit{{ end }}
              {{- if not $reached }} within 1d{{ end }}.
              {{- if $nowKnown }} It is at {{ humanizePercentage $now }} now.{{ end }}
              {{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
                {{- /* Templates cannot divide, so a query does. */}}
                {{- $seconds := 86400 }}{{ $unit := "days" }}
                {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
                {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
                {{- if lt $left 90.0 }} a minute.
                {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
                {{- end }}
                {{- end }}
              {{- end }}
            summary: cluster_requested_ratio is likely to go above its limit within 1d.
        - record: forecast_exporter:sla_rule:info
          expr: vector(1)
          labels:
            forecast: cluster_requested_ratio
            sla: ClusterWillBeFull
    - name: forecast_exporter
      rules:
        - alert: ForecastExporterDown
          expr: |-
            (up == 0 and on (job) (last_over_time(forecast_exporter_build_info[1h]) or ALERTS{alertname="ForecastExporterDown"}))
            or absent(forecast_exporter_build_info) unless on () (up == 0 and on (job) (last_over_time(forecast_exporter_build_info[1h]) or ALERTS{alertname="ForecastExporterDown"}))
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: forecast_exporter is down, so nothing warns of a coming breach.
        - alert: ForecastShardMissing
          expr: count by (job) (group by (job, shard) (forecast_exporter_shards)) < max by (job) (forecast_exporter_shards)
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: Only {{ $value }} of forecast_exporter's shards are scraped, so some series have no forecast.
        - alert: ForecastStale
          expr: |-
            time() - forecast_exporter_last_success_timestamp_seconds > 3 * forecast_exporter_step_seconds + 60
            unless changes(forecast_exporter_load_progress_total[10m]) > 0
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
        - alert: ForecastHistoryMissing
          expr: sum without (reason) (forecast_exporter_history_missing_ratio{reason!="retention"}) >= 0.1
          for: 1h
          labels:
            severity: warning
          annotations:
            summary: The forecast {{ $labels.forecast }} lacks {{ humanizePercentage $value }} of its history, which its source fails to give. The exporter's page says why.
        - alert: ForecastEmpty
          expr: sum by (forecast) (forecast_exporter_series{state="forecast"}) == 0
          for: 1h
          labels:
            severity: warning
          annotations:
            summary: The forecast {{ $labels.forecast }} has no series. The exporter's page says why.
        - alert: ForecastOverMaxSeries
          expr: forecast_exporter_series{reason="max_series"} > 0
          for: 1h
          labels:
            severity: warning
          annotations:
            summary: '{{ $value }} series of the forecast {{ $labels.forecast }} are left out by max_series.'
        - alert: ForecastThresholdMissing
          expr: |-
            sum by (forecast, sla) (forecast_exporter_sla_series{state="assessed"}) == 0
            and sum by (forecast, sla) (forecast_exporter_sla_series{state=~"threshold_.+"}) > 0
          for: 1h
          labels:
            severity: warning
          annotations:
            summary: The SLA {{ $labels.sla }} of {{ $labels.forecast }} can never fire, as no series has a usable threshold.
        - alert: ForecastSeriesUnwatched
          expr: sum by (forecast, sla) (forecast_exporter_sla_unwatched_series) / (sum by (forecast, sla) (forecast_exporter_sla_unwatched_series) + sum by (forecast, sla) (forecast_exporter_sla_series{state="assessed"})) >= 0.05
          for: 1h
          labels:
            severity: warning
          annotations:
            summary: The SLA {{ $labels.sla }} of {{ $labels.forecast }} cannot warn of {{ humanizePercentage $value }} of its series. The exporter's page says why.
        - alert: ForecastRuleMissing
          expr: group by (forecast, sla) (forecast_exporter_sla_series) unless on (forecast, sla) last_over_time(forecast_exporter:sla_rule:info[10m])
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: The SLA {{ $labels.sla }} of {{ $labels.forecast }} can never fire, as no rule is loaded for it. Run forecast_exporter rules again, and load what it prints.
        - alert: ForecastPlanFailing
          expr: |-
            sum by (plan) (forecast_exporter_plan_series{state="planned"}) == 0
            or min by (plan) (forecast_exporter_plan_last_query_successful) == 0
          for: 30m
          labels:
            severity: warning
          annotations:
            summary: The plan {{ $labels.plan }} lacks its demand or its current replicas. The exporter's page says why.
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
