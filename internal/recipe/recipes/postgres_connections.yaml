forecasts:
  # The connections to each PostgreSQL server, against those that ordinary users may have.
  - name: postgres_connections
    query: sum by (cluster, namespace, job, instance) (pg_stat_database_numbackends)
    slas:
      - name: PostgresWillRefuseConnections
        above: >-
          0.95 * max by (cluster, namespace, job, instance)
          (pg_settings_max_connections - pg_settings_superuser_reserved_connections)
        within: 6h
        labels: {severity: warning}
