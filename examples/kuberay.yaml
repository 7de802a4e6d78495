# A Ray cluster for dualrace on Kubernetes, for the KubeRay operator in version 1.6 or newer.
#
# This manifest has not been run on Kubernetes. Build one image for the head and the workers, in dualrace's checkout.
# KubeRay's probes ask a server that only `ray[default]` has, and its version must be the `rayVersion` below.
#
#   FROM python:3.11-slim
#   COPY . /dualrace
#   RUN pip install /dualrace "ray[default]==2.61.0" && echo '{}' > ~/ray_bootstrap_config.yaml
#
#   kubectl apply -f kuberay.yaml
#   head=$(kubectl get pods -l ray.io/cluster=dualrace,ray.io/node-type=head -o jsonpath='{.items[0].metadata.name}')
#   kubectl cp -c head my-experiment "$head":/experiments/
#   kubectl exec -c head "$head" -- dualrace run my-experiment/spec.toml --address auto
#   kubectl cp -c head "$head":/experiments/runs runs
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: dualrace-experiments
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 20Gi}
---
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: dualrace
spec:
  rayVersion: "2.61.0"  # Without it, the probes call `wget`, which a slim image lacks.
  enableInTreeAutoscaling: true  # Without it, minReplicas and maxReplicas do nothing.
  authOptions: {mode: token}  # The operator makes a token, and gives it to the nodes and the autoscaler.
  headGroupSpec:
    rayStartParams:
      num-cpus: "0"  # The head is left to the driver and MLflow.
    template:
      spec:
        containers:
          - name: head
            image: &image registry.example.org/dualrace:latest
            env: &environment
              - {name: RAY_USAGE_STATS_ENABLED, value: "0"}
            workingDir: /experiments
            volumeMounts:
              - {name: experiments, mountPath: /experiments}
            resources:
              limits: {cpu: "2", memory: 6Gi}
        volumes:  # Only the head needs the instances and the output folder.
          - name: experiments
            persistentVolumeClaim: {claimName: dualrace-experiments}
  workerGroupSpecs:
    - groupName: workers
      replicas: 0
      minReplicas: 0
      maxReplicas: 32
      rayStartParams: {}
      template:
        spec:
          containers:
            - name: worker
              image: *image
              env: *environment
              resources:
                limits: {cpu: "8", memory: 16Gi}
