apiVersion: apps/v1
kind: Deployment
metadata:
  name: sapwood-proxy
spec:
  replicas: 2
  selector:
    matchLabels: {app: sapwood-proxy}
  template:
    metadata:
      labels: {app: sapwood-proxy}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: haproxy
          image: haproxy:2.6
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - {name: DOMAIN, value: "sapwood.$(NAMESPACE).svc.cluster.local"}
            - {name: SAPWOOD_BIND, value: ":8443"}
            - {name: SAPWOOD_INNER_BIND, value: ":7650"}
            - {name: SAPWOOD_CERT, value: /etc/sapwood/tls.crt}
            - {name: SAPWOOD_DNS, value: "1"}
            - {name: SAPWOOD_0_GRPC, value: "sapwood-0.$(DOMAIN):7650"}
            - {name: SAPWOOD_0_HTTP, value: "sapwood-0.$(DOMAIN):7651"}
            - {name: SAPWOOD_1_GRPC, value: "sapwood-1.$(DOMAIN):7650"}
            - {name: SAPWOOD_1_HTTP, value: "sapwood-1.$(DOMAIN):7651"}
          ports:
            - {name: https, containerPort: 8443}
            - {name: inner, containerPort: 7650}
          readinessProbe:
            tcpSocket: {port: inner}
          resources:
            requests: {cpu: 200m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            readOnlyRootFilesystem: true
          volumeMounts:
            - {name: config, mountPath: /usr/local/etc/haproxy, readOnly: true}
            - {name: tls, mountPath: /etc/sapwood, readOnly: true}
      volumes:
        - name: config
          configMap: {name: sapwood-proxy}
        - name: tls
          secret: {secretName: sapwood-tls}
---
apiVersion: v1
kind: Service
metadata:
  name: sapwood-public
spec:
  type: LoadBalancer
  selector: {app: sapwood-proxy}
  ports:
    - {name: https, port: 443, targetPort: https}
---
# For clients in the cluster, without TLS.
apiVersion: v1
kind: Service
metadata:
  name: sapwood-proxy
spec:
  selector: {app: sapwood-proxy}
  ports:
    - {name: inner, port: 7650, targetPort: inner}
