forecasts:
  # The age of the oldest transaction ID of each PostgreSQL server, which stops writing at about 2.1 billion.
  # The exporter needs --collector.database_wraparound. Despite its name, the metric counts transactions.
  - name: postgres_transaction_id_age
    query: max by (cluster, namespace, job, instance) (pg_database_wraparound_age_datfrozenxid_seconds)
    step: 1h
    history: 30d
    horizons: [24h, 7d]
    slas:
      - name: PostgresWillWrapAround
        above: 2000000000
        within: 7d
        only_if: pg_database_wraparound_age_datfrozenxid_seconds > 250e6 # past where vacuum steps in by default
        labels: {severity: warning}
