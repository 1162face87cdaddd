{{/* Any name, as at most 18 characters of a DNS label. Two names may give one slug. */}}
{{- define "tandem.slug" -}}
{{ regexReplaceAll "[^a-z0-9]+" (lower .) "-" | trunc 18 | trimAll "-" | default "x" }}
{{- end }}

{{/* The start of every object's name: the release's, unless a Service could not bear it or it is long. */}}
{{- define "tandem.prefix" -}}
{{- if regexMatch "^[a-z][a-z0-9-]{0,23}$" .Release.Name -}}
{{ .Release.Name }}
{{- else -}}
t{{ include "tandem.slug" .Release.Name | trunc 16 }}-{{ sha256sum .Release.Name | trunc 6 }}
{{- end }}
{{- end }}

{{/*
Takes (root, run ID, kind of part, its name). It gives at most 52 characters, as a StatefulSet needs.
The run is part of the name so that a new run replaces all pods at once and starts at its own size,
where a rolling update would go one by one, and stop at a pod whose run had failed.
*/}}
{{- define "tandem.partName" -}}
{{ include "tandem.prefix" (first .) }}-{{ include "tandem.slug" (last .) }}-{{ rest . | join "/" | sha256sum | trunc 8 }}
{{- end }}

{{/* A federate's name as a label's value. No federate has a dot in its name, so two never meet. */}}
{{- define "tandem.federateLabel" -}}
{{- if regexMatch "^[A-Za-z0-9]([\\w-]{0,61}[A-Za-z0-9])?$" . -}}
{{ . }}
{{- else -}}
{{ include "tandem.slug" . }}.{{ sha256sum . | trunc 8 }}
{{- end }}
{{- end }}

{{/* Takes (root, federate, index). A gateway's address stays the same from run to run. */}}
{{- define "tandem.gatewayName" -}}
{{ include "tandem.partName" (list (first .) "" "gateway" (index . 1)) }}-{{ last . }}
{{- end }}

{{- define "tandem.credentialsName" -}}
{{ .Values.credentialsSecret | default (print (include "tandem.prefix" .) "-credentials") }}
{{- end }}

{{- define "tandem.releaseLabels" -}}
app.kubernetes.io/name: tandem
app.kubernetes.io/instance: {{ quote .Release.Name }}
{{- end }}

{{/* Takes (root, component). */}}
{{- define "tandem.componentLabels" -}}
{{ include "tandem.releaseLabels" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* Takes (root, name, component). */}}
{{- define "tandem.metadata" -}}
{{- $ := first . -}}
name: {{ index . 1 | quote }}
namespace: {{ quote $.Release.Namespace }}
labels:
  {{- include "tandem.componentLabels" (list $ (last .)) | nindent 2 }}
  app.kubernetes.io/managed-by: {{ $.Release.Service }}
  helm.sh/chart: {{ print $.Chart.Name "-" $.Chart.Version | replace "+" "_" }}
{{- end }}
