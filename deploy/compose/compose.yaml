# The whole chain on one machine, forecasting that machine: docker compose up --build
# Grafana is at http://localhost:3000 and the exporter at http://localhost:9797.
name: forecast-exporter

services:
  forecast-exporter:
    build: ../..
    volumes: [./config.yaml:/etc/forecast_exporter/config.yaml:ro]
    ports: [127.0.0.1:9797:9797]
    read_only: true
    cap_drop: [ALL]

  node-exporter:
    image: prom/node-exporter
    command: [--path.rootfs=/host]
    volumes: [/:/host:ro]

  prometheus:
    image: prom/prometheus
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./rules.yml:/etc/prometheus/rules.yml:ro
      - prometheus:/prometheus
    ports: [127.0.0.1:9090:9090]

  alertmanager:
    image: prom/alertmanager
    command: [--config.file=/etc/alertmanager/alertmanager.yml, --cluster.listen-address=]
    volumes: [./alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro]
    ports: [127.0.0.1:9093:9093]

  grafana:
    image: grafana/grafana
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/var/lib/grafana/dashboards:ro
    ports: [127.0.0.1:3000:3000]

volumes:
  prometheus:
