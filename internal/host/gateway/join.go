package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"runtime/debug"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Join runs a model as the client of a gateway, until the run is over. The caller closes the model.
func Join(ctx context.Context, address, token string, model port.Model, log *slog.Logger) error {
	socket, err := dial(ctx, address, log)
	if err != nil {
		return err
	}
	defer socket.Close()
	defer context.AfterFunc(ctx, func() { _ = socket.Close() })()

	r := &remote{line: line{conn: jsonline.NewConn(socket)}, offers: map[port.Ticket]*ets.Entity{}}
	if err = r.run(token, model); err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if r.fault != nil && !errors.Is(err, r.fault) {
		err = errors.Join(r.fault, err)
	}
	return r.fail(err)
}

// fail gives the gateway the reason, unless an earlier mistake of the model's comes first.
func (r *remote) fail(err error) error {
	r.tellMove()
	_, _ = r.conn.Write(append(jsonline.AppendJSON(r.unsent, object{"op": "fail", "message": shorten(err.Error())}), '\n'))
	// Closing before the handler has caught up could cost it the last lines.
	reply, _ := r.conn.Receive(jsonline.MaxReply)
	if earlier := (jsonline.Fields{Values: reply}).Remark("error"); earlier != "" {
		return errors.Join(errors.New(earlier), err)
	}
	return err
}

// dial waits for the gateway, as the parts of a run start in any order. That
// of a child was there first, so it will not come back.
func dial(ctx context.Context, address string, log *slog.Logger) (net.Conn, error) {
	for attempt := 0; ; attempt++ {
		socket, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		switch {
		case err == nil:
			return socket, nil
		case errors.As(err, new(*net.AddrError)) || os.Getenv(federateVariable) != "":
			return nil, fmt.Errorf("connecting to the gateway: %w", err)
		case attempt%300 == 10:
			log.Info("waiting for the gateway at " + address)
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("no gateway answers at %s: %w", address, context.Cause(ctx))
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (r *remote) run(token string, model port.Model) (err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("panic: %v\n%s", reason, debug.Stack())
		}
	}()
	handle := port.NewHandle(r)
	r.model, r.handle = model, handle
	hello := object{"version": Version, "token": token, "one_by_one": true}
	if model.CanSave() {
		hello["saves"] = true
	}
	reply := r.ask("hello", hello)
	r.setup = reply.Setup()
	r.entities = jsonline.NewEntityWriter(r.setup.Clock)
	r.begin(reply)
	running := r.fault == nil
	if running && reply.Has("state") {
		running = r.resume(reply.Text("state"))
	}
	for running {
		next, err := model.Step(handle)
		if err != nil {
			return err
		}
		r.departAccepted()
		running = r.advance(next)
	}
	if r.fault != nil {
		return r.fault
	}
	if err := cmp.Or(model.Finish(handle), r.fault); err != nil {
		return err
	}
	r.ask("finish", object{})
	return r.fault
}
