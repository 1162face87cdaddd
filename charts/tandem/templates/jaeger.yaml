{{- if .Values.jaeger.enabled }}
{{- $name := print (include "tandem.prefix" .) "-jaeger" }}
{{- $labels := include "tandem.componentLabels" (list . "jaeger") }}
apiVersion: v1
kind: Service
metadata: {{- include "tandem.metadata" (list . $name "jaeger") | nindent 2 }}
spec:
  selector: {{- $labels | nindent 4 }}
  ports:
    - {name: otlp, port: 4318, targetPort: otlp}
    - {name: traces, port: 16686, targetPort: traces}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "tandem.metadata" (list . $name "jaeger") | nindent 2 }}
spec:
  replicas: 1
  selector:
    matchLabels: {{- $labels | nindent 6 }}
  template:
    {{- include "tandem.podStart" (list . $labels dict) | nindent 4 }}
      containers:
        - name: jaeger
          image: {{ quote .Values.jaeger.image }}
          env:
            - {name: JAEGER_LISTEN_HOST, value: 0.0.0.0}
          ports:
            - {name: otlp, containerPort: 4318}
            - {name: traces, containerPort: 16686}
          resources: {{ toJson .Values.jaeger.resources }}
          {{- include "tandem.containerSettings" . | nindent 10 }}
          readinessProbe:
            httpGet: {path: /, port: traces}
          livenessProbe:
            httpGet: {path: /, port: traces}
            timeoutSeconds: 5
            failureThreshold: 6
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
{{- end }}
