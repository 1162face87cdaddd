package main

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/broker"
	"github.com/tandem-sim/tandem/internal/host"
)

func (a *app) brokerCommand() *cobra.Command {
	config := broker.Config{Standalone: true, Log: a.log}
	command := &cobra.Command{
		Use:   "broker",
		Short: "Run the NATS server, with JetStream",
		Long: `Run the NATS server, with JetStream.

It asks clients for the credentials in its own environment: NATS_TOKEN, NATS_USER and
NATS_PASSWORD, NATS_CREDS or NATS_NKEY. NATS_CERT and NATS_KEY turn on TLS, and NATS_CA
makes that mutual.`,
		Example: `  tandem broker --store journals --max-store 10GiB
  tandem broker --config cluster.conf`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			server, err := broker.Start(command.Context(), config)
			if errors.As(err, new(broker.ConfigError)) {
				return host.Usagef("%w", err)
			} else if err != nil {
				return err
			}
			defer server.Stop()
			a.log.Info("the broker is listening on " + server.ClientURL())
			<-command.Context().Done()
			return nil
		},
	}
	flags := command.Flags()
	flags.StringVar(&config.Listen, "listen", "", "listen on `HOST:PORT` (default "+broker.DefaultListen+")")
	flags.StringVar(&config.Store, "store", "", "keep the journals in `DIR`")
	flags.Func("max-store", "let the journals take at most `SIZE`, as in 500MB or 10GiB (default: 75% of the free space)", func(text string) (err error) {
		config.MaxStore, err = parseSize(text)
		return err
	})
	flags.StringVar(&config.File, "config", "", "read a nats-server configuration from `FILE`; the other flags override it")
	flags.BoolVar(&config.Insecure, "insecure", false, "allow listening off loopback without credentials")
	return command
}

var sizePattern = regexp.MustCompile(`^([0-9.]+) *(?:([kmgt])(i?))?b?$`)

// parseSize reads units as Kubernetes does: k is 1000, and Ki is 1024.
func parseSize(text string) (int64, error) {
	if match := sizePattern.FindStringSubmatch(strings.ToLower(text)); match != nil {
		size, err := strconv.ParseFloat(match[1], 64)
		base := 1000.0
		if match[3] != "" {
			base = 1024
		}
		if size *= math.Pow(base, float64(strings.Index(" kmgt", match[2]))); err == nil && size >= 1 && size < 1<<62 {
			return int64(size), nil
		}
	}
	return 0, errors.New("give a size above 0, as in 500MB or 10GiB")
}
