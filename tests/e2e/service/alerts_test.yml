rule_files:
  - ../../../deploy/monitoring/alerts.yml

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="sapwood", instance="ill"}', values: "1 0x60"}
      - {series: 'sapwood_store_writable{instance="ill"}', values: "1 0x60"}
      - {series: 'sapwood_store_damaged{instance="ill"}', values: "0 1x60"}
      - {series: 'sapwood_store_free_bytes{instance="ill"}', values: "1000-10x60"}
      - {series: 'process_resident_memory_bytes{instance="ill"}', values: "80x60"}
      - {series: 'sapwood_memory_limit_bytes{instance="ill"}', values: "100x60"}
      - {series: 'sapwood_calls_total{instance="ill", code="OK"}', values: "0+9x60"}
      - {series: 'sapwood_calls_total{instance="ill", code="DATA_LOSS"}', values: "0+1x60"}
      - {series: 'sapwood_queue_length{instance="ill"}', values: "30x60"}
      - {series: 'process_start_time_seconds{job="sapwood", instance="ill"}', values: "0+60x60"}
      - {series: 'up{job="sapwood", instance="well"}', values: "1x60"}
      - {series: 'sapwood_store_writable{instance="well"}', values: "1x60"}
      - {series: 'sapwood_store_damaged{instance="well"}', values: "0x60"}
      - {series: 'sapwood_store_free_bytes{instance="well"}', values: "1000-1x60"}
      - {series: 'process_resident_memory_bytes{instance="well"}', values: "50x60"}
      - {series: 'sapwood_memory_limit_bytes{instance="well"}', values: "100x60"}
      - {series: 'sapwood_calls_total{instance="well", code="NOT_FOUND"}', values: "0+9x60"}
      - {series: 'sapwood_queue_length{instance="well"}', values: "2x60"}
      - {series: 'process_start_time_seconds{job="sapwood", instance="well"}', values: "0x60"}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples:
          - {labels: '{instance="ill"}', value: 8}
