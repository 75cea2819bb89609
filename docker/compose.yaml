# A server and Prometheus, on this machine's loopback. docs/deploy.md says how to start it.
services:
  sapwood:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: cpu
    image: sapwood
    command: ["--tokens", "/run/secrets/tokens"]
    secrets: [tokens]
    ports:
      - 127.0.0.1:7650:7650
      - 127.0.0.1:7651:7651
    volumes:
      - sessions:/data
    mem_limit: 4g
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    stop_grace_period: 30s

  prometheus:
    image: prom/prometheus:v2.42.0
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ../deploy/monitoring:/etc/prometheus:ro
      - metrics:/prometheus
    restart: unless-stopped

secrets:
  tokens:
    file: ./tokens

volumes:
  sessions:
  metrics:
