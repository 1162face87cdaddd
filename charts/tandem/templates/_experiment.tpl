{{/* Not empty if the release is an experiment, and not one run. */}}
{{- define "tandem.isExperiment" -}}
{{- with .Values.experiment }}{{ if or .replications .vary .scenarios .precision }}true{{ end }}{{ end }}
{{- end }}

{{/* Where the scenarios lie among the run's files. */}}
{{- define "tandem.scenariosFile" -}}
.scenarios.yaml
{{- end }}

{{/* The arguments that the check, the monitor and the workers must share. */}}
{{- define "tandem.scenarioArgs" -}}
{{- include "tandem.overrideArgs" . }}
{{- range (.Values.experiment).vary }}
- {{ print "--vary=" . | replace "$" "$$" | toJson }}
{{- end }}
{{- if (.Values.experiment).scenarios }}
- --scenarios=/federation/{{ include "tandem.scenariosFile" . }}
{{- end }}
{{- end }}

{{/* Takes (root, run, component, its command and own arguments, its settings). */}}
{{- define "tandem.experimentPod" -}}
{{- $ := first . }}
{{- $run := index . 1 }}
{{- $component := index . 2 }}
{{- $settings := last . }}
{{- $claim := ternary ($.Values.results).claimName "" (eq $component "monitor") }}
{{- include "tandem.podStart" (list $ (printf "%s\ntandem/run: %q" (include "tandem.componentLabels" (list $ $component)) $run.id) $settings) }}
  containers:
    - name: {{ $component }}
      image: {{ quote $.Values.image }}
      command: [tandem]
      args:
        {{- include "tandem.items" (index . 3) | indent 8 }}
        - /federation/federation.yaml
        - --nats=$(NATS_URL)
        - --run={{ $run.id }}
        - --linger
        - --metrics=:9090
        {{- if $claim }}
        - --out=/results/{{ $run.id }}
        {{- end }}
        {{- include "tandem.scenarioArgs" $ | indent 8 }}
      env: {{- include "tandem.clientEnv" (list $ (include "tandem.tracesEnv" $ | fromJsonArray)) | nindent 8 }}
      ports:
        - {name: metrics, containerPort: 9090}
        {{- if eq $component "monitor" }}
        - {name: page, containerPort: 8080}
        {{- end }}
      resources: {{ $settings.resources | default $.Values.resources | toJson }}
      {{- include "tandem.containerSettings" $ | nindent 6 }}
      {{- include "tandem.probes" $ | nindent 6 }}
      {{- include "tandem.storage" (list $ $run $claim "" (dict "settings" dict)) }}
{{- end }}
