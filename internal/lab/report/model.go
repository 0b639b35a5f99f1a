package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

func modelText(m *result.Model) string {
	return "== Cost model of a batch of the priority queue, on the hold workload\n" +
		paragraphs("  ", m.Formula...) +
		fmt.Sprintf("Measured here: hand-over h = %v, barrier b = %v.\n\n", m.HandOver, m.Barrier) +
		fmt.Sprintf("== Check on %s: speed-up over sequential, predicted / measured\n", counted(m.Checks[0].Cores, "core")) +
		checksGrid(m.Checks).text() + paragraphs("", accuracy(m.Checks)) + "\n" +
		"== PREDICTIONS, not measurements\n" +
		paragraphs("", "The smallest batch on which a back end overtakes sequential, and in brackets its speed-up on a "+
			"batch of one call a core. \"never\" means on none of the sizes above. Gathering the batch is not included.") +
		strings.TrimSuffix(predictionsGrid(m.Predictions).text(), "\n")
}

// pivot gathers cells into a block, with rows and columns in order of first use.
type pivot [][]string

func (p *pivot) set(row, column, cell string) {
	t := *p
	j := slices.Index(t[0], column)
	if j < 0 {
		j, t[0] = len(t[0]), append(t[0], column)
	}
	i := slices.IndexFunc(t, func(cells []string) bool { return cells[0] == row })
	if i < 0 {
		i, t = len(t), append(t, []string{row})
	}
	for len(t[i]) <= j {
		t[i] = append(t[i], "")
	}
	t[i][j] = cell
	*p = t
}

func settingName(s result.Setting) string {
	if s.CompareCost == 0 {
		return string(s.BackEnd) + " plain"
	}
	return fmt.Sprintf("%s %v", s.BackEnd, s.CompareCost)
}

// checksGrid has a block for each back end, to stay within the page.
func checksGrid(checks []result.ModelCheck) grid {
	var g grid
	for _, backEnd := range []result.Contender{result.Static, result.Dynamic} {
		p := pivot{{"batch"}}
		for _, c := range checks {
			if c.BackEnd == backEnd {
				p.set(grouped(c.Batch), settingName(c.Setting), fmt.Sprintf("%.2f / %.2f", c.Predicted, c.Measured))
			}
		}
		g = append(g, p)
	}
	return g
}

func accuracy(checks []result.ModelCheck) string {
	var factors []float64
	agreed := 0
	for _, c := range checks {
		factors = append(factors, max(c.Predicted/c.Measured, c.Measured/c.Predicted))
		if (c.Predicted > 1) == (c.Measured > 1) {
			agreed++
		}
	}
	off := result.RangeOf(factors)
	return fmt.Sprintf("The model is off by %s at the median and by %s at worst. It names the faster side in %d of %d checks.",
		times(off.Median), times(off.Max), agreed, len(checks))
}

func predictionsGrid(predictions []result.Prediction) grid {
	p := pivot{{"back end, comparison"}}
	for _, x := range predictions {
		at := "never"
		if x.Crossover > 0 {
			at = grouped(x.Crossover)
		}
		p.set(settingName(x.Setting), counted(x.Cores, "core"), fmt.Sprintf("%s (%s)", at, times(x.Speedup)))
	}
	return grid{p}
}
