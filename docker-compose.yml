# Closeout on PostgreSQL and Redis. docs/deployment.md has the steps.
x-closeout: &closeout
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://closeout:${POSTGRES_PASSWORD:?set it in .env}@postgres/closeout
    REDIS_URL: redis://redis
    CLOSEOUT_SECRET_KEY: ${CLOSEOUT_SECRET_KEY:?set it in .env}
    CLOSEOUT_URL: ${CLOSEOUT_URL:-}
    SMTP_URL: ${SMTP_URL:-}
    CLOSEOUT_MAIL_FROM: ${CLOSEOUT_MAIL_FROM:-closeout@localhost}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  web:
    <<: *closeout
    command: [serve, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *closeout
    command: [worker, --queue, prompt]
  valuer:
    <<: *closeout
    command: [worker, --queue, long, --queue, mail]
  beat:
    <<: *closeout
    command: [beat]
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: closeout
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck: { test: [CMD, pg_isready, -U, closeout, -h, localhost], interval: 2s, retries: 30 }
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck: { test: [CMD, redis-cli, ping], interval: 2s, retries: 30 }

volumes:
  database:
