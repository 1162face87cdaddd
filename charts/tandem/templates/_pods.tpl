{{/* Takes (root, a federate's settings or none), and gives what the specs of all pods share. */}}
{{- define "tandem.podSettings" -}}
{{- $ := first . -}}
{{- $own := last . -}}
automountServiceAccountToken: {{ hasKey $own "serviceAccountName" }}
{{- with $own.serviceAccountName }}
serviceAccountName: {{ . }}
{{- end }}
enableServiceLinks: false
securityContext: {{ toJson $.Values.podSecurityContext }}
imagePullSecrets: {{ toJson $.Values.imagePullSecrets }}
nodeSelector: {{ dig "nodeSelector" $.Values.nodeSelector $own | toJson }}
tolerations: {{ dig "tolerations" $.Values.tolerations $own | toJson }}
{{- with $own.affinity }}
affinity: {{ toJson . }}
{{- end }}
{{- end }}

{{/* Takes (root, labels, settings as above). It opens a pod template. */}}
{{- define "tandem.podStart" -}}
{{- $ := first . -}}
metadata:
  labels: {{- index . 1 | nindent 4 }}
  annotations: {{ toJson $.Values.podAnnotations }}
spec: {{- include "tandem.podSettings" (list $ (last .)) | nindent 2 }}
{{- end }}

{{/* Takes (root, component, hook). It opens a pod that runs once, and stays for its log if it fails. */}}
{{- define "tandem.hookPodStart" -}}
{{- $ := first . -}}
{{- $component := index . 1 -}}
apiVersion: v1
kind: Pod
metadata:
  {{- include "tandem.metadata" (list $ (print (include "tandem.prefix" $) "-" $component) $component) | nindent 2 }}
  annotations: {{ merge (last .) (dict "helm.sh/hook-output-log-policy" "hook-failed") ($.Values.podAnnotations | default dict) | toJson }}
spec:
  {{- include "tandem.podSettings" (list $ dict) | nindent 2 }}
  restartPolicy: Never
{{- end }}

{{- define "tandem.containerSettings" -}}
imagePullPolicy: {{ .Values.imagePullPolicy }}
securityContext: {{ toJson .Values.securityContext }}
terminationMessagePolicy: FallbackToLogsOnError
{{- end }}

{{/* They are patient, because a restart costs a replay, and a broker with a large store is slow to start. */}}
{{- define "tandem.probes" -}}
startupProbe:
  httpGet: {path: /healthz, port: metrics}
  periodSeconds: 1
  timeoutSeconds: 2
  failureThreshold: 600
livenessProbe:
  httpGet: {path: /healthz, port: metrics}
  timeoutSeconds: 5
  failureThreshold: 6
readinessProbe:
  httpGet: {path: /readyz, port: metrics}
  periodSeconds: 2
  failureThreshold: 6
  timeoutSeconds: 5
{{- end }}

{{/* Each is optional, as a broker needs only one kind. */}}
{{- define "tandem.credentialsEnv" -}}
{{- range list "NATS_TOKEN" "NATS_USER" "NATS_PASSWORD" }}
- name: {{ . }}
  valueFrom:
    secretKeyRef: {name: {{ include "tandem.credentialsName" $ | quote }}, key: {{ . }}, optional: true}
{{- end }}
{{- end }}

{{/* Takes (root, more variables), and gives the environment of a container that uses the broker. */}}
{{- define "tandem.clientEnv" -}}
{{- $ := first . -}}
- name: NATS_URL
  value: {{ $.Values.broker.url | default (printf "nats://%s-broker:4222" (include "tandem.prefix" $)) | quote }}
{{- include "tandem.credentialsEnv" $ }}
{{- range concat (last .) ($.Values.extraEnv | default list) }}
- {{ toJson . }}
{{- end }}
{{- end }}

{{- define "tandem.overrideArgs" -}}
{{- range .Values.overrides }}
- {{ print "--set=" . | replace "$" "$$" | toJson }}
{{- end }}
{{- end }}

{{/* The entries of a list, to follow others. */}}
{{- define "tandem.items" -}}
{{- range . }}
- {{ toJson . }}
{{- end }}
{{- end }}

{{/* Takes (the ConfigMap's name, the run's files, the Secret's name, a part), and gives the source of /federation. */}}
{{- define "tandem.filesVolume" -}}
{{- $part := last . -}}
projected:
  {{- /* Executable, for a command that is a script. */}}
  defaultMode: 0555
  sources:
    - configMap:
        name: {{ first . }}
        items: {{- include "tandem.fileItems" (index . 1) | indent 10 }}
    {{- if $part.privateFiles }}
    - secret:
        name: {{ index . 2 }}
        items: {{- include "tandem.fileItems" $part.privateFiles | indent 10 }}
    {{- end }}
    {{- with $part.settings.privateSecret }}
    - secret: {name: {{ quote . }}}
    {{- end }}
{{- end }}

{{/* A path may hold characters that a key may not. */}}
{{- define "tandem.fileKey" -}}
{{ include "tandem.slug" (base .) }}.{{ sha256sum . | trunc 12 | print "f" }}
{{- end }}

{{- define "tandem.fileData" -}}
{{- range $path, $content := . }}
{{ include "tandem.fileKey" $path }}: {{ quote $content }}
{{- end }}
{{- end }}

{{- define "tandem.fileItems" -}}
{{- range $path, $_ := . }}
- {key: {{ include "tandem.fileKey" $path }}, path: {{ toJson $path }}}
{{- end }}
{{- end }}

{{/* Kubernetes writes 1.5Gi back as 1536Mi. */}}
{{- define "tandem.bytes" -}}
{{- $number := regexFind "^[0-9.]+" (toString .) }}
{{- $units := dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 }}
{{- mulf $number (get $units (trimPrefix $number (toString .))) | ceil | int64 }}
{{- end }}

{{/* JSON of the variables that send traces to the release's Jaeger. */}}
{{- define "tandem.tracesEnv" -}}
{{- $endpoint := dict "name" "OTEL_EXPORTER_OTLP_ENDPOINT" "value" (printf "http://%s-jaeger:4318" (include "tandem.prefix" .)) }}
{{- ternary (list $endpoint (dict "name" "OTEL_EXPORTER_OTLP_PROTOCOL" "value" "http/protobuf")) list (.Values.jaeger.enabled | default false) | toJson }}
{{- end }}

{{/* Takes (root, run, a claim for results, the name of a private Secret, a part). It ends a pod's one container, and the pod. */}}
{{- define "tandem.storage" -}}
{{- $ := first . }}
{{- $run := index . 1 }}
{{- $claim := index . 2 }}
      volumeMounts:
        - {name: federation, mountPath: /federation, readOnly: true}
        - {name: tmp, mountPath: /tmp}
        {{- if $claim }}
        - {name: tandem-results, mountPath: /results}
        {{- end }}
        {{- include "tandem.items" $.Values.extraVolumeMounts | indent 8 }}
  volumes:
    - name: federation
      {{- include "tandem.filesVolume" (list (print $run.id "-files") $run.files (index . 3) (last .)) | nindent 6 }}
    - {name: tmp, emptyDir: {}}
    {{- with $claim }}
    - {name: tandem-results, persistentVolumeClaim: {claimName: {{ quote . }}}}
    {{- end }}
    {{- include "tandem.items" $.Values.extraVolumes | indent 4 }}
{{- end }}
