{{/*
Takes (root, run, command, part), and gives the StatefulSet of a federate or a service.
A part is as in "tandem.run"; a service has only a name and settings.
*/}}
{{- define "tandem.part" -}}
{{- $ := first . }}
{{- $run := index . 1 }}
{{- $command := index . 2 }}
{{- $part := last . }}
{{- $prefix := include "tandem.prefix" $ }}
{{- $name := include "tandem.partName" (list $ $run.id $command $part.name) }}
{{- $runLabels := print "tandem/run: " (quote $run.id) }}
{{- with $part.label }}{{ $runLabels = print $runLabels "\ntandem/federate: " (quote .) }}{{ end }}
{{- $labels := print (include "tandem.componentLabels" (list $ $command)) "\n" $runLabels }}

{{- /* An upgrade that keeps the run must keep what "kubectl scale" did, or the run would lose its late joiners. */}}
{{- $pods := lookup "apps/v1" "StatefulSet" $.Release.Namespace $name | dig "spec" "replicas" ($part.pods | default 1) }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "tandem.metadata" (list $ $name $command) | nindent 2 }}
    {{- $runLabels | nindent 4 }}
spec:
  replicas: {{ int $pods }}
  serviceName: {{ $prefix }}-pods
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- $labels | nindent 6 }}
  template:
    {{- include "tandem.podStart" (list $ $labels) | nindent 4 }}
      containers:
        - name: {{ $command }}
          image: {{ $part.settings.image | default $.Values.image | quote }}
          command: [tandem]
          args:
            - {{ $command }}
            - /federation/federation.yaml
            - --run={{ $run.id }}
            {{- /* Kubernetes would start again, for ever, a container that exited at the end of the run. */}}
            - --linger
            - --metrics=:9090
            {{- if eq $command "federate" }}
            - --name={{ $part.name }}{{ if $part.replicated }}-$(REPLICA_INDEX){{ end }}
            {{- end }}
            {{- if eq $command "monitor" }}
            - --listen=:8080
            {{- else if $part.external }}
            - --listen=:7400
            {{- end }}
            {{- range $.Values.overrides }}
            - {{ print "--set=" . | replace "$" "$$" | toJson }}
            {{- end }}
          env:
            - name: NATS_URL
              value: {{ $.Values.broker.url | default (printf "nats://%s-broker:4222" $prefix) | quote }}
            {{- include "tandem.credentialsEnv" $ | trim | nindent 12 }}
            {{- if $part.replicated }}
            - name: REPLICA_INDEX
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['apps.kubernetes.io/pod-index']
            {{- end }}
            {{- if $part.external }}
            - name: TANDEM_GATEWAY_TOKEN
              valueFrom:
                secretKeyRef: {name: {{ include "tandem.credentialsName" $ | quote }}, key: TANDEM_GATEWAY_TOKEN}
            {{- end }}
            {{- if $.Values.jaeger.enabled }}
            - {name: OTEL_EXPORTER_OTLP_ENDPOINT, value: "http://{{ $prefix }}-jaeger:4318"}
            - {name: OTEL_EXPORTER_OTLP_PROTOCOL, value: http/protobuf}
            {{- end }}
            {{- range concat ($.Values.extraEnv | default list) ($part.settings.env | default list) }}
            - {{ toJson . }}
            {{- end }}
          ports:
            - {name: metrics, containerPort: 9090}
            {{- if eq $command "monitor" }}
            - {name: page, containerPort: 8080}
            {{- else if $part.external }}
            - {name: gateway, containerPort: 7400}
            {{- end }}
          resources: {{ $part.settings.resources | default $.Values.resources | toJson }}
          {{- include "tandem.containerSettings" $ | nindent 10 }}
          {{- include "tandem.probes" $ | nindent 10 }}
          volumeMounts:
            - {name: federation, mountPath: /federation, readOnly: true}
            - {name: tmp, mountPath: /tmp}
            {{- range $.Values.extraVolumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        - name: federation
          projected:
            {{- /* Executable, for a command that is a script. */}}
            defaultMode: 0555
            sources:
              - configMap:
                  name: {{ $run.id }}-files
                  items: {{- include "tandem.fileItems" $run.files | indent 20 }}
              {{- with $part.privateFiles }}
              - secret:
                  name: {{ $name }}
                  items: {{- include "tandem.fileItems" . | indent 20 }}
              {{- end }}
              {{- with $part.settings.privateSecret }}
              - secret: {name: {{ quote . }}}
              {{- end }}
        - {name: tmp, emptyDir: {}}
        {{- range $.Values.extraVolumes }}
        - {{ toJson . }}
        {{- end }}
{{- with $part.privateFiles }}
---
apiVersion: v1
kind: Secret
metadata: {{- include "tandem.metadata" (list $ $name $command) | nindent 2 }}
immutable: true
data: {{- include "tandem.fileData" . | indent 2 }}
{{- end }}
{{- end }}
