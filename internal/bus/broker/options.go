package broker

import (
	"cmp"
	"fmt"
	"net"
	"os"
	"regexp"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// DefaultListen is where a standalone broker listens unless it is told otherwise.
const DefaultListen = "127.0.0.1:4222"

func (c Config) options() (*server.Options, error) {
	options, err := readFile(c.File)
	if err != nil {
		return nil, err
	}
	options.NoFastProducerStall = true // or a suspended watcher would slow the run
	// A client on a slow link is kept for as long as it takes any bytes.
	options.WriteTimeout = cmp.Or(options.WriteTimeout, server.WriteTimeoutPolicyRetry)
	options.SyncAlways = options.SyncAlways || c.Sync
	// That is also when the server gives back the room of trimmed entries.
	options.SyncInterval = cmp.Or(options.SyncInterval, 10*time.Second)
	options.NoSigs, options.StoreDir = true, cmp.Or(c.Store, options.StoreDir)
	options.JetStream = c.Standalone || options.StoreDir != ""
	options.JetStreamMaxStore = cmp.Or(c.MaxStore, options.JetStreamMaxStore)
	options.Authorization = cmp.Or(c.Token, options.Authorization)
	if c.Standalone {
		if options.Host == "" && options.Port == 0 {
			c.Listen = cmp.Or(c.Listen, DefaultListen)
		}
		if err := applyEnvironment(options, c.Log); err != nil {
			return nil, err
		}
	}
	if c.Listen == "" {
		options.DontListen = !c.Standalone
		return options, nil
	}
	host, digits, err := net.SplitHostPort(c.Listen)
	port, badPort := strconv.ParseUint(digits, 10, 16)
	if err != nil || badPort != nil || !hostName.MatchString(host) {
		// It may be a URL with a password, so it is not repeated.
		return nil, fmt.Errorf("--listen takes HOST:PORT, as in %s", DefaultListen)
	}
	options.Host, options.Port = host, cmp.Or(int(port), server.RANDOM_PORT)
	return options, nil
}

var (
	hostName = regexp.MustCompile(`^[\w.:%-]*$`)
	// quotation matches where the server's complaints repeat the file, secrets and all.
	quotation = regexp.MustCompile(`["'\[].*["'\]]|\bgot .*`)
)

func readFile(path string) (*server.Options, error) {
	if path == "" {
		return new(server.Options), nil
	}
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	options, err := server.ProcessConfigFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s is not a valid nats-server configuration: %s", path, quotation.ReplaceAllString(err.Error(), "..."))
	}
	return options, nil
}
