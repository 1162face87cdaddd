{{- if dig "enabled" true (.Values.check | default dict) }}
{{- $run := include "tandem.run" . | fromJson }}
{{- $name := print (include "tandem.prefix" .) "-check" }}
{{- $hook := dict "helm.sh/hook" "pre-install,pre-upgrade,pre-rollback" "helm.sh/hook-delete-policy" "before-hook-creation,hook-succeeded" }}
{{- $first := merge (dict "helm.sh/hook-weight" "-1") $hook }}

{{- /* A federate with an image or files of its own is checked with those, and the rest together. */}}
{{- $checks := list }}
{{- $rest := list }}
{{- range $run.federates }}
  {{- if or .privateFiles .settings.privateSecret .settings.image }}
    {{- $checks = append $checks (merge (dict "federates" (list .name) "id" (include "tandem.partName" (list $ "" "check" .name))) .) }}
  {{- else }}
    {{- $rest = append $rest .name }}
  {{- end }}
{{- end }}
{{- if or $rest (not $checks) }}
  {{- $checks = prepend $checks (dict "federates" $rest "id" $name "settings" dict) }}
{{- end }}
# The release's own files do not exist yet, so the check has copies.
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "tandem.metadata" (list . $name "check") | nindent 2 }}
  annotations: {{ toJson $first }}
binaryData: {{- include "tandem.fileData" $run.files | indent 2 }}
{{- range $checks }}
{{- if .privateFiles }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "tandem.metadata" (list $ .id "check") | nindent 2 }}
  annotations: {{ toJson $first }}
data: {{- include "tandem.fileData" .privateFiles | indent 2 }}
{{- end }}
{{- end }}
---
{{ include "tandem.hookPodStart" (list . "check" $hook) }}
  containers:
    {{- range $checks }}
    - name: {{ .id }}
      image: {{ .settings.image | default $.Values.image | quote }}
      command: [tandem]
      args:
        {{- /* With no federate named, "check" would want every model. */}}
        - {{ ternary "fom" "check" (empty .federates) }}
        - /federation/federation.yaml
        {{- range .federates }}
        - --federate={{ . }}
        {{- if dig . "hla" false ($.Values.federates | default dict) }}
        - --hla={{ . }}
        {{- end }}
        {{- end }}
        {{- include "tandem.scenarioArgs" $ | indent 8 }}
      resources: {{ toJson $.Values.resources }}
      {{- include "tandem.containerSettings" $ | nindent 6 }}
      volumeMounts:
        - {name: {{ .id }}, mountPath: /federation, readOnly: true}
        {{- include "tandem.items" $.Values.extraVolumeMounts | indent 8 }}
    {{- end }}
  volumes:
    {{- range $checks }}
    - name: {{ .id }}
      {{- include "tandem.filesVolume" (list $name $run.files .id .) | nindent 6 }}
    {{- end }}
    {{- include "tandem.items" .Values.extraVolumes | indent 4 }}
{{- end }}
