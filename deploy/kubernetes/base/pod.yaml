# What the coordinator's pod and the workers' have in common.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - name: secrets
          secret: { secretName: crossjoin }
      containers:
        - name: server
          env:
            - { name: CROSSJOIN_TLS_CERT, value: /secrets/tls.crt }
            - { name: CROSSJOIN_TLS_KEY, value: /secrets/tls.key }
            - { name: CROSSJOIN_TOKEN_FILE, value: /secrets/token }
            - { name: CROSSJOIN_DRAIN_SECONDS, value: "20" }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: metrics, containerPort: 9090 }
          volumeMounts:
            - { name: secrets, mountPath: /secrets, readOnly: true }
          # Kubernetes' gRPC probes cannot use TLS.
          readinessProbe:
            grpc: { port: 50052 }
            periodSeconds: 5
          livenessProbe:
            grpc: { port: 50052 }
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
