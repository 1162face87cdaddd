{{/*
Each of these takes (root, run, command, part), for a federate or a service.
A part is as in "tandem.parts"; a service has only a name and settings.
*/}}

{{- define "tandem.partLabels" -}}
tandem/run: {{ quote (index . 1).id }}
{{- with (last .).label }}
tandem/federate: {{ quote . }}
{{- end }}
{{- with (last .).group }}
tandem/group: {{ quote . }}
{{- end }}
{{- end }}

{{- define "tandem.privateName" -}}
{{ include "tandem.partName" (list (first .) (index . 1).id (index . 2) (last .).name) }}
{{- end }}

{{/* A StatefulSet replaces its pods one by one. So that replicas go together, any change to them makes a new one. */}}
{{- define "tandem.setName" -}}
{{- if (last .).replicated -}}
{{ include "tandem.partName" (list (first .) (include "tandem.partPod" .) (last .).name) }}
{{- else -}}
{{ include "tandem.privateName" . }}
{{- end }}
{{- end }}

{{- define "tandem.partPod" -}}
{{- $ := first . }}
{{- $run := index . 1 }}
{{- $command := index . 2 }}
{{- $part := last . }}
{{- $claim := ternary ($.Values.results).claimName "" (eq $command "monitor") }}
{{- $env := list }}
{{- if $part.replicated }}
  {{- $index := dict "fieldRef" (dict "fieldPath" "metadata.labels['apps.kubernetes.io/pod-index']") }}
  {{- $env = append $env (dict "name" "REPLICA_INDEX" "valueFrom" $index) }}
{{- end }}
{{- if $part.external }}
  {{- $token := dict "secretKeyRef" (dict "name" (include "tandem.credentialsName" $) "key" "TANDEM_GATEWAY_TOKEN") }}
  {{- $env = append $env (dict "name" "TANDEM_GATEWAY_TOKEN" "valueFrom" $token) }}
{{- end }}
{{- $env = concat $env (include "tandem.tracesEnv" $ | fromJsonArray) }}
{{- $labels := print (include "tandem.componentLabels" (list $ $command)) "\n" (include "tandem.partLabels" .) }}
{{- include "tandem.podStart" (list $ $labels $part.settings) }}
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
        - --name={{ $part.members | default $part.name }}{{ if $part.replicated }}-$(REPLICA_INDEX){{ end }}
        {{- end }}
        {{- if eq $command "monitor" }}
        - --listen=:8080
        {{- else if $part.settings.hla }}
        - --hla=:15164
        {{- else if $part.external }}
        - --listen=:7400
        {{- end }}
        {{- if $claim }}
        - --out=/results/{{ $run.id }}
        {{- end }}
        {{- if and $.Values.hold (eq $command "timecoord") }}
        - --hold
        {{- end }}
        {{- if not (has (toString $.Values.checkpointEvery) (list "" "<nil>")) }}
        - --checkpoint-every={{ $.Values.checkpointEvery }}
        {{- end }}
        {{- if $run.demonstration }}
        - --set=time.pace={{ include "tandem.demonstrationPace" $ }}
        {{- end }}
        {{- include "tandem.overrideArgs" $ | indent 8 }}
      env:
        {{- include "tandem.clientEnv" (list $ $env) | nindent 8 }}
        {{- include "tandem.items" $part.settings.env | indent 8 }}
      ports:
        - {name: metrics, containerPort: 9090}
        {{- if eq $command "monitor" }}
        - {name: page, containerPort: 8080}
        {{- else if $part.external }}
        - {name: gateway, containerPort: {{ $part.port }}}
        {{- end }}
      resources: {{ $part.settings.resources | default $.Values.resources | toJson }}
      {{- include "tandem.containerSettings" $ | nindent 6 }}
      {{- include "tandem.probes" $ | nindent 6 }}
      {{- include "tandem.storage" (list $ $run $claim (include "tandem.privateName" .) $part) }}
{{- end }}

{{- define "tandem.part" -}}
{{- $ := first . }}
{{- $command := index . 2 }}
{{- $part := last . }}
{{- $name := include "tandem.setName" . }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "tandem.metadata" (list $ $name $command) | nindent 2 }}
    {{- include "tandem.partLabels" . | nindent 4 }}
spec:
  {{- /* A rollback undoes "kubectl scale", or fails, if the number is here. Without it there is one pod at first. */}}
  {{- if and $part.replicated (not $part.scaled) }}
  replicas: {{ lookup "apps/v1" "StatefulSet" $.Release.Namespace $name | dig "spec" "replicas" $part.pods | int }}
  {{- end }}
  serviceName: {{ include "tandem.prefix" $ }}-pods
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "tandem.componentLabels" (list $ $command) | nindent 6 }}
      {{- include "tandem.partLabels" . | nindent 6 }}
  template: {{- include "tandem.partPod" . | nindent 4 }}
{{- if $part.privateFiles }}
---
apiVersion: v1
kind: Secret
metadata: {{- include "tandem.metadata" (list $ (include "tandem.privateName" .) $command) | nindent 2 }}
immutable: true
data: {{- include "tandem.fileData" $part.privateFiles | indent 2 }}
{{- end }}
{{- end }}
