# Closeout on PostgreSQL and Redis. docs/deployment.md has the steps.
x-service: &service
  restart: unless-stopped
  logging: { driver: local, options: { max-size: 50m, max-file: "10" } }

x-closeout: &closeout
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["data:/data"]
  env_file: .env
  environment:
    DATABASE_URL: postgresql://closeout:${POSTGRES_PASSWORD:?set it in .env}@postgres/closeout
    REDIS_URL: redis://redis
    CLOSEOUT_SECRET_KEY: ${CLOSEOUT_SECRET_KEY:?set it in .env}
    CLOSEOUT_URL: ${CLOSEOUT_URL:-http://localhost:8000}
    CLOSEOUT_LOG_LEVEL: ${CLOSEOUT_LOG_LEVEL:-INFO}
    # A proxy on the host arrives from Docker's own network, and nobody else reaches the port.
    FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-172.16.0.0/12,192.168.0.0/16}
  # The web server migrates the database, so the others start after it.
  depends_on:
    web: { condition: service_healthy }
    redis: { condition: service_healthy }

x-check: &check { interval: 10s, timeout: 10s, retries: 3, start_period: 90s }

services:
  web:
    <<: *closeout
    command: [serve, --host, 0.0.0.0, --workers, "${WEB_WORKERS:-2}", --quiet]
    ports: ["127.0.0.1:8000:8000"]
    ulimits: { nofile: 65536 }
    healthcheck: { <<: *check, test: [CMD, closeout, health, web] }
    # Not on Redis: bidding goes on without it.
    depends_on:
      postgres: { condition: service_healthy }
  worker:
    <<: *closeout
    command: [worker, --queue, prompt]
    healthcheck: { <<: *check, test: [CMD, closeout, health, prompt] }
  valuer:
    <<: *closeout
    command: [worker, --queue, long]
    cpu_shares: 256 # When the processors are busy, bids and closes come first.
    healthcheck: { <<: *check, test: [CMD, closeout, health, long] }
  mailer:
    <<: *closeout
    command: [worker, --queue, mail]
    healthcheck: { <<: *check, test: [CMD, closeout, health, mail] }
  beat:
    <<: *closeout
    command: [beat]
    healthcheck: { <<: *check, test: [CMD, closeout, health, beat] }
  postgres:
    <<: *service
    image: postgres:17
    # Its log would otherwise quote a statement or a row that failed, and so a price.
    command:
      - postgres
      - --log_min_error_statement=panic
      - --log_error_verbosity=terse
      - --max_connections=200
    shm_size: 256mb
    environment:
      POSTGRES_USER: closeout
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck: { <<: *check, test: [CMD, pg_isready, -U, closeout, -h, 127.0.0.1] }
  redis:
    <<: *service
    image: redis:7
    command: [redis-server, --save, ""] # It holds nothing that has to be kept.
    healthcheck: { <<: *check, test: [CMD, redis-cli, ping] }

volumes:
  database:
  data:
