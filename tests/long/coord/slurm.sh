#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --memory 2048 --timeout 1800
# slurm.sh FOLDER: two sbatch jobs on two nodes share the kernel's NFS by their QOS, though neither
# knows of wfq. FOLDER is what fetch-slurm prints. The nodes are network namespaces, each with an
# NFS client of its own.
. tests/guest/lib.sh
. tests/guest/coord/nfs.lib
. tests/long/coord/site.bash

head_address=10.7.0.9

lay_slurm_over_usr() {
    local program
    mount -t overlay -o "lowerdir=$1/usr:/usr,upperdir=/run/upper,workdir=/run/work" slurm /usr
    for program in slurmctld slurmd slurmstepd; do
        [[ ! -e /usr/sbin/$program-wlm ]] || ln -sf "$program-wlm" "/usr/sbin/$program"
    done
}

make_network() {
    local node
    modprobe -a bridge veth
    echo head >/proc/sys/kernel/hostname
    printf '%s\n' '127.0.0.1 localhost' "$head_address head" '10.7.0.1 node1' '10.7.0.2 node2' >/run/hosts
    cp --remove-destination /run/hosts /etc/hosts
    ip link add cluster up type bridge
    ip address add $head_address/24 dev cluster
    for node in 1 2; do
        ip netns add node$node
        ip link add to-node$node master cluster up type veth peer name eth0 netns node$node
        ip -n node$node address add 10.7.0.$node/24 dev eth0
        ip -n node$node link set eth0 up
        ip -n node$node link set lo up
    done
}

start_accounting() {
    local database=(--no-defaults --datadir=/run/mariadb --user=root --skip-name-resolve
        --innodb-log-file-size=8M --innodb-buffer-pool-size=32M --innodb-use-native-aio=0)
    mkdir -p /run/munge /run/mysqld /etc/munge /var/lib/munge /var/log/munge /etc/slurm
    (umask 077 && head -c 128 /dev/urandom >/etc/munge/munge.key)
    munged --force
    mariadb-install-db "${database[@]}" --basedir=/usr --skip-test-db \
        --auth-root-authentication-method=normal >/run/out/mariadb.log 2>&1
    mariadbd "${database[@]}" --bind-address=127.0.0.1 >>/run/out/mariadb.log 2>&1 &
    soon mariadb --no-defaults --host=127.0.0.1 --execute='select 1'
    install -m 600 /dev/stdin /etc/slurm/slurmdbd.conf <<END
DbdHost=head
SlurmUser=root
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
END
    slurmdbd -D >/run/out/slurmdbd.log 2>&1 &
    soon sacctmgr --immediate add cluster guest
    sacctmgr --immediate add qos low,high >/dev/null
    sacctmgr --immediate add account science >/dev/null
    sacctmgr --immediate add user researcher account=science qos=low,high >/dev/null
}

configure_slurm() {
    mkdir -p /etc/slurm /run/slurm/{state,node1,node2}
    echo 'researcher:x:4000:100::/tmp:/bin/sh' >>/etc/passwd
    # The second version's plug-in needs systemd, and nothing here uses cgroups.
    echo CgroupPlugin=cgroup/v1 >/etc/slurm/cgroup.conf
    cat >/etc/slurm/slurm.conf <<END
ClusterName=guest
SlurmctldHost=head
SlurmUser=root
StateSaveLocation=/run/slurm/state
SlurmdSpoolDir=/run/slurm/%n
SlurmdPidFile=/run/slurm/%n.pid
ProctrackType=proctrack/linuxproc
MpiDefault=none
MailProg=/bin/true
MessageTimeout=60
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=head
AccountingStorageEnforce=associations,qos
NodeName=node[1-2] CPUs=1
PartitionName=all Nodes=ALL Default=YES
TaskProlog=/opt/wfq/lib/wfq/slurm-task-prolog
END
}

start_node() {
    admit_nfs_client "10.7.0.$1"
    nsenter --net="/run/netns/node$1" unshare --mount --uts sh -ec "
        echo node$1 >/proc/sys/kernel/hostname
        mount -i -t nfs4 -o vers=4.2,addr=$head_address,clientaddr=10.7.0.$1 head:/ /run/shared
        exec slurmd -D -N node$1" >"/run/out/node$1.log" 2>&1 &
}

start_coordinator() {
    install_coordinator
    printf '[classes]\nlow = 100\nhigh = 300\n' >"$weights"
    echo "JOB_OPTIONS=\"--server head:7461 --token-file $token --path /run/shared\"" \
        >/opt/wfq/etc/wfq/coord.conf
    wfq-coord serve --listen $head_address:7461 --token-file "$token" --weights "$weights" &
}

status() {
    wfq-coord status --server head:7461 --token-file "$token" "$@"
}

nodes_are_idle() {
    [[ $(sinfo --noheader --states=idle --format=%D) == 2 ]]
}

# submit QOS [LAUNCHER] prints the id of a job that reads its file once /run/go exists.
submit() {
    setpriv --reuid=4000 --regid=100 --clear-groups sbatch --parsable --qos="$1" --exclusive \
        --chdir=/run/jobs --output="$1.out" <<END
#!/bin/sh
${2:-} sh -c 'cat /proc/sys/kernel/hostname >$1.node
    until [ -e /run/go ]; do sleep 0.1; done
    dd if=/run/shared/$1 of=/dev/null bs=1M status=none'
END
}

# The low job's percentage of the bytes that both read in three seconds.
share_of_low() {
    status --json >"$TMPDIR/before"
    sleep 3
    status --json | jq --slurpfile before "$TMPDIR/before" '
        def bytes(class): .jobs[] | select(.class == class) | .read_bytes;
        def moved(class): bytes(class) - ($before[0] | bytes(class));
        100 * moved("low") / (moved("low") + moved("high"))'
}

mkdir /run/upper /run/work /run/shared
mkdir -m 777 /run/jobs
lay_slurm_over_usr "$1"
make_network
configure_slurm
start_accounting
echo "The accounting is up"
model_disk hdd
mount_nfs
start_coordinator
slurmctld -D >/run/out/slurmctld.log 2>&1 &
start_node 1
start_node 2
soon nodes_are_idle

low=$(submit low)
high=$(submit high srun)
soon test -s /run/jobs/low.node -a -s /run/jobs/high.node
check "the jobs are on two nodes" fails cmp -s /run/jobs/{low,high}.node
for qos in low high; do
    dd if=/dev/zero of=/run/export/$qos bs=4M count=192 oflag=direct status=none
done
touch /run/go
sleep 0.5
check_range "QOS low against high, in percent" "$(share_of_low)" 22 28

printf '[jobs]\n%s = 900\n' "$low" >>"$weights"
sleep 0.7
check_range "the same, once the running job has been given weight 900" "$(share_of_low)" 72 78
status
scancel "$low" "$high"
check "the jobs were told nothing" fails grep wfq /run/jobs/{low,high}.out
