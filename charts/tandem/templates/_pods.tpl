{{/* Takes (root, labels). It opens a pod template, up to the settings that all pods share. */}}
{{- define "tandem.podStart" -}}
{{- $ := first . -}}
metadata:
  labels: {{- last . | nindent 4 }}
  annotations: {{ toJson $.Values.podAnnotations }}
spec:
  automountServiceAccountToken: false
  enableServiceLinks: false
  securityContext: {{ toJson $.Values.podSecurityContext }}
  imagePullSecrets: {{ toJson $.Values.imagePullSecrets }}
  nodeSelector: {{ toJson $.Values.nodeSelector }}
  tolerations: {{ toJson $.Values.tolerations }}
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
  periodSeconds: 2
  timeoutSeconds: 2
  failureThreshold: 300
livenessProbe:
  httpGet: {path: /healthz, port: metrics}
  timeoutSeconds: 5
  failureThreshold: 6
readinessProbe:
  httpGet: {path: /readyz, port: metrics}
  periodSeconds: 5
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
