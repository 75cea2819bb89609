apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: sapwood-proxy
    files: [haproxy.cfg]
