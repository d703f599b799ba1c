global:
  scrape_interval: 5s

scrape_configs:
  - job_name: tandem
    authorization:
      credentials_file: /tmp/token
    static_configs:
      - targets: ["node:8080", "standby:8080"] # the second is down without the standby profile
