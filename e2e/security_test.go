package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"math/big"
	"net"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nkeys"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// Every secret in these tests holds this, so one search finds any that leaks.
const secretMark = "s3cr3t"

func checkNoSecret(t *testing.T, p *testkit.Process) {
	t.Helper()
	if said := p.Stdout() + p.Stderr(); strings.Contains(said, secretMark) || strings.Contains(said, "SUA") {
		t.Errorf("%s gave a secret away: %s", p.Args[1], said)
	}
}

func orPanic[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newIdentity returns the variables for a certificate of 127.0.0.1, and for the authority that signed it.
func newIdentity(t *testing.T) (certificate, authority []string) {
	write := func(kind string, data []byte) string {
		return testkit.WriteFile(t, "file.pem", string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data})))
	}
	rootKey, key := orPanic(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), orPanic(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	root := &x509.Certificate{
		SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: rand.Text()}, NotAfter: time.Now().Add(time.Hour),
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	leaf := &x509.Certificate{SerialNumber: big.NewInt(2), NotAfter: root.NotAfter, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate = []string{
		"NATS_CERT=" + write("CERTIFICATE", orPanic(x509.CreateCertificate(rand.Reader, leaf, root, key.Public(), rootKey))),
		"NATS_KEY=" + write("PRIVATE KEY", orPanic(x509.MarshalPKCS8PrivateKey(key))),
	}
	return certificate, []string{"NATS_CA=" + write("CERTIFICATE", orPanic(x509.CreateCertificate(rand.Reader, root, root, rootKey.Public(), rootKey)))}
}

// newUser returns the variables for one new key: as a seed, and in a credentials
// file. All users have the same JWT, so only the signature tells them apart.
func newUser(t *testing.T) (seed, credentials []string) {
	text := string(orPanic(orPanic(nkeys.CreateUser()).Seed()))
	file := "-----BEGIN NATS USER JWT-----\ne30.e30.e30\n------END NATS USER JWT------\n\n-----BEGIN USER NKEY SEED-----\n" + text + "\n------END USER NKEY SEED------\n"
	return []string{"NATS_NKEY=" + testkit.WriteFile(t, "user.nk", text)}, []string{"NATS_CREDS=" + testkit.WriteFile(t, "user.creds", file)}
}

func guardedBroker(t *testing.T, env []string, flags ...string) (*testkit.Process, string) {
	p := tandemWith(t, env, append([]string{"broker", "--listen", "127.0.0.1:0", "--store", t.TempDir()}, flags...)...)
	return p, p.Await(`listening on (\S+)\n`)
}

func TestEachKindOfCredentialsAdmitsItsOwnerAndNobodyElse(t *testing.T) {
	t.Parallel()
	token, user := []string{"NATS_TOKEN=" + secretMark}, []string{"NATS_USER=ann", "NATS_PASSWORD=" + secretMark}
	seed, credentials := newUser(t)
	otherSeed, otherCredentials := newUser(t)
	certificate, authority := newIdentity(t)
	otherCertificate, otherAuthority := newIdentity(t)
	mutual := slices.Concat(certificate, authority)
	const violation, untrusted, unwanted = "Authorization Violation; check NATS_TOKEN", "NATS_CA must vouch", "from NATS_CERT and NATS_KEY"
	for name, c := range map[string]struct {
		broker, client []string
		refused        map[string][][]string
	}{
		"token": {token, token, map[string][][]string{
			violation: {nil, {"NATS_TOKEN=" + secretMark + "!"}, user, credentials}, "nkeys not supported": {seed}, "are for a broker with TLS": {slices.Concat(token, authority)},
		}},
		"password":    {user, user, map[string][][]string{violation: {nil, token, {user[0], user[1] + "!"}, {"NATS_USER=bob", user[1]}}}},
		"seed":        {seed, seed, map[string][][]string{violation: {nil, otherSeed}}},
		"credentials": {credentials, credentials, map[string][][]string{violation: {nil, otherCredentials}}},
		"TLS": {slices.Concat(certificate, token), slices.Concat(authority, token), map[string][][]string{
			violation: {authority}, untrusted: {token, otherAuthority},
		}},
		"mutual TLS": {mutual, mutual, map[string][][]string{unwanted: {authority, slices.Concat(otherCertificate, authority)}}},
	} {
		t.Run(name, func(t *testing.T) {
			broker, address := guardedBroker(t, c.broker)
			for want, strangers := range c.refused {
				for _, env := range strangers {
					// A service waits for a broker for ever, unless it knows that it was refused.
					checkNoSecret(t, tandemWith(t, env, "timecoord", testkit.Case("bicycle"), "--nats", address).Expect(1, want))
				}
			}
			client, out := append([]string{"NATS_URL=" + address}, c.client...), t.TempDir()
			checkNoSecret(t, tandemWith(t, client, "run", testkit.Case("b1-resource"), "--mode", "processes", "--nats", address, "--run", "r", "--out", out).Expect(0))
			testkit.CheckRows(t, "b1-resource", testkit.ReadOutcome(t, out).Entities)
			tandemWith(t, client, "runs").Expect(0, "holds 1 journal")
			tandemWith(t, client, "delete", "--run", "r").Expect(0)
			checkNoSecret(t, broker)
		})
	}
}

func TestBadCredentialsAreNamedAndTheRunsOwnBrokerIgnoresThem(t *testing.T) {
	t.Parallel()
	junk := testkit.WriteFile(t, "junk", secretMark)
	certificate, _ := newIdentity(t)
	otherCertificate, _ := newIdentity(t)
	seed, credentials := newUser(t)
	address := listenOnLoopback(t).Addr().String() // it is never reached
	all := []string{"NATS_URL=tls://" + address, "NATS_TOKEN=" + secretMark}
	for want, env := range map[string][]string{
		"NATS_CREDS names cannot be read: no such": {"NATS_CREDS=" + secretMark},
		"NATS_CREDS names holds no user JWT":       {"NATS_CREDS=" + junk},
		"NATS_NKEY names holds no user's nkey":     {"NATS_NKEY=" + junk},
		"NATS_CA names holds no PEM certificate":   {"NATS_CA=" + junk},
		"NATS_CERT names cannot be read":           {"NATS_CERT=" + secretMark, certificate[1]},
		"NATS_KEY names does not make a pair":      {certificate[0], otherCertificate[1]},
		"NATS_CERT and NATS_KEY must be set":       {certificate[0]},
		"NATS_USER and NATS_PASSWORD must be set":  {"NATS_PASSWORD=" + secretMark},
		"set NATS_CREDS or NATS_NKEY, not both":    {seed[0], credentials[0]},
	} {
		checkNoSecret(t, tandemWith(t, env, "monitor", testkit.Case("bicycle"), "--nats", address).Expect(1, want))
		checkNoSecret(t, tandemWith(t, env, "broker", "--listen", "127.0.0.1:0").Expect(2, want))
		all = append(all, env...)
	}
	for _, mode := range []string{"embedded", "processes"} {
		tandemWith(t, all, "run", testkit.Case("b1-resource"), "--mode", mode).Expect(0)
	}
}

func TestAPasswordInTheURLWorksAndIsNeverShown(t *testing.T) {
	t.Parallel()
	const password = "12/" + secretMark + `,a@b:c#d?e %zz+"é` + secretMark
	broker, address := guardedBroker(t, []string{"NATS_USER=ann", "NATS_PASSWORD=" + password})
	host := strings.TrimPrefix(address, "nats://")
	for _, given := range []string{
		"nats://ann:" + password + "@" + host, "ann:" + password + "@" + host,
		"nats://ann:" + url.PathEscape(password) + "@" + host, "nats://ann:" + password + "@" + host + ", nats://ann:" + password + "@" + host,
	} {
		checkNoSecret(t, testkit.Tandem(t, "runs", "--nats", given).Expect(0, "holds 0 journals"))
	}
	checkNoSecret(t, testkit.Tandem(t, "runs", "--nats", "nats://ann:x"+password+"@"+host).Expect(1, "at "+address+": nats: Authorization Violation"))
	checkNoSecret(t, testkit.Tandem(t, "runs", "--nats", "nats://ann:"+password+"@127.0.0.1:port").Expect(1, "is not a URL"))
	checkNoSecret(t, broker)
}

func TestBadBrokerSettingsGiveStatus2(t *testing.T) {
	t.Parallel()
	_, authority := newIdentity(t)
	// A file is no store, so even with its guard broken this broker would open no socket.
	broker := []string{"broker", "--store", testkit.WriteFile(t, "file", "")}
	config := func(text string) []string { return []string{"--config", testkit.WriteFile(t, "bad.conf", text)} }
	for want, cases := range map[string][][]string{
		"the client port would be open on 0.0.0.0 without credentials": {{"--listen", ":4222"}, {"--listen", "0.0.0.0:0"}},
		"the cluster port would be open":                               {config("server_name: a\ncluster {name: c, port: 6222}")},
		"--listen takes HOST:PORT":                                     {{"--listen", "4222"}, {"--listen", "localhost:99999"}, {"--listen", "nats://a:" + secretMark + "@localhost:1"}},
		"give a size above 0":                                          {{"--max-store", "lots"}, {"--max-store", "0"}, {"--max-store", "-1GB"}},
		"absent.conf":                                                  {{"--config", "absent.conf"}},
		"bad.conf is not a valid nats-server configuration": {
			config("authorization {token: $" + secretMark + "}"), config("authorization {users: {password: " + secretMark + "}}"),
			config(`cluster {routes: ["nats://a:` + secretMark + `@localhost:port"]}`), config("token " + secretMark + " " + secretMark),
		},
	} {
		for _, flags := range cases {
			checkNoSecret(t, testkit.Tandem(t, slices.Concat(broker, flags)...).Expect(2, want))
		}
	}
	tandemWith(t, authority, broker...).Expect(2, "needs NATS_CERT and NATS_KEY too")
	testkit.Tandem(t, append(broker, "--listen", ":0", "--insecure")...).Expect(1, "starting the broker: mkdir")
}

func TestAStoreHasOneBrokerAtATime(t *testing.T) {
	t.Parallel()
	first := newLastingBroker(t)
	testkit.Tandem(t, "broker", "--listen", "127.0.0.1:0", "--store", first.store).Expect(1, "another broker is using the store")
	testkit.Tandem(t, "broker", "--listen", strings.TrimPrefix(first.url, "nats://")).Expect(1, "starting the broker", "listen")
	first.Kill()
	first.start()
	testkit.Tandem(t, "runs", "--nats", first.url).Expect(0)
}
