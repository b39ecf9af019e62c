global:
  scrape_interval: 30s
  evaluation_interval: 30s

scrape_configs:
  - job_name: node
    static_configs:
      - targets: [node-exporter:9100]
  - job_name: forecast_exporter
    honor_labels: true # forecasts keep their own series' job and instance
    static_configs:
      - targets: [forecast-exporter:9797]

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: [alertmanager:9093]

# Lets this Prometheus answer queries about the future.
remote_read:
  - url: http://forecast-exporter:9797/api/v1/read
    read_recent: true
    filter_external_labels: false
    required_matchers: {horizon: curve}
    remote_timeout: 10s
