//go:build outside

package outside

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/zonecast/zonecast/internal/rig"
)

// A tab is the live page, open in Chromium.
type tab struct {
	tb  testing.TB
	ctx context.Context
}

func openWatch(tb testing.TB, dir, fragment string, flags ...string) tab {
	tb.Helper()
	server := launch(tb, exec.Command(rig.Binary, append([]string{"watch", "--dir", dir}, flags...)...)).await("/\n")
	return openTab(tb, strings.TrimSpace(server.said())+fragment)
}

// openTab starts a browser. Anything that the page writes to the console fails
// the test: an exception, a failed load, a broken policy.
func openTab(tb testing.TB, url string) tab {
	tb.Helper()
	program, err := exec.LookPath("chromium")
	rig.Check(tb, err)
	ctx, closeBrowser := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(rig.Patience))...)
	ctx, closeTab := chromedp.NewContext(ctx)
	messages, read := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for message, err := range messages {
			if err == nil {
				tb.Errorf("console: %s", message)
			}
		}
	}()
	tb.Cleanup(func() { closeTab(); closeBrowser(); <-read })
	rig.Check(tb, chromedp.Do(ctx, chromedp.EmulateViewport(1440, 800), chromedp.Navigate(url)))
	return tab{tb, ctx}
}

func evaluate[T string | bool | []float64](p tab, script string) T {
	p.tb.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	rig.Check(p.tb, err)
	return result
}

// await waits until an element's visible text holds each of some texts.
func (p tab) await(selector string, texts ...string) {
	p.tb.Helper()
	rig.Eventually(p.tb, func() error {
		got := evaluate[string](p, fmt.Sprintf(`document.querySelector(%q)?.innerText.replace(/\s+/g, " ") ?? ""`, selector))
		for _, text := range texts {
			if !strings.Contains(got, text) {
				return fmt.Errorf("%s lacks %q: %s", selector, text, got)
			}
		}
		return nil
	})
}

func (p tab) click(selector string) {
	p.tb.Helper()
	evaluate[bool](p, fmt.Sprintf(`(document.querySelector(%q).scrollIntoView(), true)`, selector))
	p.clickMiddle(selector)
}

func (p tab) clickMiddle(selector string) {
	p.tb.Helper()
	at := evaluate[[]float64](p, fmt.Sprintf(`(r => [r.x + r.width/2, r.y + r.height/2])(document.querySelector(%q).getBoundingClientRect())`, selector))
	rig.Check(p.tb, chromedp.Do(p.ctx, chromedp.MouseClickXY(at[0], at[1])))
}

// photograph saves NAME.png in the folder that ZONECAST_SCREENSHOTS names, if any.
func (p tab) photograph(name string) {
	p.tb.Helper()
	if dir := os.Getenv("ZONECAST_SCREENSHOTS"); dir != "" {
		image, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
		rig.Check(p.tb, err, os.WriteFile(dir+"/"+name+".png", image, 0o600))
	}
}

// portrait is photograph for the README: the top of a narrow page, down to an
// element's end, with two pixels to each of the page's.
func (p tab) portrait(name, last string) {
	p.tb.Helper()
	const width = 860
	if dir := os.Getenv("ZONECAST_SCREENSHOTS"); dir != "" {
		rig.Check(p.tb, chromedp.Do(p.ctx, chromedp.EmulateViewport(width, 1000, chromedp.EmulateScale(2))))
		bottom := evaluate[[]float64](p, fmt.Sprintf(`new Promise(done => setTimeout(done, 2000)).then(() => [document.querySelector(%q).getBoundingClientRect().bottom])`, last))
		rig.Check(p.tb, chromedp.Do(p.ctx, chromedp.EmulateViewport(width, int64(bottom[0])+14, chromedp.EmulateScale(2))))
		image, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		rig.Check(p.tb, err, os.WriteFile(dir+"/"+name+".png", image, 0o600))
	}
}
