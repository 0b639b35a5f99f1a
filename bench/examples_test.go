package bench

// The cores of the programs in ../examples, each beside its best form without this library. Every run's result is checked.

import (
	"context"
	"fmt"
	"hash/maphash"
	"io/fs"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/bench/conventional"
	"github.com/forkbatch/forkbatch/examples/accounts/rings"
	"github.com/forkbatch/forkbatch/examples/index/words"
	"github.com/forkbatch/forkbatch/examples/service/lookup"
	"github.com/forkbatch/forkbatch/examples/window/sliding"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// digest is a hash of a sequence of results.
type digest struct{ sum int }

var digestSeed = maphash.MakeSeed()

func addTo[T comparable](d *digest, results ...T) {
	for _, r := range results {
		d.sum = 31*d.sum + int(maphash.Comparable(digestSeed, r))
	}
}

// indexForms index the Go files in a folder of GOROOT's source, and look up every prefix of two small letters.
func indexForms(t testing.TB, folder string) []func() int {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	require.NoError(t, err)
	tree := os.DirFS(filepath.Join(strings.TrimSpace(string(root)), "src", folder))
	var paths []string
	require.NoError(t, fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && filepath.Ext(path) == ".go" {
			paths = append(paths, path)
		}
		return err
	}))
	type finder interface {
		Find(prefix string) iter.Seq2[string, []string]
	}
	query := func(index finder, err error) int {
		require.NoError(t, err)
		var d digest
		for i := range rune(26 * 26) {
			for word, paths := range index.Find(string([]rune{'a' + i/26, 'a' + i%26})) {
				addTo(&d, word)
				addTo(&d, paths...)
			}
		}
		return d.sum
	}
	return []func() int{
		func() int { return query(words.Build(t.Context(), tree, paths)) },
		func() int { return query(conventional.BuildIndex(tree, paths)) },
	}
}

// windowForms slide a window of 20 steps over events from four producers, one for each unit of time. One event in a
// hundred is up to 25 steps late. Each report has the given number of spans.
func windowForms(events, step int64, spansPerReport int) []func() int {
	r, sources, spans := driver.NewRand(1, 0), make([][]sliding.Event, 4), make([]int64, spansPerReport)
	for i := range events {
		delay := r.IntN(200)
		if r.IntN(100) == 0 {
			delay = r.IntN(int(25 * step))
		}
		sources[i%4] = append(sources[i%4], sliding.Event{Time: max(0, i-int64(delay)), Amount: int64(r.IntN(1000))})
	}
	for i := range spans {
		spans[i] = 20 * step * int64(i+1) / int64(len(spans))
	}
	form := func(reports iter.Seq2[int64, []sliding.Totals]) func() int {
		return func() int {
			var d digest
			for now, totals := range reports {
				addTo(&d, now)
				addTo(&d, totals...)
			}
			return d.sum
		}
	}
	return []func() int{
		form(sliding.Slide(sources, step, spans)),
		form(conventional.Slide(sources, step, spans, conventional.NewTree)),
		form(conventional.Slide(sources, step, spans, conventional.NewBuckets)),
	}
}

// ringShapes give, for a number of accounts, the links that are live at once. Random links make one giant ring once they
// outnumber half of the accounts, and it is most fragile just above that. In a chain, each account pays the next.
var ringShapes = map[string]func(accounts int) int{
	"small":   func(accounts int) int { return accounts * 3 / 10 },
	"fragile": func(accounts int) int { return accounts * 6 / 10 },
	"giant":   func(accounts int) int { return accounts },
	"chain":   func(accounts int) int { return accounts / 10 },
}

// accountsForms record three transfers for each account, one for each unit of time.
func accountsForms(accounts int, shape string) []func() int {
	r, transfers := driver.NewRand(1, 0), make([]rings.Transfer, 3*accounts)
	for i := range transfers {
		from, distance := r.IntN(accounts), 1+r.IntN(accounts-1)
		if shape == "chain" {
			from, distance = i%accounts, 1
		}
		transfers[i] = rings.Transfer{
			Time: int64(i), From: fmt.Sprint("account", from), To: fmt.Sprint("account", (from+distance)%accounts), Amount: int64(r.IntN(1000)),
		}
	}
	replay := func(record func(rings.Transfer) rings.Ring) int {
		var d digest
		for _, t := range transfers {
			addTo(&d, record(t))
		}
		return d.sum
	}
	lifetime := int64(ringShapes[shape](accounts))
	return []func() int{
		func() int { return replay(rings.NewTracker(lifetime).Record) },
		func() int { return replay(conventional.NewTracker(lifetime).Record) },
	}
}

