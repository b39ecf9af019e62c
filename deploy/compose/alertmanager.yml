route:
  receiver: nobody # add yours below
  group_by: [alertname, forecast]

receivers:
  - name: nobody

# Where a warning and a critical SLA share an alert, only the critical one is sent.
inhibit_rules:
  - source_matchers: [severity="critical"]
    target_matchers: [severity="warning"]
    equal: [alertname, forecast, instance, mountpoint]
