package integration

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/netip"
	"strings"
	"testing"

	"github.com/moby/moby/api/types/container"
	dockernet "github.com/moby/moby/api/types/network"
	"github.com/moby/moby/client"
	"github.com/nats-io/nats.go"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/network"
	core "k8s.io/api/core/v1"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// cluster runs a release's pods as containers on a network of their own.
// A pod is known by its part and index, as in "monitor-0".
type cluster struct {
	t       *testing.T
	release release
	docker  *testcontainers.DockerClient
	network *testcontainers.DockerNetwork
	pods    map[string]runningPod
	claims  map[string]bool
}

type runningPod struct {
	pod
	testcontainers.Container
}

func install(t *testing.T, r release) *cluster {
	t.Helper()
	needImage(t)
	c := &cluster{t: t, release: r, pods: map[string]runningPod{}, claims: map[string]bool{}}
	var err error
	c.docker, err = testcontainers.NewDockerClientWithOpts(t.Context())
	check(t, err)
	c.network, err = network.New(t.Context())
	check(t, err)
	t.Cleanup(c.uninstall)
	for part, set := range r.parts() {
		c.scale(part, int(*set.Spec.Replicas))
	}
	return c
}

func (c *cluster) uninstall() {
	for name := range c.pods {
		if c.t.Failed() {
			c.t.Logf("%s said:\n%.2000s", name, c.logs(name))
		}
	}
	for name := range c.pods {
		c.remove(name)
	}
	for claim := range c.claims {
		_, err := c.docker.VolumeRemove(context.Background(), claim, client.VolumeRemoveOptions{})
		check(c.t, err)
	}
	check(c.t, c.network.Remove(context.Background()))
	check(c.t, c.docker.Close())
}

// scale does what a StatefulSet's controller would, and so also replaces pods that have gone.
func (c *cluster) scale(part string, replicas int) {
	c.t.Helper()
	for name, running := range c.pods {
		if partName(running.set) == part && running.index >= replicas {
			c.remove(name)
		}
	}
	for index := range replicas {
		name := fmt.Sprint(part, "-", index)
		if _, running := c.pods[name]; !running {
			c.start(name, pod{c.t, c.release, c.release.parts()[part], index})
		}
	}
}

func (c *cluster) start(name string, p pod) {
	c.t.Helper()
	spec, user := p.container(), p.set.Spec.Template.Spec.SecurityContext
	var ports, binds []string
	published, scratch := dockernet.PortMap{}, map[string]string{}
	for _, port := range spec.Ports {
		ports = append(ports, fmt.Sprint(port.ContainerPort, "/tcp"))
		published[dockernet.MustParsePort(ports[len(ports)-1])] = []dockernet.PortBinding{{HostIP: netip.MustParseAddr("127.0.0.1")}}
	}
	for _, mount := range spec.VolumeMounts {
		switch volume := p.volume(mount.Name); {
		case volume == nil:
			claim := c.network.Name + "-" + p.name()
			c.claims[claim], binds = true, append(binds, claim+":"+mount.MountPath)
		case volume.EmptyDir != nil:
			scratch[mount.MountPath] = ""
		default:
			binds = append(binds, p.project(mount.Name)+":"+mount.MountPath+":ro")
		}
	}
	started, err := testcontainers.Run(c.t.Context(), spec.Image,
		testcontainers.WithEntrypoint(spec.Command...), testcontainers.WithCmd(p.args()...), testcontainers.WithEnv(p.env()),
		testcontainers.WithExposedPorts(ports...), network.WithNetwork(p.hostNames(), c.network),
		testcontainers.WithConfigModifier(func(config *container.Config) {
			config.Hostname, config.User = p.name(), fmt.Sprint(*user.RunAsUser, ":", *user.RunAsGroup)
		}),
		testcontainers.WithHostConfigModifier(func(config *container.HostConfig) {
			config.Binds, config.Tmpfs, config.PortBindings = binds, scratch, published
			// Every release has been checked for these three.
			config.ReadonlyRootfs, config.CapDrop, config.SecurityOpt = true, []string{"ALL"}, []string{"no-new-privileges"}
			// A name that no container has yet is then looked up nowhere else.
			config.DNS = []netip.Addr{netip.MustParseAddr("127.0.0.1")}
		}))
	if started != nil {
		c.pods[name] = runningPod{p, started}
	}
	check(c.t, err)
}

// remove kills a pod, and discards all but its claims.
func (c *cluster) remove(name string) {
	c.t.Helper()
	_, err := c.docker.ContainerRemove(context.Background(), c.pods[name].GetContainerID(), client.ContainerRemoveOptions{Force: true})
	check(c.t, err)
	delete(c.pods, name)
}

func (c *cluster) cutOff(name string) (reconnect func()) {
	c.t.Helper()
	id := c.pods[name].GetContainerID()
	_, err := c.docker.NetworkDisconnect(c.t.Context(), c.network.ID, client.NetworkDisconnectOptions{Container: id})
	check(c.t, err)
	return func() {
		endpoint := &dockernet.EndpointSettings{Aliases: c.pods[name].hostNames()}
		_, err := c.docker.NetworkConnect(c.t.Context(), c.network.ID, client.NetworkConnectOptions{Container: id, EndpointConfig: endpoint})
		check(c.t, err)
	}
}

func (c *cluster) address(name, port string) string {
	c.t.Helper()
	mapped, err := c.pods[name].MappedPort(c.t.Context(), fmt.Sprint(c.pods[name].port(port), "/tcp"))
	check(c.t, err)
	return "127.0.0.1:" + mapped.Port()
}

func (c *cluster) logs(name string) string {
	c.t.Helper()
	reader, err := c.pods[name].Logs(context.Background())
	check(c.t, err)
	defer reader.Close()
	text, err := io.ReadAll(reader)
	check(c.t, err)
	return string(text)
}

func (c *cluster) awaitLog(name, text string) {
	c.t.Helper()
	testkit.Eventually(c.t, fmt.Sprintf("%s says %q", name, text), func() bool { return strings.Contains(c.logs(name), text) })
}

// awaitProbes waits until every pod passes the probes that the chart gives it.
func (c *cluster) awaitProbes() {
	c.t.Helper()
	for name, running := range c.pods {
		spec := running.container()
		for _, probe := range []*core.Probe{spec.StartupProbe, spec.LivenessProbe, spec.ReadinessProbe} {
			download(c.t, c.address(name, probe.HTTPGet.Port.StrVal), probe.HTTPGet.Path)
		}
	}
}

func (c *cluster) connect(broker string) *nats.Conn {
	c.t.Helper()
	download(c.t, c.address(broker, "metrics"), "/readyz")
	url := "nats://" + c.release.credential(c.t, "NATS_TOKEN") + "@" + c.address(broker, "nats")
	conn, err := transport.Broker{URL: url}.Connect(c.t.Context(), "test", slog.New(slog.DiscardHandler))
	check(c.t, err)
	return conn
}

func (c *cluster) awaitStatus(what string, holds func(*host.Status) bool) {
	c.t.Helper()
	conn := c.connect("broker-0")
	defer conn.Close()
	testkit.Eventually(c.t, what, func() bool {
		status, err := host.AskStatus(c.t.Context(), conn, c.release.runID())
		return err == nil && holds(status)
	})
}

func (c *cluster) outcome() testkit.Outcome {
	c.t.Helper()
	return downloadOutcome(c.t, c.address("monitor-0", "page"))
}
