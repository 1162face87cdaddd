{{/* The federation file, byte for byte. */}}
{{- define "tandem.federationText" -}}
{{ .Values.federation | default (.Files.Get "files/bicycle.yaml") }}
{{- end }}

{{/* The bicycle factory lasts 200 s at this, and at full speed is over before anyone can look. */}}
{{- define "tandem.demonstrationPace" -}}
500
{{- end }}

{{/*
Helm reads YAML 1.1, where the keys No and 010 are false and 8, and cannot hold .inf. So in the copy
that the chart reads, such keys get a ~ after them, counts lose their leading zeros, and .inf its dot.
*/}}
{{- define "tandem.readableYaml" -}}
{{- $text := regexReplaceAll `(?i)\b(y|n|yes|no|on|off|true|false|null|_*[0-9][\w-]*)([ \t]*:\s)` . "${1}~${2}" }}
{{- $text = regexReplaceAll `(replicas["']?\s*:\s*["']?)0+([0-9])` $text "${1}${2}" }}
{{- regexReplaceAll `(?i)([\s\[,][+-]?)\.(inf|nan)\b` $text "${1}${2}" }}
{{- end }}

{{/* JSON of the file's "federates" and "shared", after the overrides. */}}
{{- define "tandem.federation" -}}
{{- $text := include "tandem.federationText" . }}
{{- if contains "\x00" $text }}
  {{- fail "the chart cannot read a federation file in UTF-16; save it as UTF-8" }}
{{- end }}
{{- $file := include "tandem.readableYaml" $text | fromYaml }}
{{- if not (and $file.federates (kindIs "map" $file.federates)) }}
  {{- fail (print "federation must be the text of a file that has federates, as in --set-file federation=FILE. " ($file.Error | default "")) }}
{{- end }}
{{- $federates := dict }}
{{- range $name, $federate := $file.federates }}
  {{- $_ := set $federates (trimSuffix "~" $name) $federate }}
{{- end }}
{{- $federation := dict "federates" $federates "shared" ($file.shared | default dict) }}
{{- range .Values.overrides }}
  {{- $override := splitn "=" 2 . }}
  {{- $path := splitList "." $override._0 }}
  {{- if or (eq $override._0 "federates") (and (eq (first $path) "federates") (not (hasKey $federates (first (rest $path))))) }}
    {{- fail (printf "the override %s names no federate of the file" $override._0) }}
  {{- end }}
  {{- $node := $federation }}
  {{- range initial $path }}
    {{- if not (kindIs "map" (get $node .)) }}{{ $_ := set $node . dict }}{{ end }}
    {{- $node = get $node . }}
  {{- end }}
  {{- $key := last $path }}
  {{- if regexMatch "^[0-9]+$" $key | and (has "joins_at" $path) }}
    {{- $_ := unset $node (print $key "~") }}
  {{- end }}
  {{- $_ := set $node $key (get (include "tandem.readableYaml" (print "replicas: " $override._1) | fromYaml) "replicas") }}
{{- end }}
{{- toJson $federation }}
{{- end }}

{{/*
Takes (root, files, start of their paths), and gives JSON of each path's content in base64.
--set-file splits a key at its dots, so nested keys are joined again.
*/}}
{{- define "tandem.files" -}}
{{- $ := first . }}
{{- $start := last . }}
{{- $files := dict }}
{{- range $key, $content := index . 1 }}
  {{- $path := print $start $key }}
  {{- if kindIs "map" $content }}
    {{- range $inner, $encoded := include "tandem.files" (list $ $content (print $path ".")) | fromJson }}
      {{- $_ := set $files $inner $encoded }}
    {{- end }}
  {{- else if or (isAbs $path) (hasPrefix ".." $path) (ne $path (clean $path)) (eq $path "federation.yaml") }}
    {{- fail (printf "the file %q needs a plain path below the federation file's folder, other than federation.yaml" $path) }}
  {{- else if and $.Release.IsUpgrade (contains "\uFFFD" $content) }}
    {{- fail (printf "%s has the character U+FFFD, which Helm stores in place of what is not UTF-8; give the file again with --set-file" $path) }}
  {{- else }}
    {{- $_ := set $files $path (b64enc $content) }}
  {{- end }}
{{- end }}
{{- toJson $files }}
{{- end }}

