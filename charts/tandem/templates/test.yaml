{{- $name := print (include "tandem.prefix" .) "-run" }}
{{- $id := dict "name" "RUN" "valueFrom" (dict "configMapKeyRef" (dict "name" $name "key" "id" "optional" true)) }}
# Helm tests the latest revision even if that failed its check, so the test asks the cluster which run it has.
apiVersion: v1
kind: ConfigMap
metadata: {{- include "tandem.metadata" (list . $name "run") | nindent 2 }}
data:
  id: {{ (include "tandem.run" . | fromJson).id }}
---
{{ include "tandem.hookPodStart" (list . "test" (dict "helm.sh/hook" "test")) }}
  containers:
    - name: wait
      image: {{ quote .Values.image }}
      command: [tandem]
      args: [wait, "--run=$(RUN)"]
      env: {{- include "tandem.clientEnv" (list . (list $id)) | nindent 8 }}
      resources: {{ toJson .Values.resources }}
      {{- include "tandem.containerSettings" . | nindent 6 }}
      volumeMounts: {{ toJson .Values.extraVolumeMounts }}
  volumes: {{ toJson .Values.extraVolumes }}
