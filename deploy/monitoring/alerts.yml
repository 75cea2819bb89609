groups:
  - name: sapwood
    rules:
      - alert: SapwoodDown
        expr: up{job="sapwood"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The server does not answer, and its sessions cannot be reached.

      - alert: SapwoodRefusesChanges
        expr: sapwood_store_writable == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The disk is full, or the store has failed. The log says which.

      - alert: SapwoodStoreDamaged
        expr: sapwood_store_damaged == 1
        labels: {severity: critical}
        annotations:
          summary: Stored data is damaged. Run sapwood admin check.

      - alert: SapwoodDiskFilling
        expr: predict_linear(sapwood_store_free_bytes[1h], 6 * 3600) < 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: At this rate the disk is full within six hours.

      - alert: SapwoodMemoryShort
        expr: process_resident_memory_bytes / sapwood_memory_limit_bytes > 0.7
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Memory is near the level at which long calls are refused.

      - alert: SapwoodCallsFail
        expr: |
          sum by (instance) (rate(sapwood_calls_total{code=~"INTERNAL|DATA_LOSS|UNAVAILABLE|RESOURCE_EXHAUSTED"}[5m]))
            / sum by (instance) (rate(sapwood_calls_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over one call in twenty fails by a fault or a limit of the server.

      - alert: SapwoodQueueLong
        expr: min_over_time(sapwood_queue_length[5m]) > 20
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Calls keep waiting for a processor.

      - alert: SapwoodRestarting
        expr: changes(process_start_time_seconds{job="sapwood"}[30m]) > 2
        labels: {severity: warning}
        annotations:
          summary: The server keeps restarting.
