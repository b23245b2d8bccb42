apiVersion: apps/v1
kind: Deployment
metadata:
  name: crossjoin-workers
spec:
  template:
    spec:
      tolerations:
        - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
      containers:
        - name: server
          image: crossjoin:0.2.0-cuda
          env:
            - { name: CROSSJOIN_DEVICE, value: cuda }
          resources:
            limits: { nvidia.com/gpu: "1" }
