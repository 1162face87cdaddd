package broker

import (
	"crypto/subtle"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// applyEnvironment asks clients for the credentials that a client would find in
// this environment. A configuration file's own users, or TLS, come first.
func applyEnvironment(o *server.Options, log *slog.Logger) error {
	c, err := transport.ReadCredentials()
	if err != nil {
		return err
	}
	switch {
	case c.Token == "" && c.User == "" && c.Key == nil:
	case hasUsers(o):
		log.Warn("the configuration file says who may connect, so the credentials in the environment count only where it names them")
	default:
		o.CustomClientAuthentication, o.AlwaysEnableNonce = authenticator(c), c.Key != nil
	}
	switch {
	case o.TLSConfig != nil:
	case c.Certificate != nil:
		o.TLSConfig = &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{*c.Certificate}, ClientCAs: c.Authority}
		if o.TLS, o.TLSVerify = true, c.Authority != nil; o.TLSVerify {
			o.TLSConfig.ClientAuth = tls.RequireAndVerifyClientCert
		}
	case c.Authority != nil:
		return errors.New("NATS_CA asks for mutual TLS, for which the broker needs NATS_CERT and NATS_KEY too")
	}
	return nil
}

// authenticator admits a client that has any one of the credentials.
type authenticator transport.Credentials

func (a authenticator) Check(client server.ClientAuthentication) bool {
	given := client.GetOpts()
	if matches(a.Token, given.Token) || matches(a.User, given.Username) && matches(a.Password, given.Password) {
		return true
	}
	signature, err := base64.RawURLEncoding.DecodeString(given.Sig)
	return err == nil && a.Key != nil && len(client.GetNonce()) > 0 && a.Key.Verify(client.GetNonce(), signature) == nil
}

func matches(secret, given string) bool {
	return secret != "" && subtle.ConstantTimeCompare([]byte(secret), []byte(given)) == 1
}

func hasUsers(o *server.Options) bool {
	return o.CustomClientAuthentication != nil || o.Authorization != "" || o.Username != "" ||
		len(o.Users)+len(o.Nkeys)+len(o.TrustedOperators)+len(o.TrustedKeys) > 0
}

// isMutual wants an authority of the user's own, as public ones vouch for anybody.
func isMutual(c *tls.Config) bool {
	return c != nil && c.ClientAuth == tls.RequireAndVerifyClientCert && c.ClientCAs != nil
}

// checkExposure refuses any port that strangers could both reach and use. It
// takes options that the server has completed, since that fills in hosts, and
// lets anybody in if the only users are those of the system account.
func checkExposure(o *server.Options) error {
	users := hasUsers(o) && o.NoAuthUser == "" && o.DefaultSentinel == ""
	leaf, socket, mqtt := o.LeafNode, o.Websocket, o.MQTT
	const inFile = "give it an authorization or mutual TLS in the configuration file"
	for _, port := range []struct {
		name, host    string
		open, guarded bool
		remedy        string
	}{
		{"client", o.Host, !o.DontListen, users || isMutual(o.TLSConfig) && !o.AllowNonTLS,
			"set NATS_TOKEN, NATS_USER and NATS_PASSWORD, NATS_CREDS or NATS_NKEY, or use mutual TLS"},
		{"cluster", o.Cluster.Host, o.Cluster.Port != 0, o.Cluster.Username != "" || isMutual(o.Cluster.TLSConfig), inFile},
		{"gateway", o.Gateway.Host, o.Gateway.Port != 0, o.Gateway.Username != "" || isMutual(o.Gateway.TLSConfig), inFile},
		{"leaf node", leaf.Host, leaf.Port != 0, users || leaf.Username+leaf.Nkey != "" || len(leaf.Users) > 0 || isMutual(leaf.TLSConfig), inFile},
		{"WebSocket", socket.Host, socket.Port != 0, socket.NoAuthUser == "" && (users || socket.Username+socket.Token != "") || isMutual(socket.TLSConfig), inFile},
		{"MQTT", mqtt.Host, mqtt.Port != 0, mqtt.NoAuthUser == "" && (users || mqtt.Username+mqtt.Token != "") || isMutual(mqtt.TLSConfig), inFile},
		{"monitoring", o.HTTPHost, o.HTTPPort != 0 || o.HTTPSPort != 0, false, "it takes none, so keep it on loopback"},
		{"profiling", o.Host, o.ProfPort != 0, false, "it takes none, so leave it out"},
	} {
		if port.open && !port.guarded && !isLoopback(port.host) {
			return fmt.Errorf("the %s port would be open on %s without credentials; %s, or pass --insecure", port.name, port.host, port.remedy)
		}
	}
	return nil
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(strings.Trim(host, "[]")).IsLoopback()
}
