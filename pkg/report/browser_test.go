//go:build browser

package report

import (
	"context"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"lindley/pkg/internal/testkit"
)

// probe holds the report in a frame, and writes down what the browser made of it.
const probe = `<!DOCTYPE html><iframe src="report.html" width="1200" height="800"></iframe><pre></pre><script>
document.querySelector("iframe").onload = event => {
  const page = event.target.contentDocument, faults = [];
  const figures = [...page.querySelectorAll("figure svg")];
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
  for (const figure of figures) {
    const frame = figure.getBoundingClientRect(), texts = [...figure.querySelectorAll("text")];
    const boxes = texts.map(text => text.getBoundingClientRect());
    if (frame.width < 300 || frame.height < 60) faults.push("too small: " + figure.querySelector("title").textContent);
    boxes.forEach((box, i) => {
      if (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1) faults.push("cut off: " + texts[i].textContent);
      if (boxes.slice(0, i).some(other => overlap(box, other))) faults.push("overlaps: " + texts[i].textContent);
    });
  }
  for (const table of page.querySelectorAll("details")) {
    table.open = true;
    if (table.scrollWidth > table.clientWidth) faults.push("falls off: " + table.querySelector("summary").textContent);
  }
  if (page.documentElement.scrollWidth > 1200) faults.push("the page scrolls sideways");
  document.querySelector("pre").textContent = [figures.length + " figures", page.scripts.length + " scripts",
    page.querySelector("h2").textContent, page.querySelector("h1").textContent, ...faults].join("; ");
};
</script>`

func TestInChromium(t *testing.T) {
	chromium := testkit.Program(t, "chromium")
	_, files := render(t, markedUpStudy(t, false))
	var fetched atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page, ok := map[string]string{"/": probe, "/report.html": files["report.html"], "/favicon.ico": ""}[r.URL.Path]
		if !ok {
			fetched.Add(1)
		}
		http.ServeContent(w, r, "page.html", time.Time{}, strings.NewReader(page))
	}))
	defer server.Close()

	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + t.TempDir(), "--dump-dom", server.URL,
	}
	if os.Geteuid() == 0 { // Chromium will not start as root otherwise
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, chromium, args...).Output()
	must(t, err)

	seen := regexp.MustCompile(`(?s)<pre>(.*?)</pre>`).FindSubmatch(dom)
	if want := "11 figures; 0 scripts; Findings; " + markup; seen == nil || html.UnescapeString(string(seen[1])) != want {
		t.Errorf("the browser saw %s, want %s", seen, want)
	}
	if fetched.Load() > 0 {
		t.Error("the page is not self-contained")
	}
}
