#!/bin/sh
# cluster.sh COMMAND... runs a command beside a one-node Slurm that lives in the scratch folder $SCRATCH.
# The cluster has its own network, which is loopback alone, and its own process ids: it cannot meet a Slurm that the
# machine belongs to, and none of its processes outlives this script.
set -eu
PATH=$PATH:/usr/sbin:/sbin
if [ "${1:-}" != --inside ]; then
    for program in munged slurmctld slurmd sbatch ip sqlite3; do
        command -v $program >/dev/null || { echo "$program is missing: run \`make setup-slurm\`" >&2; exit 2; }
    done
    SCRATCH=$(mktemp -d /tmp/monoverify-slurm-XXXXXX)
    export SCRATCH
    trap 'rm -rf "$SCRATCH"' EXIT
    trap 'exit 130' INT TERM
    unshare --net --uts --pid --mount-proc --kill-child sh "$0" --inside "$@"
    exit
fi
shift

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # the resolver takes a machine with 127.0.0.1 alone for one without IPv4

cluster=$SCRATCH/cluster
mkdir "$cluster" "$cluster/state" "$cluster/spool"
chmod 755 "$SCRATCH"
export SLURM_CONF="$cluster/slurm.conf"
cat >"$SLURM_CONF" <<END
ClusterName=scratch
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$cluster/munge.socket
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=main Nodes=localhost Default=YES
PartitionName=other Nodes=localhost
END

# await DESCRIPTION COMMAND... gives up after a minute.
await() {
    description=$1
    shift
    for _ in $(seq 300); do
        if "$@"; then
            return
        fi
        sleep 0.2
    done
    echo "gave up waiting for $description" >&2
    tail -n 20 "$cluster"/*.log >&2
    exit 1
}
is_idle() {
    [ "$(sinfo --noheader --partition=main --format=%T 2>/dev/null)" = idle ]
}

daemons=
# shellcheck disable=SC2086 # a list of process ids
trap 'kill $daemons 2>/dev/null; wait' EXIT
(umask 077 && head -c 128 /dev/urandom >"$cluster/munge.key")
munged --foreground --key-file="$cluster/munge.key" --socket="$cluster/munge.socket" \
    --pid-file="$cluster/munged.pid" --seed-file="$cluster/munge.seed" >"$cluster/munged.log" 2>&1 &
daemons=$!
await munged test -S "$cluster/munge.socket"
slurmctld -D >"$cluster/slurmctld.log" 2>&1 &
daemons="$daemons $!"
slurmd -D -N localhost >"$cluster/slurmd.log" 2>&1 &
daemons="$daemons $!"
await 'the node' is_idle

"$@"
