# Put POSTGRES_PASSWORD, and any other secrets, in a file named .env beside this one. Then:
#   docker compose run --rm windmon users add NAME --role admin
#   docker compose up --detach
name: wind-monitor

services:
  windmon:
    build: .
    restart: unless-stopped
    init: true
    stop_grace_period: 1m
    env_file: .env
    environment:
      WINDMON_DATABASE_URL: postgresql://windmon@database/windmon
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    ports:
      - "127.0.0.1:8050:8050"
    volumes:
      - workspace:/data
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: windmon
      POSTGRES_DB: windmon
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "windmon"]
      interval: 5s
      retries: 12
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  workspace:
  database:
