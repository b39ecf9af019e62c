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
