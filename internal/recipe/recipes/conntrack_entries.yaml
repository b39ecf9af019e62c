forecasts:
  # The connections that a Linux host tracks. At its limit, it drops new ones.
  - name: conntrack_entries
    query: max without (pod) (node_nf_conntrack_entries)
    slas:
      - name: ConntrackWillFill
        above: 0.95 * max without (pod) (node_nf_conntrack_entries_limit > 0)
        within: 6h
        labels: {severity: warning}
