# docker build --tag crossjoin:0.2.0 .
# Then give the cluster that image: `kind load docker-image crossjoin:0.2.0`, or `minikube image load
# crossjoin:0.2.0`; or push it to your registry, and put that name in `images` as `newName`.
# scripts/secrets deploy/kubernetes/base/secrets && kubectl apply -k deploy/kubernetes/base
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [coordinator.yaml, workers.yaml, network.yaml]
images:
  - name: crossjoin
    newTag: 0.2.0
secretGenerator:
  - name: crossjoin
    files: [secrets/tls.crt, secrets/tls.key, secrets/token]
patches:
  - path: pod.yaml
    target: { kind: Deployment }
