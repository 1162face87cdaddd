package transport

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// Credentials are what a client gives, and what "tandem broker" asks for.
type Credentials struct {
	Token, User, Password string
	// Key signs the broker's nonce. It is from a seed or a credentials file.
	Key nkeys.KeyPair

	Certificate *tls.Certificate
	Authority   *x509.CertPool
}

// ReadCredentials reads the environment variables that the nats command also
// reads, and the files that they name.
func ReadCredentials() (Credentials, error) {
	c := Credentials{Token: os.Getenv("NATS_TOKEN"), User: os.Getenv("NATS_USER"), Password: os.Getenv("NATS_PASSWORD")}
	switch {
	case (c.User == "") != (c.Password == ""):
		return c, errors.New("NATS_USER and NATS_PASSWORD must be set together")
	case (os.Getenv("NATS_CERT") == "") != (os.Getenv("NATS_KEY") == ""):
		return c, errors.New("NATS_CERT and NATS_KEY must be set together")
	case os.Getenv("NATS_CREDS") != "" && os.Getenv("NATS_NKEY") != "":
		return c, errors.New("set NATS_CREDS or NATS_NKEY, not both")
	}
	var certificate []byte
	err := errors.Join(
		readFileIn("NATS_CREDS", c.parseCredentialsFile), readFileIn("NATS_NKEY", c.parseSeed), readFileIn("NATS_CA", c.parseAuthority),
		readFileIn("NATS_CERT", func(data []byte) error {
			certificate = data
			return nil
		}),
		readFileIn("NATS_KEY", func(key []byte) error { return c.parseCertificate(certificate, key) }),
	)
	return c, err
}

// readFileIn never repeats the variable's value, which by mistake may be the secret itself.
func readFileIn(variable string, parse func([]byte) error) error {
	path := os.Getenv(variable)
	if path == "" {
		return nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("the file that %s names cannot be read: %w", variable, errors.Unwrap(err))
	}
	if err := parse(data); err != nil {
		return fmt.Errorf("the file that %s names %w", variable, err)
	}
	return nil
}

func (c *Credentials) parseCredentialsFile(data []byte) error {
	if !bytes.Contains(data, []byte("BEGIN NATS USER JWT")) {
		return errors.New("holds no user JWT")
	}
	return c.parseSeed(data)
}

func (c *Credentials) parseSeed(data []byte) (err error) {
	if c.Key, err = nkeys.ParseDecoratedUserNKey(data); err != nil {
		return errors.New("holds no user's nkey seed")
	}
	return nil
}

func (c *Credentials) parseAuthority(data []byte) error {
	if c.Authority = x509.NewCertPool(); !c.Authority.AppendCertsFromPEM(data) {
		return errors.New("holds no PEM certificate")
	}
	return nil
}

func (c *Credentials) parseCertificate(certificate, key []byte) error {
	if certificate == nil {
		return nil // it could not be read, which is the error to report
	}
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return fmt.Errorf("does not make a pair with that of NATS_CERT: %w", err)
	}
	c.Certificate = &pair
	return nil
}

// options names the files that can expire, so that a reconnection reads them afresh.
func (c Credentials) options() []nats.Option {
	options := []nats.Option{nats.Token(c.Token), nats.UserInfo(c.User, c.Password)}
	switch {
	case os.Getenv("NATS_CREDS") != "":
		options = append(options, nats.UserCredentials(os.Getenv("NATS_CREDS")))
	case c.Key != nil:
		public, _ := c.Key.PublicKey() // parsing has checked the seed
		options = append(options, nats.Nkey(public, c.Key.Sign))
	}
	if c.Authority != nil {
		options = append(options, nats.RootCAs(os.Getenv("NATS_CA")))
	}
	if c.Certificate != nil {
		options = append(options, nats.ClientCert(os.Getenv("NATS_CERT"), os.Getenv("NATS_KEY")))
	}
	return options
}

// credentials leaves out the environment for a broker that is the run's own.
func (b Broker) credentials() ([]nats.Option, error) {
	switch {
	case b.InProcess != nil:
		return []nats.Option{nats.InProcessServer(b.InProcess), nats.Token(b.Token)}, nil
	case b.Token != "":
		return []nats.Option{nats.Token(b.Token)}, nil
	}
	c, err := ReadCredentials()
	return c.options(), err
}

// WithoutCredentials returns an environment with nothing that would lead or admit a child to the user's broker.
func WithoutCredentials(env []string) []string {
	return slices.DeleteFunc(env, func(entry string) bool { return strings.HasPrefix(entry, "NATS_") })
}
