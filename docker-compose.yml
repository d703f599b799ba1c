# A node with Redis, its record worker, and simulated neighbours that call it for 12 hours.
#
#   docker compose up --build                     the console is at http://127.0.0.1:8080/
#   docker compose --profile standby up           adds a standby, at http://127.0.0.1:8081/
#   docker compose --profile monitoring up        adds Prometheus (9090) and Grafana (3000)
#   docker compose --profile voice up             adds a lab with osmo-mgw and real audio, at http://127.0.0.1:8082/
#
# The console's token is TANDEM_API_TOKEN, or else "tandem-lab". Set your own before you publish a port beyond loopback.

x-confined: &confined
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-token: &token
  TANDEM_API_TOKEN: ${TANDEM_API_TOKEN:-tandem-lab}

x-tandem: &tandem
  <<: *confined
  build: .
  init: true
  read_only: true
  environment: *token
  volumes:
    - ./deploy/node:/etc/tandem:ro

x-node: &node
  <<: *tandem
  command: [run, /etc/tandem/node.yaml]
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/health').then((answer) => process.exit(answer.ok ? 0 : 1))"]
    interval: 5s
    timeout: 3s
    start_period: 10s

services:
  redis:
    <<: *confined
    image: redis:7.4-alpine
    user: redis
    command: [redis-server, --port, "6379", --dir, /data, --appendonly, "yes", --appendfsync, always, --save, ""]
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", -e, ping]
      interval: 2s
      timeout: 3s
      retries: 15

  node:
    <<: *node
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      redis: { condition: service_healthy }

  standby:
    <<: *node
    profiles: [standby]
    ports: ["127.0.0.1:8081:8080"]
    depends_on:
      node: { condition: service_healthy }

  worker:
    <<: *tandem
    command: [worker, /etc/tandem/node.yaml]
    volumes:
      - ./deploy/node:/etc/tandem:ro
      - records:/var/lib/tandem
    healthcheck:
      test: [CMD, test, -w, /var/lib/tandem/cdr]
      interval: 10s
    depends_on:
      redis: { condition: service_healthy }

  neighbours:
    <<: *tandem
    restart: on-failure:3
    command:
      - load
      - --neighbours-of=/etc/tandem/node.yaml
      - --from=graz
      - --rate=5
      - --arrivals=poisson
      - --duration=12h
      - --wait=5min
      - --hold=exp:10s
      - --ring=uniform:200ms-2s
      - --number=+44207946xxxx=60,+3319900xxxx=25,+1212555xxxx=12,+999xxxxxx=3
      - --far-end=answer=80,busy=10,congested=10
    depends_on:
      node: { condition: service_healthy }

  voice:
    <<: *node
    profiles: [voice]
    build: { context: ., args: { MORE_PACKAGES: osmo-mgw } }
    command: [lab, --voice, --brief, --no-pcap, --api, "0.0.0.0:8080"]
    tmpfs: [/tmp]
    ports: ["127.0.0.1:8082:8080"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v2.53.0
    profiles: [monitoring]
    user: nobody
    environment: *token
    # Prometheus reads a token from a file only.
    entrypoint:
      - sh
      - -c
      - >-
        printf %s "$$TANDEM_API_TOKEN" > /tmp/token &&
        exec prometheus --config.file=/etc/prometheus/prometheus.yml --storage.tsdb.path=/prometheus
    volumes:
      - ./deploy/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 10s

  grafana:
    <<: *confined
    image: grafana/grafana:11.1.0
    profiles: [monitoring]
    user: "472"
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/tandem.json
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/tandem.yml:ro
      - ./deploy/grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/tandem.yml:ro
      - ./deploy/grafana/tandem.json:/etc/grafana/dashboards/tandem.json:ro
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 10s
    depends_on:
      prometheus: { condition: service_healthy }

volumes:
  redis:
  records:
  prometheus:
