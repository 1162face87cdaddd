{{- $run := include "tandem.run" . | fromJson }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "tandem.metadata" (list . (print $run.id "-files") "files") | nindent 2 }}
immutable: true
binaryData: {{- include "tandem.fileData" $run.files | indent 2 }}

{{- if not (include "tandem.isExperiment" .) }}
{{- range list "timecoord" "monitor" (ternary "sharedstate" "" $run.sharedState) | compact }}
{{ include "tandem.part" (list $ $run . (dict "name" . "settings" (get $.Values .))) }}
{{- end }}

{{- range include "tandem.parts" $run.federates | fromJsonArray }}
{{ include "tandem.part" (list $ $run "federate" .) }}
{{- end }}
{{- end }}
