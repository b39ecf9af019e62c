forecasts:
  # The log that each replication slot holds back, against max_slot_wal_keep_size, at which the slot is lost.
  # Without that setting, a slot can fill the disk, and the limit is ten times max_wal_size.
  - name: postgres_slot_retained_bytes
    query: max by (cluster, namespace, job, instance, slot_name) (pg_replication_slots_pg_wal_lsn_diff)
    slas:
      - name: PostgresSlotWillOverflow
        above: >-
          max by (cluster, namespace, job, instance)
          (pg_settings_max_slot_wal_keep_size_bytes > 0 or 10 * pg_settings_max_wal_size_bytes)
        within: 24h
        labels: {severity: warning}
