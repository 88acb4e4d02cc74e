# A fleet of three shards with its broker. Keep SHARDS and the fleet's replicas equal.
apiVersion: v1
kind: ConfigMap
metadata: { name: smgw-broker }
data:
  mosquitto.conf: |
    listener 1883
    allow_anonymous true
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: smgw-broker }
spec:
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app: smgw-broker }
  template:
    metadata:
      labels: { app: smgw-broker }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 1883, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: mosquitto
          image: eclipse-mosquitto:2
          ports: [{ name: mqtt, containerPort: 1883 }]
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: config, mountPath: /mosquitto/config }]
      volumes:
        - { name: config, configMap: { name: smgw-broker } }
---
apiVersion: v1
kind: Service
metadata: { name: smgw-broker }
spec:
  selector: { app: smgw-broker }
  ports: [{ name: mqtt, port: 1883 }]
---
# The broker has no accounts, and whoever reaches it can join and command the fleet.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: smgw-broker }
spec:
  podSelector:
    matchLabels: { app: smgw-broker }
  ingress:
    - from: [{ podSelector: { matchLabels: { app: smgw-fleet } } }]
      ports: [{ port: 1883 }]
---
apiVersion: v1
kind: Service
metadata: { name: smgw-fleet }
spec:
  clusterIP: None
  selector: { app: smgw-fleet }
  ports: [{ name: metrics, port: 9464 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: smgw-fleet }
spec:
  serviceName: smgw-fleet
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: smgw-fleet }
  template:
    metadata:
      labels: { app: smgw-fleet }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 120
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: shard
          image: smgw
          imagePullPolicy: IfNotPresent
          # Pods count from 0 and shards from 1. Kubernetes reads $$ as $.
          command: [sh, -c]
          args:
            - >-
              exec smgw fleet --dir fleet --gateways "$GATEWAYS" --shard "$$((${POD##*-} + 1))/$SHARDS"
              --workers "$WORKERS" --ramp-up 10m --metrics "$METRICS" --patience 10m
          env:
            - { name: GATEWAYS, value: "15000" }
            - { name: SHARDS, value: "3" }
            - { name: WORKERS, value: "2" }
            - { name: METRICS, value: "0.0.0.0:9464" }
            - { name: SMGW_BROKER, value: "mqtt://smgw-broker:1883" }
            - { name: POD, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
          ports: [{ name: metrics, containerPort: 9464 }]
          readinessProbe: { httpGet: { path: /metrics, port: metrics }, timeoutSeconds: 5 }
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 6Gi }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: data, mountPath: /data }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 50Gi } }
