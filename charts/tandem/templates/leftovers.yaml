{{- /*
Helm uninstalls what the latest revision names. If that upgrade failed its check, the cluster still has the
run before it, under other names. So each such object gets a hook of its name, which Helm deletes before and after.
*/}}
{{- if .Release.IsUpgrade }}
{{- $run := include "tandem.run" . | fromJson }}
{{- $sets := list }}
{{- range $run.federates }}{{ $sets = append $sets (include "tandem.setName" (list $ $run "federate" .)) }}{{ end }}
{{- range $kind, $version := dict "StatefulSet" "apps/v1" "Deployment" "apps/v1" "ConfigMap" "v1" "Secret" "v1" }}
{{- range (lookup $version $kind $.Release.Namespace "").items }}
{{- $labels := .metadata.labels | default dict }}
{{- $component := get $labels "app.kubernetes.io/component" }}
{{- $ours := and (eq (get $labels "app.kubernetes.io/name") "tandem") (eq (get $labels "app.kubernetes.io/instance") $.Release.Name) }}
{{- $stays := or (has .metadata.name $sets) (and (eq (get $labels "tandem/run") $run.id) (ne $component "federate")) }}
{{- if and $ours (not $stays) (has $component (list "federate" "timecoord" "monitor" "sharedstate" "scaler" "worker" "files")) }}
---
apiVersion: {{ $version }}
kind: {{ $kind }}
metadata:
  name: {{ quote .metadata.name }}
  namespace: {{ quote $.Release.Namespace }}
  annotations: {helm.sh/hook: post-delete, helm.sh/hook-delete-policy: "before-hook-creation,hook-succeeded"}
{{- if eq $version "apps/v1" }}
spec:
  replicas: 0
  selector: {matchLabels: {tandem/leftover: {{ quote .metadata.name }}}}
  template:
    {{- include "tandem.podStart" (list $ (print "tandem/leftover: " (quote .metadata.name)) dict) | nindent 4 }}
      containers:
        - name: none
          image: {{ quote $.Values.image }}
          {{- include "tandem.containerSettings" $ | nindent 10 }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}
