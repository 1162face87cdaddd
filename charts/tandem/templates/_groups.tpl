{{/*
Takes the run's federates, and gives JSON of the parts that run them: a federate as it is, or
a group. A group is like a federate with one pod, and has its "members" as --name takes them.
*/}}
{{- define "tandem.parts" -}}
{{- $parts := list }}
{{- $groups := dict }}
{{- range $federate := . }}
  {{- $group := toString (.settings.group | default "") }}
  {{- $each := int (.settings.replicasPerPod | default 1) }}
  {{- if and $group (gt $each 1) }}
    {{- fail (printf "federates.%s has both group and replicasPerPod; a group takes all the replicas" .name) }}
  {{- else if not (or $group (and .replicated (gt $each 1))) }}
    {{- $parts = append $parts . }}
  {{- else if .external }}
    {{- fail (printf "%s is external, so the chart gives each of its replicas a pod and a Service; remove its group or replicasPerPod" .name) }}
  {{- else if gt .maxPods .pods }}
    {{- fail (printf "%s can be scaled, which takes a pod for each replica; remove its group or replicasPerPod, or its max_replicas" .name) }}
  {{- else if $group }}
    {{- $_ := set $groups $group (append (get $groups $group | default list) .) }}
  {{- else }}
    {{- range untilStep 0 (int .pods) $each }}
      {{- $members := printf "%s-%d..%d" $federate.name . (sub (min (add . $each) $federate.pods) 1) }}
      {{- $parts = append $parts (merge (dict "name" $members "members" $members "group" (include "tandem.federateLabel" $members)) (pick $federate "label" "privateFiles" "settings")) }}
    {{- end }}
  {{- end }}
{{- end }}
{{- range $group, $federates := $groups }}
  {{- $part := dict "name" (print $group ".group") "group" (include "tandem.federateLabel" $group) "privateFiles" dict "settings" dict }}
  {{- $names := list }}
  {{- range $federate := $federates }}
    {{- $names = append $names .name }}
    {{- range $kind := list "privateFiles" "settings" }}
      {{- range $key, $value := get $federate $kind }}
        {{- if and (hasKey (get $part $kind) $key) (not (deepEqual $value (get (get $part $kind) $key))) }}
          {{- fail (printf "the members of group %s share a pod, but %s has another %s than those before it" $group $federate.name $key) }}
        {{- end }}
        {{- $_ := set (get $part $kind) $key $value }}
      {{- end }}
    {{- end }}
  {{- end }}
  {{- $parts = append $parts (set $part "members" (join "," $names)) }}
{{- end }}
{{- toJson $parts }}
{{- end }}
