{{- if (.Values.podMonitor).enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "tandem.metadata" (list . (include "tandem.prefix" .) "metrics") | nindent 2 }}
    {{- with .Values.podMonitor.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  selector:
    matchLabels: {{- include "tandem.releaseLabels" . | nindent 6 }}
  podTargetLabels: [tandem/run]
  podMetricsEndpoints:
    - port: metrics
{{- end }}
