apiVersion: apps/v1
kind: Deployment
metadata:
  name: crossjoin
spec:
  replicas: 1
  selector:
    matchLabels: { app: crossjoin, role: coordinator }
  template:
    metadata:
      labels: { app: crossjoin, role: coordinator }
    spec:
      containers:
        - name: server
          image: crossjoin
          env:
            - { name: CROSSJOIN_WORKERS, value: "dns:///crossjoin-workers:50051" }
            - { name: CROSSJOIN_WORKER_TLS_CA, value: /secrets/tls.crt }
            - { name: CROSSJOIN_WORKER_TLS_NAME, value: crossjoin }
            - { name: CROSSJOIN_WORKER_TOKEN_FILE, value: /secrets/token }
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { cpu: "2", memory: 4Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: crossjoin
spec:
  selector: { app: crossjoin, role: coordinator }
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
