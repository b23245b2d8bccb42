# A coordinator and any number of workers:
#   scripts/secrets deploy/secrets
#   docker compose --file deploy/compose.yaml build
#   docker compose --file deploy/compose.yaml up --scale worker=4
# The status page is then at https://localhost:8080, with the token as its password.
x-server: &server
  image: crossjoin:0.2.0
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
    build: ..
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    volumes: ["state:/var/lib/crossjoin"]
    environment:
      <<: *security
      CROSSJOIN_STATE_DIR: /var/lib/crossjoin
      CROSSJOIN_HTTP_LISTEN: 0.0.0.0:8080
      CROSSJOIN_WORKERS: dns:///worker:50051
      CROSSJOIN_WORKER_TLS_CA: /run/secrets/tls.crt
      CROSSJOIN_WORKER_TLS_NAME: crossjoin
      CROSSJOIN_WORKER_TOKEN_FILE: /run/secrets/token
  worker:
    <<: *server
    environment: *security
    deploy:
      replicas: 2

volumes:
  state:

secrets:
  tls.crt: { file: secrets/tls.crt }
  tls.key: { file: secrets/tls.key }
  token: { file: secrets/token }
