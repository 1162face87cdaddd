package transport

import (
	"errors"
	"fmt"
	"os"

	"github.com/nats-io/nats.go"
)

// credentials reads the environment variables that the nats command also reads.
func (b Broker) credentials() ([]nats.Option, error) {
	switch {
	case b.InProcess != nil:
		return []nats.Option{nats.InProcessServer(b.InProcess), nats.Token(b.Token)}, nil
	case b.Token != "":
		return []nats.Option{nats.Token(b.Token)}, nil
	}
	var options []nats.Option
	if token := os.Getenv("NATS_TOKEN"); token != "" {
		options = append(options, nats.Token(token))
	}
	if user := os.Getenv("NATS_USER"); user != "" {
		options = append(options, nats.UserInfo(user, os.Getenv("NATS_PASSWORD")))
	}
	if file := os.Getenv("NATS_CREDS"); file != "" {
		options = append(options, nats.UserCredentials(file))
	}
	if file := os.Getenv("NATS_NKEY"); file != "" {
		option, err := nats.NkeyOptionFromSeed(file)
		if err != nil {
			return nil, fmt.Errorf("NATS_NKEY: %w", err)
		}
		options = append(options, option)
	}
	if file := os.Getenv("NATS_CA"); file != "" {
		options = append(options, nats.RootCAs(file))
	}
	certificate, key := os.Getenv("NATS_CERT"), os.Getenv("NATS_KEY")
	if (certificate == "") != (key == "") {
		return nil, errors.New("NATS_CERT and NATS_KEY must be set together")
	}
	if certificate != "" {
		options = append(options, nats.ClientCert(certificate, key))
	}
	return options, nil
}
