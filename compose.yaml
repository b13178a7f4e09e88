# The dashboard, Redis and workers: docker compose up --build --scale worker=3
# docs/deployment.md explains the settings, and how to put a proxy in front.

x-fsdash: &fsdash
  build: .
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
  environment:
    FSDASH_REDIS_URL: redis://redis:6379/0
    FSDASH_URL_PREFIX: ${FSDASH_URL_PREFIX:-/}
    FSDASH_ALLOWED_HOSTS: ${FSDASH_ALLOWED_HOSTS:-localhost}

services:
  web:
    <<: *fsdash
    ports:
      - 127.0.0.1:8050:8050
    volumes:
      - uploads:/data

  # It takes only short jobs, so a batch or a long series never keeps a page waiting.
  quick-worker:
    <<: *fsdash
    command: [fsdash, worker, --queues, quick]
    healthcheck:
      disable: true

  worker:
    <<: *fsdash
    command: [fsdash, worker]
    healthcheck:
      disable: true

  # No port is published: whoever can write to Redis can run code on the other services.
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory, 2gb, --maxmemory-policy, volatile-lru]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  uploads:
