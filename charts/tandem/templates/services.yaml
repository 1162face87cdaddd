{{- $run := include "tandem.run" . | fromJson }}
{{- $prefix := include "tandem.prefix" . }}
# Gives every pod a host name, which brokers need before they are ready.
apiVersion: v1
kind: Service
metadata: {{- include "tandem.metadata" (list . (print $prefix "-pods") "pods") | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "tandem.releaseLabels" . | nindent 4 }}
  ports:
    - {name: metrics, port: 9090, targetPort: metrics}
---
apiVersion: v1
kind: Service
metadata: {{- include "tandem.metadata" (list . (print $prefix "-monitor") "monitor") | nindent 2 }}
spec:
  publishNotReadyAddresses: true
  selector:
    {{- include "tandem.componentLabels" (list . "monitor") | nindent 4 }}
    tandem/run: {{ quote $run.id }}
  ports:
    - {name: page, port: 8080, targetPort: page}

{{- range $federate := $run.federates }}
{{- range ternary (int .maxPods) 0 .external | until }}
---
apiVersion: v1
kind: Service
metadata: {{- include "tandem.metadata" (list $ (include "tandem.gatewayName" (list $ $federate.name .)) "gateway") | nindent 2 }}
spec:
  publishNotReadyAddresses: true
  selector:
    {{- include "tandem.componentLabels" (list $ "federate") | nindent 4 }}
    tandem/run: {{ quote $run.id }}
    tandem/federate: {{ quote $federate.label }}
    apps.kubernetes.io/pod-index: {{ quote . }}
  ports:
    - {name: gateway, port: {{ $federate.port }}, targetPort: gateway}
{{- end }}
{{- end }}
