package e2e

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// browser is a tab of headless Chromium, which notes its requests and anything on its console.
type browser struct {
	t   *testing.T
	ctx context.Context

	mutex                sync.Mutex
	requests, complaints []string
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	if found < 0 {
		testkit.Missing(t, "Chromium is not installed")
	}
	// The sandbox does not start in a container. No name resolves, so a mistake cannot reach another host.
	ctx, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(names[found]), chromedp.NoSandbox, chromedp.WSURLReadTimeout(4*time.Minute), chromedp.WindowSize(1200, 900),
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := &browser{t: t, ctx: ctx}
	b.check(chromedp.Listen(ctx, b.note))
	return b
}

func (b *browser) note(event any) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, e.Request.URL)
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, e.Entry.Text)
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, e.ExceptionDetails.Text)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, fmt.Sprint("console.", e.Type))
	}
}

func (b *browser) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *browser) open(url string) {
	b.t.Helper()
	b.check(chromedp.Do(b.ctx, chromedp.Navigate(url)))
}

func (b *browser) evaluate(expression string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	b.check(err)
	return value
}

// await waits until the page visibly holds all the texts at once.
func (b *browser) await(texts ...string) {
	b.t.Helper()
	testkit.Eventually(b.t, fmt.Sprintf("the page shows %q", texts), func() bool {
		shown := b.evaluate("document.body.innerText")
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) })
	})
}

func (b *browser) background(media, scheme string) string {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Media: media, Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	b.check(err)
	return b.evaluate("getComputedStyle(document.body).backgroundColor")
}

// checkHarmless fails if any of the data became markup or ran, or if the page asked for anything but its own.
func (b *browser) checkHarmless(own string) {
	b.t.Helper()
	const injected = `[window.injected, document.querySelectorAll("body script, img, [onerror], [style]").length]`
	if got := b.evaluate(injected); got != ",0" {
		b.t.Errorf("%s is %s", injected, got)
	}
	if b.evaluate("document.documentElement.scrollWidth <= innerWidth") != "true" {
		b.t.Error("the page is wider than the window")
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for _, url := range b.requests {
		if !strings.HasPrefix(url, own) && url != "data:," {
			b.t.Errorf("the page asked for %s", url)
		}
	}
	if len(b.requests) == 0 || len(b.complaints) > 0 {
		b.t.Errorf("after %d requests the console has %q", len(b.requests), b.complaints)
	}
}
