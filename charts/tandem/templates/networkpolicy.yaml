{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "tandem.metadata" (list . (include "tandem.prefix" .) "policy") | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "tandem.releaseLabels" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {{- include "tandem.releaseLabels" . | nindent 14 }}
      ports: [{port: 4222}, {port: 4318}]
    - from:
        - podSelector:
            matchLabels: {{- include "tandem.componentLabels" (list . "broker") | nindent 14 }}
      ports: [{port: 6222}]
    {{- $hla := false }}
    {{- range .Values.federates }}{{ $hla = or $hla (. | default dict).hla }}{{ end }}
    {{- with .Values.networkPolicy.allowFrom }}
    - from: {{ toJson . }}
      ports: [{port: 4222}, {port: 7400}, {port: 8080}, {port: 9090}, {port: 4318}, {port: 16686}{{ if $hla }}, {port: 15164}{{ end }}]
    {{- end }}
{{- end }}
