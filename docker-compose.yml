# The whole plant on one host. See docs/plant.md.
name: axislife

x-image: &image
  image: axislife:local
  pull_policy: never

x-logging: &logging
  driver: local

x-app: &app
  <<: *image
  init: true
  restart: unless-stopped
  logging: *logging
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-environment: &environment
  AXISLIFE_FLEET: /plant/fleet.yaml
  AXISLIFE_KAFKA: kafka:9094
  AXISLIFE_STORE: postgresql://axislife_owner@timescaledb:5432/axislife
  PGPASSFILE: /secrets/owner/pgpass

services:
  first-start:
    <<: *image
    # The one service that builds the image. Several that build one tag would race.
    build: {context: ., dockerfile: deploy/Dockerfile}
    # Root, to hand each secret to the user who reads it.
    user: "0:0"
    network_mode: none
    entrypoint: [python, /opt/first_start.py, /secrets, /plant]
    volumes:
      - store-secrets:/secrets/store
      - owner-secrets:/secrets/owner
      - reader-secrets:/secrets/reader
      - web-secrets:/secrets/web
      - grafana-secrets:/secrets/grafana
      - ${AXISLIFE_PLANT:-./deploy/plant}:/plant

  kafka:
    image: apache/kafka:4.0.0
    restart: unless-stopped
    logging: *logging
    ports: ["127.0.0.1:9092:9092"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: OUTER://:9092,INNER://:9094,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: OUTER://127.0.0.1:9092,INNER://kafka:9094
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: OUTER:PLAINTEXT,INNER:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INNER
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "localhost:9094"]
      interval: 15s
      timeout: 20s
      start_period: 90s

  timescaledb:
    image: timescale/timescaledb:2.29.2-pg17
    restart: unless-stopped
    logging: *logging
    shm_size: 256m
    ports: ["127.0.0.1:${AXISLIFE_STORE_PORT:-5432}:5432"]
    environment:
      POSTGRES_USER: axislife
      POSTGRES_DB: axislife
      POSTGRES_PASSWORD_FILE: /secrets/store/password
      TIMESCALEDB_TELEMETRY: "off"
    volumes:
      - store:/var/lib/postgresql/data
      - store-secrets:/secrets/store:ro
    depends_on:
      first-start: {condition: service_completed_successfully}
    healthcheck:
      # Over TCP, as the server that only sets the database up listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, axislife]
      interval: 5s
      timeout: 5s
      start_period: 120s

  store-owner:
    <<: *app
    restart: "no"
    entrypoint:
      - python
      - /opt/store_owner.py
      - postgresql://axislife@timescaledb:5432/axislife
      - axislife_owner
      - /secrets/owner/password
      - axislife_reader
    environment:
      PGPASSFILE: /secrets/store/pgpass
    volumes:
      - store-secrets:/secrets/store:ro
      - owner-secrets:/secrets/owner:ro
    depends_on:
      timescaledb: {condition: service_healthy}

  migrate:
    <<: *app
    restart: "no"
    command: [migrate, --reader, axislife_reader]
    environment:
      <<: *environment
      AXISLIFE_READER_PASSWORD_FILE: /secrets/reader/password
    volumes:
      - owner-secrets:/secrets/owner:ro
      - reader-secrets:/secrets/reader:ro
    depends_on:
      store-owner: {condition: service_completed_successfully}

  worker:
    <<: *app
    command: [worker, --metrics-host, 0.0.0.0, --metrics-port, "9108"]
    environment: *environment
    expose: ["9108"]
    stop_grace_period: 20s
    volumes:
      - ${AXISLIFE_PLANT:-./deploy/plant}:/plant:ro
      - owner-secrets:/secrets/owner:ro
      - cache:/var/cache/axislife
    depends_on:
      kafka: {condition: service_healthy}
      migrate: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:9108/health')"]
      interval: 15s
      timeout: 10s
      start_period: 120s

  serve:
    <<: *app
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    env_file: ["${AXISLIFE_SECRETS:-./deploy/secrets.example.env}"]
    stop_grace_period: 20s
    ports: ["127.0.0.1:${AXISLIFE_WEB_PORT:-8000}:8000"]
    environment:
      <<: *environment
      AXISLIFE_READ_TOKEN_FILE: /secrets/web/read-token
      AXISLIFE_WRITE_TOKEN_FILE: /secrets/web/write-token
    volumes:
      - ${AXISLIFE_PLANT:-./deploy/plant}:/plant:ro
      - owner-secrets:/secrets/owner:ro
      - web-secrets:/secrets/web:ro
      - spool:/var/lib/axislife
      - cache:/var/cache/axislife
    depends_on:
      migrate: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/health')"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  grafana:
    image: grafana/grafana:13.1.1
    restart: unless-stopped
    logging: *logging
    ports: ["127.0.0.1:${AXISLIFE_GRAFANA_PORT:-3000}:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /secrets/grafana/admin-password
      GF_SECURITY_SECRET_KEY__FILE: /secrets/grafana/secret-key
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/axislife/dashboards/floor.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      AXISLIFE_STORE_ADDRESS: timescaledb:5432
      AXISLIFE_STORE_DATABASE: axislife
    volumes:
      - grafana:/var/lib/grafana
      - grafana-secrets:/secrets/grafana:ro
      - reader-secrets:/secrets/reader:ro
      - ./deploy/grafana:/etc/grafana/provisioning:ro
      - ./dashboards/alerting:/etc/grafana/provisioning/alerting:ro
      - ./dashboards/built:/etc/axislife/dashboards:ro
    depends_on:
      migrate: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 15s
      timeout: 10s
      start_period: 90s

  simulator:
    <<: *app
    profiles: [simulator]
    command: [simulate, --live]
    environment:
      AXISLIFE_KAFKA: kafka:9094
    depends_on:
      first-start: {condition: service_completed_successfully}
      kafka: {condition: service_healthy}

volumes:
  kafka:
  store:
  grafana:
  cache:
  spool:
  store-secrets:
  owner-secrets:
  reader-secrets:
  web-secrets:
  grafana-secrets:
