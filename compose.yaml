# Auricle on PostgreSQL, Redis and S3-compatible storage. See docs/deployment.md.
name: auricle

x-auricle: &auricle
  build: .
  image: auricle
  restart: unless-stopped
  init: true
  environment:
    AURICLE_DATABASE_URL: postgresql://auricle:${DATABASE_PASSWORD:?choose one}@database/auricle
    AURICLE_BROKER_URL: redis://broker
    AURICLE_STORAGE_URL: s3://auricle:${STORAGE_PASSWORD:?choose one}@auricle?endpoint=http://storage:8080
    AURICLE_PUBLIC_URL: ${AURICLE_PUBLIC_URL:-}
    AURICLE_PROXY_COUNT: ${AURICLE_PROXY_COUNT:-0}
    AURICLE_METRICS_TOKEN: ${AURICLE_METRICS_TOKEN:-}
  depends_on:
    database: { condition: service_healthy }
    broker: { condition: service_started }
    storage: { condition: service_started }

services:
  web:
    <<: *auricle
    command: [web, --host, 0.0.0.0, --port, "8000"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/readyz')"]
      start_period: 60s
  worker:
    <<: *auricle
    command: [worker, --queue, live, --queue, batch]
    deploy: { replicas: 2 }
  trainer:
    <<: *auricle
    command: [worker, --queue, training]
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: auricle
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, localhost, --username, auricle]
      interval: 3s
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""] # it holds only wake-ups
  storage:
    image: rclone/rclone:1
    restart: unless-stopped
    entrypoint: [sh, -c]
    command:
      - mkdir -p /data/auricle && exec rclone serve s3 /data --addr :8080 --dir-cache-time 0s --auth-key "auricle,$$PASSWORD"
    environment:
      PASSWORD: ${STORAGE_PASSWORD}
    volumes: ["storage:/data"]

volumes:
  database:
  storage:
