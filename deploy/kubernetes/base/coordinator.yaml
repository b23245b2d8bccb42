apiVersion: apps/v1
kind: Deployment
metadata:
  name: crossjoin
spec:
  replicas: 1
  # One process at a time has the job store.
  strategy: { type: Recreate }
  selector:
    matchLabels: { app: crossjoin, role: coordinator }
  template:
    metadata:
      labels: { app: crossjoin, role: coordinator }
    spec:
      securityContext: { fsGroup: 65532 }
      volumes:
        - name: state
          persistentVolumeClaim: { claimName: crossjoin-state }
      containers:
        - name: server
          image: crossjoin
          ports:
            - { name: status, containerPort: 8080 }
          volumeMounts:
            - { name: state, mountPath: /var/lib/crossjoin }
          env:
            - { name: CROSSJOIN_STATE_DIR, value: /var/lib/crossjoin }
            - { name: CROSSJOIN_HTTP_LISTEN, value: "0.0.0.0:8080" }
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
    - { name: status, port: 8080, targetPort: status }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: crossjoin-state
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 10Gi }
