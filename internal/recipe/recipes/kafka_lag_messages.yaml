forecasts:
  # The lag of each consumer group, against the messages that its topic retains. Past that, they are lost unread.
  # A group that has had no member for a day is taken to be abandoned.
  - name: kafka_lag_messages
    query: sum by (cluster, namespace, consumergroup, topic) (max without (pod, instance) (clamp_min(kafka_consumergroup_lag, 0)))
    slas:
      - name: KafkaConsumerWillLoseMessages
        above: >-
          clamp_min(sum by (cluster, namespace, topic)
          (max without (pod, instance) (kafka_topic_partition_current_offset - kafka_topic_partition_oldest_offset)), 10000)
        within: 6h
        only_if: max by (cluster, namespace, consumergroup) (max_over_time(kafka_consumergroup_members[1d])) > 0
        labels: {severity: warning}
