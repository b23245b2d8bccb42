# A coordinator and any number of workers:
#   scripts/secrets deploy/secrets
#   docker compose --file deploy/compose.yaml up --build --scale worker=4
x-server: &server
  build: ..
  image: crossjoin
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  secrets: [tls.crt, tls.key, token]

x-security: &security
  CROSSJOIN_TLS_CERT: /run/secrets/tls.crt
  CROSSJOIN_TLS_KEY: /run/secrets/tls.key
  CROSSJOIN_TOKEN_FILE: /run/secrets/token

services:
  coordinator:
    <<: *server
    ports: ["127.0.0.1:50051:50051"]
    environment:
      <<: *security
      CROSSJOIN_WORKERS: dns:///worker:50051
      CROSSJOIN_WORKER_TLS_CA: /run/secrets/tls.crt
      CROSSJOIN_WORKER_TLS_NAME: crossjoin
      CROSSJOIN_WORKER_TOKEN_FILE: /run/secrets/token
  worker:
    <<: *server
    environment: *security
    deploy:
      replicas: 2

secrets:
  tls.crt: { file: secrets/tls.crt }
  tls.key: { file: secrets/tls.key }
  token: { file: secrets/token }
