//go:build outside

package outside

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

const slurmHosts = 3

// slurmConf has the folder, and this machine's name. Each slurmd has a port and
// files of its own, and none needs cgroups.
const slurmConf = `ClusterName=test
SlurmctldHost=%[2]s(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=%[1]s/munge.socket
StateSaveLocation=%[1]s/state
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/%%n.pid
SlurmdSpoolDir=%[1]s/%%n
SlurmdParameters=config_overrides
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
MessageTimeout=60
ReturnToService=2
SchedulerParameters=sched_min_interval=0,sched_interval=1
SelectType=select/cons_tres
NodeName=n[1-3] NodeHostname=%[2]s NodeAddr=127.0.0.[11-13] Port=[6821-6823] CPUs=2
PartitionName=all Nodes=n[1-3] Default=YES
PartitionName=also Nodes=n[1-2]
`

func (m machine) slurmSetting() string { return "export SLURM_CONF=" + m.dir + "/slurm.conf;" }

// startSlurm starts munged, slurmctld and some slurmd, in a network namespace
// that has only loopback. They end with it.
func startSlurm(t *testing.T) machine {
	dir, err := os.MkdirTemp("", "slurm") // the paths of its sockets must be short
	rig.Check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	m := (&lab{workplace: workplace{t: t, dir: dir}}).newMachine(1)
	m.ip("address add 127.0.0.2/8 dev lo") // with no address but 127.0.0.1, glibc resolves none for Slurm
	name, err := os.Hostname()
	name, _, _ = strings.Cut(name, ".")
	rig.Check(t, err)
	m.write("slurm.conf", fmt.Sprintf(slurmConf, m.dir, name))
	m.write("cgroup.conf", "CgroupPlugin=cgroup/v1\n") // or slurmd insists on finding some, though it uses none
	m.write("munge.key", rand.Text()+rand.Text())

	serve := func(command string) *service {
		return launch(t, exec.Command("ip", m.inside(m.slurmSetting()+" exec /usr/sbin/"+command)...))
	}
	serve(fmt.Sprintf("munged --foreground --force --socket %s/munge.socket --key-file ~/munge.key --pid-file ~/munge.pid --seed-file ~/munge.seed", m.dir)).await("Created socket")
	daemons := []*service{serve("slurmctld -D")}
	for n := 1; n <= slurmHosts; n++ {
		m.run("mkdir", fmt.Sprint("n", n))
		daemons = append(daemons, serve(fmt.Sprint("slurmd -D -N n", n)))
	}
	rig.Eventually(t, func() error {
		said, _ := m.tryShell(m.slurmSetting() + " sinfo --noheader --partition all --format '%D %t'")
		return rig.Unless(said == "3 idle\n", "sinfo: %s\n%s\n%s", said, daemons[0].said(), daemons[1].said())
	})
	return m
}