func lookupFront(s *store) (get func(context.Context, string) (string, error), stop func(context.Context) error) {
	batcher := lookup.New(func(_ context.Context, keys []string) ([]string, error) { return s.fetch(keys), nil })
	return batcher.Do, batcher.Close
}

const (
	wordsFile   = "../examples/index/words/words.go"
	slidingFile = "../examples/window/sliding/sliding.go"
	ringsFile   = "../examples/accounts/rings/rings.go"
)

// formCode is the code of each form of each example. A rival's includes what it borrows from the example. No form's includes
// the command's flags, parsing and printing, which would be the same for all.
var formCode = map[string]map[string][]code{
	"index": {
		"example": {codeIn(wordsFile)},
		"maps":    {codeIn("conventional/index.go"), codeIn(wordsFile, "Split")},
	},
	"window": {
		"example": {codeIn(slidingFile)},
		"trees":   {codeIn("conventional/window.go"), codeIn("conventional/tree.go"), codeIn(slidingFile, "Event", "Totals", "Plus")},
		"buckets": {codeIn("conventional/window.go"), codeIn("conventional/buckets.go"), codeIn(slidingFile, "Event", "Totals", "Plus")},
	},
	"accounts": {
		"example": {codeIn(ringsFile)},
		"lists":   {codeIn("conventional/accounts.go"), codeIn(ringsFile, "Transfer", "Ring")},
	},
	"service": {
		"example": {codeIn("../examples/service/lookup/lookup.go")},
		"channel": {codeIn("service_test.go", "channelFront")},
	},
}

func reportLines(b *testing.B, example string) {
	for form, parts := range formCode[example] {
		b.ReportMetric(float64(linesOf(b, parts...)), form+":lines")
	}
}

// BenchmarkExamples reports the time and the lines of code of each form. For the service, the time is that of a request.
func BenchmarkExamples(b *testing.B) {
	b.Run("index", func(b *testing.B) {
		each(b, "folder", axis([]string{"net", "."}, "net"), func(b *testing.B, folder string) {
			agreeing(b, []string{"example", "maps"}, indexForms(b, folder)...)
			reportLines(b, "index")
		})
	})
	b.Run("window", func(b *testing.B) {
		each(b, "spans", axis([]int{3, 100}, 3), func(b *testing.B, spans int) {
			agreeing(b, []string{"example", "trees", "buckets"}, windowForms(1e6, 1e4, spans)...).ratio("example", "trees")
			reportLines(b, "window")
		})
	})
	b.Run("accounts", func(b *testing.B) {
		each(b, "rings", axis([]string{"small", "fragile", "giant", "chain"}, "giant"), func(b *testing.B, shape string) {
			agreeing(b, []string{"example", "lists"}, accountsForms(50_000, shape)...)
			reportLines(b, "accounts")
		})
	})
	b.Run("service", func(b *testing.B) {
		eachCrowd(b, 0, axis([]int{8, 200}, 200), func(b *testing.B, c crowd) {
			m := sideBySide(b, c.overHTTP("example", lookupFront), c.overHTTP("channel", channelFront))
			m.latencyRatio("example over channel", "p50", "example", "channel")
			m.latencyRatio("example over channel", "p99", "example", "channel")
			reportLines(b, "service")
		})
	})
}

// requireAgreement fails unless the forms give the same result, which is not that of no work at all.
func requireAgreement(t *testing.T, forms ...func() int) {
	want := forms[0]()
	require.NotZero(t, want)
	for i, form := range forms[1:] {
		require.Equal(t, want, form(), "rival %d", i+1)
	}
}

func TestExamples_AgreeWithTheirRivals(t *testing.T) {
	t.Run("index", func(t *testing.T) { requireAgreement(t, indexForms(t, "container")...) })
	t.Run("window", func(t *testing.T) { requireAgreement(t, windowForms(10_000, 100, 7)...) })
	for shape := range ringShapes {
		t.Run("accounts/"+shape, func(t *testing.T) { requireAgreement(t, accountsForms(200, shape)...) })
	}
}

func TestExamples_HaveLinesToCount(t *testing.T) {
	for example, forms := range formCode {
		for form, parts := range forms {
			require.Positive(t, linesOf(t, parts...), "%s as %s", example, form)
		}
	}
}
