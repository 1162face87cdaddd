apiVersion: v1
kind: Pod
metadata: {name: reader}
spec:
  restartPolicy: Never
  securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
  containers:
    - name: reader
      image: IMAGE
      args: [/results/RUN/entities.csv]
      securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
      volumeMounts: [{name: results, mountPath: /results}]
  volumes: [{name: results, persistentVolumeClaim: {claimName: results}}]
