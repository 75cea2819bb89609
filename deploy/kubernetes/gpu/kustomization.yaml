# Puts the servers on GPU nodes, with the CUDA image. The server has no CUDA back end: it still
# computes on the CPU, and the GPU that this reserves stays idle.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
patches:
  - path: servers.yaml
