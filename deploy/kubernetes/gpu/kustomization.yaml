# Puts the servers on GPU nodes, with the CUDA image.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
patches:
  - path: servers.yaml
