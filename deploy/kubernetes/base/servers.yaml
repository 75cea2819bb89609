apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sapwood
spec:
  serviceName: sapwood
  # The proxy's configuration names each one.
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: sapwood}
  template:
    metadata:
      labels: {app: sapwood}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "7651"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 60
      containers:
        - name: server
          image: sapwood:0.1.0
          args: ["--name", "$(POD_NAME)", "--tokens", "/etc/sapwood/tokens", "--drain-seconds", "30"]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
          ports:
            - {name: grpc, containerPort: 7650}
            - {name: http, containerPort: 7651}
          startupProbe:
            httpGet: {path: /livez, port: http}
            periodSeconds: 1
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /livez, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            readOnlyRootFilesystem: true
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tokens, mountPath: /etc/sapwood, readOnly: true}
      volumes:
        - name: tokens
          secret: {secretName: sapwood-tokens}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
---
# Gives each server a name of its own. The proxy checks their health itself.
apiVersion: v1
kind: Service
metadata:
  name: sapwood
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: sapwood}
  ports:
    - {name: grpc, port: 7650}
    - {name: http, port: 7651}
