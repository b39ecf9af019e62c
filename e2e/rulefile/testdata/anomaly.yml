rule_files: [rules.yml]
tests:
  - name: compares a value with the band that was forecast for it, not with the newest band
    input_series:
      - {series: 'observed_requests{service="surge"}', values: 10x69 50x60}
      - {series: 'predicted_requests_upper{service="surge", horizon="1h", confidence="0.995"}', values: 20x69 90x60}
      - {series: 'observed_requests{service="foreseen"}', values: 10x69 50x60}
      - {series: 'predicted_requests_upper{service="foreseen", horizon="1h", confidence="0.995"}', values: 20x9 60x59 20x60}
      - {series: 'observed_requests{service="outage"}', values: 10x69 0x19 10x40}
      - {series: 'predicted_requests_lower{service="outage", horizon="1h", confidence="0.995"}', values: 5x130}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="requests"}', values: 0+60x130}
      - {series: 'forecast_exporter_step_seconds{forecast="requests"}', values: 300x130}
    alert_rule_test:
      - {eval_time: 84m, alertname: ForecastAnomaly}
      - eval_time: 85m
        alertname: ForecastAnomaly
        exp_alerts:
          - &surge
            exp_labels: {forecast: requests, service: surge}
            exp_annotations:
              summary: requests is outside its forecast band.
              description: requests service="surge" is 50, outside the 99.5% band that was forecast 1h earlier.
          - exp_labels: {forecast: requests, service: outage}
            exp_annotations:
              summary: requests is outside its forecast band.
              description: requests service="outage" is 0, outside the 99.5% band that was forecast 1h earlier.
      - {eval_time: 110m, alertname: ForecastAnomaly, exp_alerts: [*surge]}

  - name: is silent while the gauges stand still
    input_series:
      - {series: 'observed_requests{service="a"}', values: 10x120}
      - {series: 'predicted_requests_lower{service="a", horizon="1h", confidence="0.995"}', values: 5x19 15x100}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="requests"}', values: 0+60x69 4140x50}
      - {series: 'forecast_exporter_step_seconds{forecast="requests"}', values: 300x120}
    alert_rule_test:
      - {eval_time: 110m, alertname: ForecastAnomaly}

  - name: a stale shard does not silence a series whose band still moves
    input_series:
      - {series: 'observed_requests{service="a"}', values: 50x120}
      - {series: 'predicted_requests_upper{service="a", horizon="1h", confidence="0.995"}', values: 20+0.1x120}
      - {series: 'observed_requests{service="b"}', values: 50x120}
      - {series: 'predicted_requests_upper{service="b", horizon="1h", confidence="0.995"}', values: 20x120}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="requests", instance="0"}', values: 0+60x120}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="requests", instance="1"}', values: 0x120}
      - {series: 'forecast_exporter_step_seconds{forecast="requests", instance="0"}', values: 300x120}
      - {series: 'forecast_exporter_step_seconds{forecast="requests", instance="1"}', values: 300x120}
    promql_expr_test:
      - eval_time: 110m
        expr: count by (service) (ALERTS{alertname="ForecastAnomaly"})
        exp_samples: [{labels: '{service="a"}', value: 1}]

  - name: the score's alert says what happened, whatever another shard does
    input_series:
      - {series: 'predicted_anomaly_score{forecast="orders", is="low"}', values: 3}
      - {series: 'predicted_anomaly_baseline{forecast="orders", is="low"}', values: 840.3}
      - {series: 'predicted_anomaly_start_timestamp_seconds{forecast="orders", is="low"}', values: 1772456700}
      - {series: 'observed_orders{is="low"}', values: 319}
      - {series: 'predicted_anomaly_score{forecast="orders", is="high"}', values: 1}
      - {series: 'predicted_anomaly_baseline{forecast="orders", is="high"}', values: 100}
      - {series: 'observed_orders{is="high"}', values: 5012}
      - {series: 'predicted_anomaly_score{forecast="orders", is="new"}', values: 100}
      - {series: 'predicted_anomaly_baseline{forecast="orders", is="new"}', values: 0}
      - {series: 'observed_orders{is="new"}', values: 0.25}
      - {series: 'predicted_anomaly_score{forecast="orders", is="gone"}', values: 2}
      - {series: 'predicted_anomaly_start_timestamp_seconds{forecast="orders", is="gone"}', values: 1772409600}
      - {series: 'predicted_anomaly_score{forecast="orders", is="well"}', values: 0.99}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="orders"}', values: -9000}
      - {series: 'forecast_exporter_step_seconds{forecast="orders"}', values: 300}
    alert_rule_test:
      - eval_time: 1m
        alertname: Unusual
        exp_alerts:
          - exp_labels: {forecast: orders, severity: info, is: low}
            exp_annotations:
              summary: &summary orders is not behaving as usual.
              description: orders is="low" is 62% below its usual 840 for this time, since 13:05 UTC. It is at 319 now.
          - exp_labels: {forecast: orders, severity: info, is: high}
            exp_annotations: {summary: *summary, description: orders is="high" is 4900% above its usual 100 for this time. It is at 5012 now.}
          - exp_labels: {forecast: orders, severity: info, is: new}
            exp_annotations: {summary: *summary, description: orders is="new" is above its usual 0 for this time. It is at 0.25 now.}
          - exp_labels: {forecast: orders, severity: info, is: gone}
            exp_annotations: {summary: *summary, description: 'orders is="gone" has had no samples, since 00:00 UTC.'}

  - name: the score's alert holds while a restarted exporter loads, and then resolves
    input_series:
      - {series: 'predicted_anomaly_score{forecast="orders"}', values: 3x10 stale _x40 0.2x30}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="orders"}', values: 1x10 0x40 1x30}
    promql_expr_test:
      - {eval_time: 60m, expr: 'count(ALERTS{alertname="Unusual", alertstate="firing"})', exp_samples: [{value: 1}]}
      - {eval_time: 65m, expr: 'count(ALERTS{alertname="Unusual"})'}
