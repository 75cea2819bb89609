# Needs the secrets sapwood-tokens, sapwood-tls and sapwood-worker; see docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sapwood
resources:
  - ../../haproxy
  - servers.yaml
  - proxy.yaml
  - dask.yaml
