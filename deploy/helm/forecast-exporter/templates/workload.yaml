{{- $name := include "forecast-exporter.name" . }}
{{- $sharded := gt (int .Values.shards) 1 -}}
apiVersion: apps/v1
kind: {{ ternary "StatefulSet" "Deployment" $sharded }}
metadata: {{- include "forecast-exporter.metadata" (dict "root" .) | nindent 2 }}
spec:
  replicas: {{ int .Values.shards }}
  {{- if $sharded }}
  serviceName: {{ $name }}
  podManagementPolicy: Parallel
  {{- end }}
  selector:
    matchLabels: {{- include "forecast-exporter.podSelector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "forecast-exporter.podSelector" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- /* A new configuration replaces the pods. The exporter stores nothing, and its alerts bridge a restart. */}}
      {{- $checksum := list (include "forecast-exporter.config" .) .Values.forecastFiles | toJson | sha256sum }}
      annotations: {{- merge (dict "checksum/config" $checksum) .Values.podAnnotations | toYaml | nindent 8 }}
    spec:
      serviceAccountName: {{ include "forecast-exporter.serviceAccount" . | quote }}
      automountServiceAccountToken: false
      enableServiceLinks: false
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      securityContext: {{ toJson .Values.podSecurityContext }}
      nodeSelector: {{ toJson .Values.nodeSelector }}
      tolerations: {{ toJson .Values.tolerations }}
      affinity: {{ toJson .Values.affinity }}
      priorityClassName: {{ quote .Values.priorityClassName }}
      containers:
        - name: forecast-exporter
          image: {{ printf "%s:%s" .Values.image.repository (default .Chart.AppVersion .Values.image.tag) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - serve
            - --config.file=/etc/forecast_exporter/config.yaml
            - --config.expand-env
            {{- if $sharded }}
            - --shard.index=$(SHARD_INDEX)
            - --shard.total={{ int .Values.shards }}
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          env:
            {{- with .Values.prometheus.url }}
            - {name: PROMETHEUS_URL, value: {{ quote . }}}
            {{- end }}
            {{- if $sharded }}
            - name: SHARD_INDEX
              valueFrom:
                fieldRef: {fieldPath: "metadata.labels['apps.kubernetes.io/pod-index']"}
            {{- end }}
            {{- range .Values.env }}
            - {{ toJson . }}
            {{- end }}
          envFrom: {{ toJson .Values.envFrom }}
          ports:
            - {name: forecasts, containerPort: 9797}
          livenessProbe: {{ include "forecast-exporter.probe" (dict "root" . "route" "/-/healthy") }}
          readinessProbe: {{ include "forecast-exporter.probe" (dict "root" . "route" "/-/ready") }}
          resources: {{ toJson .Values.resources }}
          securityContext: {{ toJson .Values.securityContext }}
          volumeMounts:
            - {name: config, mountPath: /etc/forecast_exporter, readOnly: true}
            {{- range $i, $secret := .Values.secrets }}
            - {name: secret-{{ $i }}, mountPath: {{ printf "/etc/secrets/%s" $secret | quote }}, readOnly: true}
            {{- end }}
      volumes:
        - name: config
          configMap:
            name: {{ $name }}
            items:
              - {key: config.yaml, path: config.yaml}
              {{- range $team, $_ := .Values.forecastFiles }}
              - {key: teams.{{ $team }}.yaml, path: teams/{{ $team }}.yaml}
              {{- end }}
        {{- range $i, $secret := .Values.secrets }}
        - {name: secret-{{ $i }}, secret: {secretName: {{ quote $secret }}}}
        {{- end }}
