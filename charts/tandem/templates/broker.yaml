{{- if not .Values.broker.url }}
{{- $prefix := include "tandem.prefix" . }}
{{- $name := print $prefix "-broker" }}
{{- $labels := include "tandem.componentLabels" (list . "broker") }}
{{- $replicas := int .Values.broker.replicas }}
{{- $clustered := gt $replicas 1 }}

{{- /* A lone server and a cluster cannot read each other's stores. The volumes tell, as they outlast an uninstall. */}}
{{- $claims := list }}
{{- range until 3 }}
  {{- $claim := printf "journals-%s-%d" $name . }}
  {{- if lookup "v1" "PersistentVolumeClaim" $.Release.Namespace $claim }}{{ $claims = append $claims $claim }}{{ end }}
{{- end }}
{{- $had := ternary 1 3 (eq (join "" $claims) (printf "journals-%s-0" $name)) }}
{{- if and $claims (ne $had $replicas) }}
  {{- fail (printf "broker.replicas must stay %d, as a change to %d would lose the journals. Install another release; or fetch the results, uninstall, and give up the journals with: kubectl -n %s delete pvc %s" $had $replicas .Release.Namespace (join " " $claims)) }}
{{- end }}

{{- /* Kubernetes refuses this too, but only once Helm has changed the rest. */}}
{{- range lookup "apps/v1" "StatefulSet" .Release.Namespace $name | dig "spec" "volumeClaimTemplates" list }}
  {{- $size := .spec.resources.requests.storage }}
  {{- $class := .spec.storageClassName | default "" }}
  {{- $storage := $.Values.broker.storage }}
  {{- if or (ne (include "tandem.bytes" $size) (include "tandem.bytes" $storage.size)) (ne $class ($storage.className | default "")) }}
    {{- fail (printf "broker.storage must stay {size: %s, className: %q}. For more room, raise the size in: kubectl -n %s edit pvc %s" $size $class $.Release.Namespace (join " " $claims)) }}
  {{- end }}
{{- end }}

{{- $resources := .Values.resources }}
{{- $small := dict "requests" (dict "cpu" "10m" "memory" "32Mi") }}
{{- if or .Values.broker.resources (deepEqual $resources $small) }}
  {{- $resources = mergeOverwrite (dict "requests" (dict "cpu" "100m" "memory" "128Mi")) (.Values.broker.resources | default dict) }}
{{- end }}
apiVersion: v1
kind: Service
metadata: {{- include "tandem.metadata" (list . $name "broker") | nindent 2 }}
spec:
  selector: {{- $labels | nindent 4 }}
  ports:
    - {name: nats, port: 4222, targetPort: nats}
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {{- include "tandem.metadata" (list . $name "broker") | nindent 2 }}
spec:
  replicas: {{ $replicas }}
  serviceName: {{ $prefix }}-pods
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- $labels | nindent 6 }}
  volumeClaimTemplates:
    - metadata: {name: journals}
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.broker.storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ .Values.broker.storage.size }}}
  template:
    {{- include "tandem.podStart" (list . $labels dict) | nindent 4 }}
      containers:
        - name: broker
          image: {{ quote .Values.image }}
          command: [tandem]
          args:
            - broker
            - --listen=:4222
            - --store=/data
            - --metrics=:9090
            {{- if .Values.broker.sync }}
            - --sync
            {{- end }}
            {{- if $clustered }}
            - --config=/config/cluster.conf
            {{- end }}
          env:
            {{- include "tandem.credentialsEnv" . | trim | nindent 12 }}
            {{- if $clustered }}
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: ROUTE_PASSWORD
              valueFrom:
                secretKeyRef: {name: {{ include "tandem.credentialsName" . | quote }}, key: ROUTE_PASSWORD}
            {{- /* NATS parses a variable as a whole value, and expands none inside a string. */}}
            - name: ROUTE_LOGIN
              value: '{user: route, password: "$(ROUTE_PASSWORD)"}'
            - name: ROUTES
              value: '[{{ range until $replicas }}"nats://route:$(ROUTE_PASSWORD)@{{ $name }}-{{ . }}.{{ $prefix }}-pods:6222", {{ end }}]'
            {{- end }}
          ports:
            - {name: nats, containerPort: 4222}
            - {name: metrics, containerPort: 9090}
            {{- if $clustered }}
            - {name: routes, containerPort: 6222}
            {{- end }}
          resources: {{ toJson $resources }}
          {{- include "tandem.containerSettings" . | nindent 10 }}
          {{- include "tandem.probes" . | nindent 10 }}
          volumeMounts:
            - {name: journals, mountPath: /data}
{{- if $clustered }}
            - {name: config, mountPath: /config, readOnly: true}
      volumes:
        - name: config
          projected:
            sources:
              - configMap: {name: {{ $name }}}
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {{- $labels | nindent 20 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "tandem.metadata" (list . $name "broker") | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- $labels | nindent 6 }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "tandem.metadata" (list . $name "broker") | nindent 2 }}
data:
  cluster.conf: |
    server_name: $POD_NAME
    cluster {
      name: tandem
      port: 6222
      authorization: $ROUTE_LOGIN
      routes: $ROUTES
      # Clients come through the Service, as a pod's address does not last.
      no_advertise: true
    }
{{- end }}
{{- end }}