{{/*
JSON of the run: its id, its files, whether it has shared state, and the federates to deploy.
A value that is newer than the first chart may be absent, after an upgrade with --reuse-values.
*/}}
{{- define "tandem.run" -}}
{{- $federation := include "tandem.federation" . | fromJson }}
{{- range $name, $_ := .Values.federates }}
  {{- if not (hasKey $federation.federates $name) }}
    {{- fail (printf "federates.%s is not in the federation file, which has %s" $name (keys $federation.federates | sortAlpha | join ", ")) }}
  {{- end }}
{{- end }}
{{- $files := include "tandem.files" (list . .Values.files "") | fromJson }}
{{- $_ := set $files "federation.yaml" (include "tandem.federationText" . | b64enc) }}
{{- with (.Values.experiment).scenarios }}
  {{- if not (regexMatch "[:\n]" .) }}{{ fail "experiment.scenarios must be the text of a file, as in --set-file experiment.scenarios=FILE" }}{{ end }}
  {{- $_ := set $files (include "tandem.scenariosFile" $) (b64enc .) }}
{{- end }}

{{- $defining := list .Release.Namespace .Release.Name $files .Values.overrides .Values.attempt .Values.image .Values.broker.url .Values.broker.replicas }}
{{- $isExperiment := include "tandem.isExperiment" . }}
{{- if $isExperiment }}{{ $defining = append $defining (.Values.experiment.vary | default list) }}{{ end }}
{{- $federates := list }}
{{- range $name, $declared := $federation.federates }}
  {{- if not (and (regexMatch `^[\w-]{1,128}$` $name) (kindIs "map" $declared)) }}
    {{- fail (printf "the federate %q is not valid; \"tandem check\" says why" $name) }}
  {{- end }}
  {{- $settings := get ($.Values.federates | default dict) $name | default dict }}
  {{- $private := include "tandem.files" (list $ $settings.privateFiles "") | fromJson }}
  {{- range $path, $_ := $private }}
    {{- if hasKey $files $path }}{{ fail (printf "%s is in both files and federates.%s.privateFiles" $path $name) }}{{ end }}
  {{- end }}
  {{- $defining = append $defining (list $private $settings.privateSecret $settings.image $settings.env) }}
  {{- if dig "deploy" true $settings }}
    {{- $model := $declared.model | default "federation.yaml" | toString | replace "\\" "/" | clean }}
    {{- if not (or (isAbs $model) (hasKey $files $model) (hasKey $private $model) $settings.privateSecret) }}
      {{- fail (printf "%s needs its model: add --set-file files.%s=FILE, or federates.%s.privateFiles.%s=FILE" $name $model $name $model) }}
    {{- end }}
    {{- $replicas := $declared.replicas | default 1 | int }}
    {{- $pods := $declared.joins_at | default dict | len | add $replicas }}
    {{- $maxPods := $declared.max_replicas | default $replicas | int }}
    {{- $external := has (toString $declared.external | lower) (list "true" "yes" "on") }}
    {{- if and $settings.hla (not $external) }}
      {{- fail (printf "federates.%s.hla is for an external federate, and %s has a model of its own" $name $name) }}
    {{- end }}
    {{- $federates = append $federates (dict
      "name" $name
      "label" (include "tandem.federateLabel" $name)
      "replicated" (or (hasKey $declared "replicas") (hasKey $declared "max_replicas"))
      "pods" $pods
      "maxPods" $maxPods
      "scaled" (and (gt $maxPods $pods) (not $isExperiment) (dig "enabled" true ($.Values.scaler | default dict)))
      "external" $external
      "port" (ternary "7400" "15164" (not $settings.hla))
      "privateFiles" $private
      "settings" (omit $settings "privateFiles")) }}
  {{- end }}
{{- end }}

{{- dict
  "id" (print (include "tandem.prefix" .) "-" (toJson $defining | sha256sum | trunc 12))
  "files" $files
  "demonstration" (not (or .Values.federation .Values.overrides))
  "sharedState" (or $federation.shared.resources $federation.shared.variables | empty | not)
  "federates" $federates | toJson }}
{{- end }}
