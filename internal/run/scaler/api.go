package scaler

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"time"
)

const account = "/var/run/secrets/kubernetes.io/serviceaccount/"

// API is the StatefulSets of this pod's namespace. For two requests, client-go would double the program.
type API struct {
	client http.Client
	url    string
}

// InCluster uses the pod's service account.
func InCluster() (*API, error) {
	authority, err := os.ReadFile(account + "ca.crt")
	if err != nil {
		return nil, err
	}
	namespace, err := os.ReadFile(account + "namespace")
	if err != nil {
		return nil, err
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(authority)
	server := net.JoinHostPort(os.Getenv("KUBERNETES_SERVICE_HOST"), os.Getenv("KUBERNETES_SERVICE_PORT"))
	return &API{
		client: http.Client{Timeout: 30 * time.Second, Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}},
		url:    fmt.Sprintf("https://%s/apis/apps/v1/namespaces/%s/statefulsets/", server, namespace),
	}, nil
}

// scale has its version, so that a write fails if someone has scaled the set since it was read.
type scale struct {
	Metadata struct {
		Name            string `json:"name"`
		ResourceVersion string `json:"resourceVersion"`
	} `json:"metadata"`
	Spec struct {
		Replicas int `json:"replicas"`
	} `json:"spec"`
}

func (api *API) scaleUp(ctx context.Context, set string, replicas int) error {
	var s scale
	if err := api.call(ctx, http.MethodGet, set, nil, &s); err != nil || s.Spec.Replicas >= replicas {
		return err
	}
	s.Spec.Replicas = replicas
	body, _ := json.Marshal(s) // it holds nothing that can fail
	return api.call(ctx, http.MethodPut, set, body, &s)
}

func (api *API) call(ctx context.Context, method, set string, body []byte, answer *scale) error {
	token, err := os.ReadFile(account + "token") // each time, as it is renewed
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, method, api.url+set+"/scale", bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header = http.Header{"Authorization": {"Bearer " + string(token)}, "Content-Type": {"application/json"}}
	response, err := api.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		text, _ := io.ReadAll(io.LimitReader(response.Body, 1024)) // the status says enough without it
		return fmt.Errorf("the API server answers %s for the scale of %s: %s", response.Status, set, text)
	}
	return json.NewDecoder(response.Body).Decode(answer)
}
