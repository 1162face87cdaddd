{{- if not .Values.credentialsSecret }}
{{- $name := include "tandem.credentialsName" . }}
{{- $kept := lookup "v1" "Secret" .Release.Namespace $name | dig "data" dict }}
apiVersion: v1
kind: Secret
metadata: {{- include "tandem.metadata" (list . $name "credentials") | nindent 2 }}
data:
  {{- range list "TANDEM_GATEWAY_TOKEN" | concat (ternary (list "NATS_TOKEN" "ROUTE_PASSWORD") list (empty .Values.broker.url)) }}
  {{ . }}: {{ get $kept . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
