# Only the coordinator reaches the workers. Pods that have the labels below reach the coordinator
# and the metrics.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: crossjoin
spec:
  podSelector:
    matchLabels: { app: crossjoin }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app: crossjoin, role: coordinator }
      ports: [{ port: grpc }]
    - from:
        - namespaceSelector: {}
          podSelector:
            matchLabels: { crossjoin-metrics: "true" }
      ports: [{ port: metrics }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: crossjoin-clients
spec:
  podSelector:
    matchLabels: { app: crossjoin, role: coordinator }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { crossjoin-client: "true" }
      ports: [{ port: grpc }, { port: status }]
