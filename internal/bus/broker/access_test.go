package broker

import (
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// standalone returns a configuration in an environment with no credentials but a token.
func standalone(t *testing.T, file, token string) Config {
	for _, name := range []string{"USER", "PASSWORD", "CREDS", "NKEY", "CA", "CERT", "KEY"} {
		t.Setenv("NATS_"+name, "")
	}
	t.Setenv("NATS_TOKEN", token)
	config := Config{Standalone: true, File: filepath.Join(t.TempDir(), "server.conf"), Log: slog.New(slog.DiscardHandler)}
	if err := os.WriteFile(config.File, []byte("server_name: s\n"+file), 0o600); err != nil {
		t.Fatal(err)
	}
	return config
}

// No server is started here, so no socket is opened.
func TestAPortOffLoopbackNeedsCredentials(t *testing.T) {
	const user = "authorization {user: a, password: b}"
	for _, c := range []struct{ listen, file, token, refused string }{
		{},
		{listen: "127.0.0.2:1"},
		{listen: "[::1]:1"},
		{listen: "localhost:1"},
		{listen: ":1", refused: "client"},
		{listen: "[::]:1", refused: "client"},
		{listen: "192.0.2.1:1", refused: "client"},
		{listen: "localhost.example:1", refused: "client"},
		{listen: ":1", token: "t"},
		{listen: ":1", file: user},
		{listen: ":1", file: "accounts {A {users: [{user: a, password: b}]}}\nno_auth_user: a", refused: "client"},
		{listen: ":1", file: "accounts {$SYS {users: [{user: a, password: b}]}}", token: "t", refused: "client"},
		{file: "port: 1", refused: "client"},
		{file: "port: 1", listen: "127.0.0.1:1"},
		{file: "cluster {name: c, port: 1}", token: "t", refused: "cluster"},
		{file: "cluster {name: c, listen: 127.0.0.1:1}"},
		{file: "cluster {name: c, port: 1, " + user + "}"},
		{file: "gateway {name: c, port: 1}", token: "t", refused: "gateway"},
		{file: "leafnodes {port: 1}", refused: "leaf node"},
		{file: "websocket {port: 1, no_tls: true}", refused: "WebSocket"},
		{file: "websocket {port: 1, no_tls: true}", token: "t"},
		{file: "mqtt {port: 1}", refused: "MQTT"},
		{file: "http_port: 2", listen: ":1", token: "t", refused: "monitoring"},
		{file: "http_port: 2"},
	} {
		config := standalone(t, c.file, c.token)
		config.Listen = c.listen
		if _, _, err := config.newServer(); (err != nil) != (c.refused != "") || err != nil && !strings.HasPrefix(err.Error(), "the "+c.refused+" port") {
			t.Errorf("%+v: %v", c, err)
		}
		config.Insecure = true
		if _, _, err := config.newServer(); err != nil {
			t.Errorf("%+v, insecure: %v", c, err)
		}
	}
}

func TestOnlyMutualTLSStandsForCredentials(t *testing.T) {
	mutual := &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}
	if err := checkExposure(&server.Options{Host: "0.0.0.0", TLSConfig: mutual}); err != nil {
		t.Error(err)
	}
	for name, options := range map[string]*server.Options{
		"plain TLS":            {TLSConfig: new(tls.Config)},
		"any public authority": {TLSConfig: &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert}},
		"optional TLS":         {TLSConfig: mutual, AllowNonTLS: true},
	} {
		if options.Host = "0.0.0.0"; checkExposure(options) == nil {
			t.Errorf("%s was taken for credentials", name)
		}
	}
}

func TestFlagsOverrideTheFile(t *testing.T) {
	config := standalone(t, "listen: 127.0.0.1:5\njetstream {store_dir: filed, max_file_store: 7}", "")
	check := func(port int, store string, limit int64) {
		t.Helper()
		if o, err := config.options(); err != nil || o.Port != port || o.StoreDir != store || o.JetStreamMaxStore != limit {
			t.Errorf("got %+v, %v; want port %d, store %s and limit %d", o, err, port, store, limit)
		}
	}
	check(5, "filed", 7)
	config.Listen, config.Store, config.MaxStore = "127.0.0.1:6", "flagged", 8
	check(6, "flagged", 8)
}

func TestATemporaryStoreIsUsedAndRemoved(t *testing.T) {
	config := standalone(t, "", "")
	config.Listen = "127.0.0.1:0"
	b, err := Start(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	store := b.JetStreamConfig().StoreDir
	b.Stop()
	if _, err := os.Stat(store); filepath.Dir(store) != b.scratch || err == nil {
		t.Errorf("the store was in %s, want it in %s and gone", store, b.scratch)
	}
}

func TestSyncReachesTheServer(t *testing.T) {
	for _, sync := range []bool{false, true} {
		b, err := Start(t.Context(), Config{Store: t.TempDir(), Sync: sync, Log: slog.New(slog.DiscardHandler)})
		if err != nil {
			t.Fatal(err)
		}
		if b.JetStreamConfig().SyncAlways != sync {
			t.Errorf("with Sync %v, the server has %+v", sync, b.JetStreamConfig())
		}
		b.Stop()
	}
}
