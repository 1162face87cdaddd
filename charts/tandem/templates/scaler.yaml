{{- $run := include "tandem.run" . | fromJson }}
{{- $sets := dict }}
{{- range $run.federates }}
  {{- if .scaled }}{{ $_ := set $sets .name (include "tandem.setName" (list $ $run "federate" .)) }}{{ end }}
{{- end }}
{{- if $sets }}
{{- $name := print (include "tandem.prefix" .) "-scaler" }}
{{- $metadata := include "tandem.metadata" (list . $name "scaler") | nindent 2 }}
{{- $labels := include "tandem.componentLabels" (list . "scaler") }}
apiVersion: v1
kind: ServiceAccount
metadata: {{- $metadata }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {{- $metadata }}
rules:
  - apiGroups: [apps]
    resources: [statefulsets/scale]
    resourceNames: {{ values $sets | sortAlpha | toJson }}
    verbs: [get, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {{- $metadata }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ quote .Release.Namespace }}}
---
# It scales once, and its arguments change whenever one of its StatefulSets is made anew.
apiVersion: apps/v1
kind: Deployment
metadata: {{- $metadata }}
spec:
  # A pod that outlived an upgrade could be kept by the rollback, and would not scale again.
  strategy: {type: Recreate}
  selector:
    matchLabels: {{- $labels | nindent 6 }}
  template:
    {{- include "tandem.podStart" (list . $labels (dict "serviceAccountName" $name)) | nindent 4 }}
      containers:
        - name: scaler
          image: {{ quote .Values.image }}
          command: [tandem]
          args:
            - scaler
            - --run={{ $run.id }}
            - --metrics=:9090
            {{- range $federate, $set := $sets }}
            - --statefulset={{ $federate }}={{ $set }}
            {{- end }}
          env: {{- include "tandem.clientEnv" (list . list) | nindent 12 }}
          ports:
            - {name: metrics, containerPort: 9090}
          resources: {{ toJson .Values.resources }}
          {{- include "tandem.containerSettings" . | nindent 10 }}
          {{- include "tandem.probes" . | nindent 10 }}
          volumeMounts: {{ toJson .Values.extraVolumeMounts }}
      volumes: {{ toJson .Values.extraVolumes }}
{{- end }}
