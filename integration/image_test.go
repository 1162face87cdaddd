package integration

import (
	"io"
	"net/netip"
	"strings"
	"testing"

	"github.com/moby/moby/api/types/container"
	dockernet "github.com/moby/moby/api/types/network"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/network"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestContainersOfTheImageOutlastOneBeingCutOff(t *testing.T) {
	t.Parallel()
	needImage(t)
	docker, err := testcontainers.NewDockerClientWithOpts(t.Context())
	check(t, err)
	defer docker.Close()
	private, err := network.New(t.Context())
	check(t, err)
	testcontainers.CleanupNetwork(t, private)
	start := func(name string, args ...string) testcontainers.Container {
		if name != "broker" {
			args = append(args, "/federation.yaml", "--set=time.pace=10000")
		}
		started, err := testcontainers.Run(t.Context(), image, testcontainers.WithCmd(args...),
			testcontainers.WithEnv(map[string]string{"NATS_URL": "nats://broker:4222", "NATS_TOKEN": "secret"}),
			testcontainers.WithExposedPorts("8080/tcp"), network.WithNetwork([]string{name}, private),
			testcontainers.WithHostConfigModifier(func(config *container.HostConfig) {
				config.Binds, config.Tmpfs = []string{example("bicycle") + ":/federation.yaml:ro"}, map[string]string{"/tmp": ""}
				config.PortBindings = dockernet.PortMap{dockernet.MustParsePort("8080/tcp"): {{HostIP: netip.MustParseAddr("127.0.0.1")}}}
				config.ReadonlyRootfs, config.CapDrop, config.SecurityOpt = true, []string{"ALL"}, []string{"no-new-privileges"}
				// A name that no container has yet is then looked up nowhere else.
				config.DNS = []netip.Addr{netip.MustParseAddr("127.0.0.1")}
			}))
		testcontainers.CleanupContainer(t, started)
		check(t, err)
		return started
	}
	awaitLog := func(c testcontainers.Container, text string) {
		testkit.Eventually(t, "a container says "+text, func() bool {
			log, err := c.Logs(t.Context())
			check(t, err)
			defer log.Close()
			said, _ := io.ReadAll(log)
			return strings.Contains(string(said), text)
		})
	}
	start("broker", "broker", "--listen=:4222")
	monitor, timecoord := start("monitor", "monitor", "--listen=:8080", "--linger"), start("timecoord", "timecoord")
	wheels := start("WPL", "federate", "--name=WPL")
	start("BAL", "federate", "--name=BAL")
	awaitLog(timecoord, "waiting for FPL to join")

	_, err = docker.NetworkDisconnect(t.Context(), private.ID, client.NetworkDisconnectOptions{Container: wheels.GetContainerID()})
	check(t, err)
	start("FPL", "federate", "--name=FPL") // so that there are messages to lose
	awaitLog(timecoord, "waiting to hear from WPL")
	awaitLog(wheels, "has lost the broker")
	_, err = docker.NetworkConnect(t.Context(), private.ID, client.NetworkConnectOptions{Container: wheels.GetContainerID()})
	check(t, err)

	port, err := monitor.MappedPort(t.Context(), "8080/tcp")
	check(t, err)
	same(t, sequential(t, example("bicycle")), downloadOutcome(t, "127.0.0.1:"+port.Port()))
}
