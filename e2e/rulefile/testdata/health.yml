rule_files: [rules.yml]
tests:
  - name: one shard is down, and other jobs do not count
    input_series:
      - {series: 'up{job="fe", instance="0"}', values: 1x9 0x1 1x9 0x20}
      - {series: 'up{job="node", instance="n"}', values: 0x40}
      - {series: 'forecast_exporter_build_info{job="fe", instance="1"}', values: 1x40}
    alert_rule_test:
      - {eval_time: 20m, alertname: ForecastExporterDown}
      - eval_time: 30m
        alertname: ForecastExporterDown
        exp_alerts:
          - exp_labels: {job: fe, instance: "0", severity: warning}
            exp_annotations: {summary: "forecast_exporter is down, so nothing warns of a coming breach."}

  - name: the only exporter is down for hours, and gives one alert throughout
    input_series:
      - {series: 'up{job="fe", instance="0"}', values: 1x9 0x200}
      - {series: 'forecast_exporter_build_info{job="fe", instance="0"}', values: 1x9 stale}
    promql_expr_test:
      - expr: sum by (job) (count_over_time(ALERTS{alertname="ForecastExporterDown", alertstate="firing"}[4h]))
        eval_time: 194m
        exp_samples: [{labels: '{job="fe"}', value: 180}]

  - name: no exporter is scraped at all
    promql_expr_test:
      - {expr: 'count(ALERTS{alertname="ForecastExporterDown", alertstate="firing"})', eval_time: 6m, exp_samples: [{labels: "{}", value: 1}]}

  - name: staleness is judged by the forecast's own step
    input_series:
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="hourly"}', values: 1x200}
      - {series: 'forecast_exporter_step_seconds{forecast="hourly"}', values: 3600x200}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="quick"}', values: 1x200}
      - {series: 'forecast_exporter_step_seconds{forecast="quick"}', values: 300x200}
    promql_expr_test:
      - expr: &stale sum by (forecast) (ALERTS{alertname="ForecastStale", alertstate="firing"})
        eval_time: 3h
        exp_samples: [{labels: '{forecast="quick"}', value: 1}]
      - expr: *stale
        eval_time: 3h15m
        exp_samples: [{labels: '{forecast="quick"}', value: 1}, {labels: '{forecast="hourly"}', value: 1}]

  - name: a first load is not stale while it makes progress
    input_series:
      - {series: forecast_exporter_build_info, values: 1x90}
      - {series: 'forecast_exporter_last_success_timestamp_seconds{forecast="large"}', values: 0x90}
      - {series: 'forecast_exporter_step_seconds{forecast="large"}', values: 60x90}
      - {series: 'forecast_exporter_load_progress_total{forecast="large"}', values: 0+1x59 60x30}
    promql_expr_test:
      - {expr: *stale, eval_time: 1h, exp_samples: []}
      - {expr: *stale, eval_time: 1h25m, exp_samples: [{labels: '{forecast="large"}', value: 1}]}

  - name: lasting faults fire, and passing or young ones do not
    input_series:
      - {series: forecast_exporter_build_info, values: 1x400}
      - {series: 'forecast_exporter_shards{shard="0", instance="a"}', values: 2x400}
      - {series: 'forecast_exporter_shards{shard="0", instance="b"}', values: 2x400}
      - {series: 'forecast_exporter_series{forecast="bad", state="skipped", reason="max_series"}', values: 3x400}
      - {series: 'forecast_exporter_sla_series{forecast="bad", sla="a", state="assessed"}', values: 0x400}
      - {series: 'forecast_exporter_sla_series{forecast="bad", sla="a", state="threshold_unmatched"}', values: 2x400}
      - {series: 'forecast_exporter:sla_rule:info{forecast="young", sla="a"}', values: 1x400}
      - {series: 'forecast_exporter:sla_rule:info{forecast="partly", sla="a"}', values: 1x400}
      - {series: 'forecast_exporter:sla_rule:info{forecast="good", sla="a"}', values: 1x400}
      - {series: 'forecast_exporter_sla_series{forecast="young", sla="a", state="assessed"}', values: 0x400}
      - {series: 'forecast_exporter_sla_series{forecast="young", sla="a", state="no_forecast"}', values: 2x400}
      - {series: 'forecast_exporter_sla_unwatched_series{forecast="young", sla="a"}', values: 0x400}
      - {series: 'forecast_exporter_sla_series{forecast="partly", sla="a", state="assessed"}', values: 90x400}
      - {series: 'forecast_exporter_sla_unwatched_series{forecast="partly", sla="a"}', values: 10x400}
      - {series: 'forecast_exporter_sla_series{forecast="good", sla="a", state="assessed"}', values: 99x400}
      - {series: 'forecast_exporter_sla_unwatched_series{forecast="good", sla="a"}', values: 1x350 50x49}
      - {series: 'forecast_exporter_plan_series{plan="p", state="planned"}', values: 1x400}
      - {series: 'forecast_exporter_plan_last_query_successful{plan="p"}', values: 0x400}
      - {series: forecast_exporter_config_last_reload_successful, values: 0x400}
      - {series: 'forecast_exporter_last_query_successful{forecast="bad"}', values: 0x400}
      - {series: 'forecast_exporter_last_query_successful{forecast="good"}', values: 1x394 0x5}
      - {series: 'forecast_exporter_history_missing_ratio{forecast="bad", reason="server_error"}', values: 0.5x400}
      - {series: 'forecast_exporter_history_missing_ratio{forecast="good", reason="retention"}', values: 0.5x400}
      - {series: 'forecast_exporter_history_missing_ratio{forecast="good", reason="bad_query"}', values: 0.01x400}
      - {series: 'forecast_exporter_series{forecast="bad", state="forecast"}', values: 0x400}
      - {series: 'forecast_exporter_series{forecast="good", state="forecast", instance="0"}', values: 0x400}
      - {series: 'forecast_exporter_series{forecast="good", state="forecast", instance="1"}', values: 2x400}
      - {series: 'forecast_exporter_band_coverage_ratio{forecast="bad", horizon="1h", confidence="0.9"}', values: 0.6x400}
      - {series: 'forecast_exporter_scored_forecasts_total{forecast="bad", horizon="1h"}', values: 500x400}
      - {series: 'forecast_exporter_band_coverage_ratio{forecast="good", horizon="1h", confidence="0.5"}', values: 0.45x400}
      - {series: 'forecast_exporter_scored_forecasts_total{forecast="good", horizon="1h"}', values: 500x400}
      - {series: 'forecast_exporter_band_coverage_ratio{forecast="young", horizon="1h", confidence="0.9"}', values: 0.2x400}
      - {series: 'forecast_exporter_scored_forecasts_total{forecast="young", horizon="1h"}', values: 5x400}
    promql_expr_test:
      - expr: sum by (alertname, forecast) (ALERTS{alertstate="firing"})
        eval_time: 400m
        exp_samples:
          - {labels: '{alertname="ForecastConfigReloadFailed"}', value: 1}
          - {labels: '{alertname="ForecastShardMissing"}', value: 1}
          - {labels: '{alertname="ForecastPlanFailing"}', value: 1}
          - {labels: '{alertname="ForecastRuleMissing", forecast="bad"}', value: 1}
          - {labels: '{alertname="ForecastOverMaxSeries", forecast="bad"}', value: 1}
          - {labels: '{alertname="ForecastThresholdMissing", forecast="bad"}', value: 1}
          - {labels: '{alertname="ForecastSeriesUnwatched", forecast="partly"}', value: 1}
          - {labels: '{alertname="ForecastSourceFailing", forecast="bad"}', value: 1}
          - {labels: '{alertname="ForecastHistoryMissing", forecast="bad"}', value: 1}
          - {labels: '{alertname="ForecastEmpty", forecast="bad"}', value: 1}
          - {labels: '{alertname="ForecastBandsMissing", forecast="bad"}', value: 1}
