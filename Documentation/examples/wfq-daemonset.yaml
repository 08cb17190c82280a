# SPDX-License-Identifier: MIT
# Selects wfq on each node, weighs its pods by their CPU requests, and serves metrics on port 9748.
#
# A kernel module cannot come in an image, so each node needs the packages wfq-dkms and wfqctl, and
# this pod runs the node's own wfqctl. Only one daemon can run on a node: `systemctl mask --now wfq`.
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: wfq
  namespace: kube-system
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: wfq}
  template:
    metadata:
      labels: {app.kubernetes.io/name: wfq}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9748"}
    spec:
      nodeSelector: {kubernetes.io/os: linux}
      tolerations: [{operator: Exists}]
      priorityClassName: system-node-critical
      automountServiceAccountToken: false
      # So that `wfqctl doctor` and `wfqctl daemon --status` on the node find the daemon.
      hostPID: true
      containers:
        - name: daemon
          # Any image that has chroot will do.
          image: busybox:stable
          env:
            # Folders or disks, with blanks between. Add those of the runtime and of local volumes.
            - {name: DISKS, value: /var/lib/kubelet}
          command: [chroot, /node, /bin/sh, -ec]
          args:
            - >-
              wfqctl enable $DISKS;
              exec wfqctl daemon --kubernetes --listen 0.0.0.0:9748
          ports: [{name: metrics, containerPort: 9748}]
          resources:
            requests: {cpu: 20m, memory: 64Mi}
          # It loads a module and eBPF programs, and writes to sysfs and the cgroup tree.
          securityContext: {privileged: true}
          volumeMounts: [{name: node, mountPath: /node, mountPropagation: HostToContainer}]
      volumes: [{name: node, hostPath: {path: /}}]
