apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sapwood
spec:
  serviceName: sapwood
  selector:
    matchLabels: {app: sapwood}
  template:
    spec:
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      containers:
        - name: server
          image: sapwood-cuda:0.1.0
          resources:
            limits: {nvidia.com/gpu: "1"}
