# Gives each worker one NVIDIA GPU. The nodes need driver 580 or later. The Dockerfile's second
# command makes crossjoin:0.2.0-cuda; load or push it as the base describes.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base]
patches:
  - path: workers.yaml
