package main

import (
	"context"
	"errors"
	"math"
	"os"
	"os/signal"
	"regexp"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
)

func (a *app) brokerCommand() *cobra.Command {
	config := broker.Config{Standalone: true, Log: a.log}
	var metricsAddress string
	command := &cobra.Command{
		Use:   "broker",
		Short: "Run the NATS server, with JetStream",
		Long: `Run the NATS server, with JetStream.

It asks clients for the credentials in its own environment: NATS_TOKEN, NATS_USER and
NATS_PASSWORD, NATS_CREDS or NATS_NKEY. NATS_CERT and NATS_KEY turn on TLS, and NATS_CA
makes that mutual.`,
		Example: `  tandem broker --store journals --max-store 10GiB
  tandem broker --config cluster.conf`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			board, err := metrics.Listen(metricsAddress, a.log)
			if err != nil {
				return host.Usagef("%w", err)
			}
			defer board.Close()
			server, err := broker.Start(command.Context(), config)
			if errors.As(err, new(broker.ConfigError)) {
				return host.Usagef("%w", err)
			} else if err != nil {
				return err
			}
			defer server.Stop()
			defer showBroker(board, server).SetConnected(false)
			return a.keepServing(command.Context(), server)
		},
	}
	flags := command.Flags()
	flags.StringVar(&config.Listen, "listen", "", "listen on `HOST:PORT` (default "+broker.DefaultListen+")")
	flags.StringVar(&config.Store, "store", "", "keep the journals in `DIR` (default: a temporary folder)")
	flags.Func("max-store", "let the journals take at most `SIZE`, as in 500MB or 10GiB (default: 75% of the free space)", func(text string) (err error) {
		config.MaxStore, err = parseSize(text)
		return err
	})
	flags.StringVar(&config.File, "config", "", "read a nats-server configuration from `FILE`; the other flags override it")
	flags.BoolVar(&config.Sync, "sync", false, "put every journal entry on disk before confirming it, so that a power cut loses none")
	addMetricsFlag(command, &metricsAddress)
	flags.BoolVar(&config.Insecure, "insecure", false, "allow listening off loopback without credentials")
	return command
}

// keepServing takes SIGHUP as nats-server does.
func (a *app) keepServing(stopped context.Context, server *broker.Broker) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	ctx, release := server.WhileItWrites(stopped)
	defer release()
	a.log.Info("the broker is listening on " + server.ClientURL())
	for {
		select {
		case <-hangups:
			if err := server.Reload(); err != nil {
				a.log.Warn("the broker keeps its configuration: " + err.Error())
			} else {
				a.log.Info("the broker has read its configuration again")
			}
		case <-ctx.Done():
			if errors.Is(context.Cause(ctx), context.Cause(stopped)) {
				return nil
			}
			return context.Cause(ctx)
		}
	}
}

// showBroker adds the figures of a broker that takes connections, and makes it ready.
func showBroker(board *metrics.Board, server *broker.Broker) *metrics.Part {
	board.Gauge("tandem_broker_connections", "Clients that are connected.", func() float64 { return float64(server.NumClients()) })
	board.Gauge("tandem_broker_store_bytes", "Bytes that the journals take on this server.", func() float64 {
		info, err := server.Jsz(nil)
		if err != nil {
			return math.NaN()
		}
		return float64(info.Store)
	})
	part := board.Part("@broker")
	part.SetState("running")
	part.SetConnected(true)
	return part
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
