{{- if include "tandem.isExperiment" . }}
{{- $run := include "tandem.run" . | fromJson }}
{{- $experiment := .Values.experiment }}
{{- $workers := $experiment.workers | default dict }}
{{- if or .Values.federates .Values.hold }}
  {{- fail "each worker of an experiment runs the whole federation at once, so hold and federates do not apply; use image and files" }}
{{- else if and $experiment.maxReplications (not $experiment.precision) }}
  {{- fail "experiment.maxReplications is the limit for experiment.precision; without that, use experiment.replications" }}
{{- end }}
{{- range $run.federates }}
  {{- if .external }}{{ fail (printf "%s is external, and each run of an experiment needs a model of its own; give it a command" .name) }}{{ end }}
{{- end }}
{{- $monitor := list "run" "--workers" "--listen=:8080" }}
{{- with $experiment.replications }}{{ $monitor = append $monitor (print "--replications=" (int .)) }}{{ end }}
{{- with $experiment.maxReplications }}{{ $monitor = append $monitor (print "--max-replications=" (int .)) }}{{ end }}
{{- range $experiment.precision }}{{ $monitor = append $monitor (print "--precision=" . | replace "$" "$$") }}{{ end }}

{{- range $component, $pod := dict "monitor" (list $monitor .Values.monitor) "worker" (list (list "worker") $workers) }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "tandem.metadata" (list $ (include "tandem.partName" (list $ $run.id "experiment" $component)) $component) | nindent 2 }}
    tandem/run: {{ quote $run.id }}
spec:
  {{- /* With no number here, "kubectl scale" or an autoscaler may choose one, and Helm leaves it alone. */}}
  {{- if and (eq $component "worker") (hasKey $workers "replicas") }}
  replicas: {{ int $workers.replicas }}
  {{- end }}
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "tandem.componentLabels" (list $ $component) | nindent 6 }}
      tandem/run: {{ quote $run.id }}
  template: {{- include "tandem.experimentPod" (list $ $run $component (first $pod) (last $pod)) | nindent 4 }}
{{- end }}
{{- else if or (.Values.experiment).workers (.Values.experiment).maxReplications }}
  {{- fail "experiment.workers and experiment.maxReplications apply only to an experiment; also set experiment.replications, vary, scenarios or precision" }}
{{- end }}
