apiVersion: apps/v1
kind: Deployment
metadata:
  name: crossjoin-workers
spec:
  selector:
    matchLabels: { app: crossjoin, role: worker }
  template:
    metadata:
      labels: { app: crossjoin, role: worker }
    spec:
      containers:
        - name: server
          image: crossjoin
          resources:
            requests: { cpu: "4", memory: 4Gi }
            limits: { cpu: "4", memory: 4Gi }
---
# Headless, so that DNS lists every worker.
apiVersion: v1
kind: Service
metadata:
  name: crossjoin-workers
spec:
  clusterIP: None
  selector: { app: crossjoin, role: worker }
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: crossjoin-workers
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: crossjoin-workers }
  minReplicas: 2
  maxReplicas: 32
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 60 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: crossjoin-workers
spec:
  minAvailable: 1
  selector:
    matchLabels: { app: crossjoin, role: worker }
