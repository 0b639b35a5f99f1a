package graphfile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// natural parses a run of digits. It saturates near the top of 64 bits, so that a larger count fails a limit and not
// the syntax.
func natural(s string) (uint64, bool) {
	var n uint64
	for i := range len(s) {
		digit := s[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = min(n, math.MaxUint64/10-1)*10 + uint64(digit)
	}
	return n, s != ""
}

func isNatural(s string) bool {
	_, ok := natural(s)
	return ok
}

// naturals parses every cell, or returns nil.
func naturals(cells []string) []uint64 {
	var all []uint64
	for _, cell := range cells {
		n, ok := natural(cell)
		if !ok {
			return nil
		}
		all = append(all, n)
	}
	return all
}

// vertexIn parses a vertex numbered from 1 to n, and numbers it from 0.
func vertexIn(cell string, n uint64) (int32, error) {
	v, ok := natural(cell)
	if !ok || v < 1 || v > min(n, MaxVertices) {
		return 0, fmt.Errorf("%s is not a vertex from 1 to %d", excerpt(cell), n)
	}
	return int32(v - 1), nil
}

var (
	figurePattern  = regexp.MustCompile(`^[-+]?\.?\d[-+\d.,:/' eETZ]*$`)
	groupedPattern = regexp.MustCompile(`^\d{1,3}([,.' ]\d{3})+$`)
	// floatPattern captures the whole part, a fraction, an e and an exponent.
	floatPattern = regexp.MustCompile(`^(\d+)(?:[.,](\d+))?(?:([eE])\+(\d+))?$`)
	ungroup      = strings.NewReplacer(",", "", ".", "", "'", "", " ", "")
)

// isFigure reports whether a cell looks like a number or a date, not a label.
func isFigure(cell string) bool { return isNatural(cell) || figurePattern.MatchString(cell) }

// plainNumber undoes the floating-point spellings that programs give to whole
// numbers: 7.0 (pandas), 1e+05 (R) and 7.000e+00 (NumPy). It refuses an exponent
// that hides digits, and returns any other text as it is.
func plainNumber(cell string) (string, error) {
	if isNatural(cell) || !floatPattern.MatchString(cell) {
		return cell, nil
	}
	parts := floatPattern.FindStringSubmatch(cell)
	whole, fraction, marker := parts[1], parts[2], parts[3]
	exponent, _ := natural(parts[4])
	// Spreadsheets write a capital E, and start to round at twelve digits.
	const roundsAt = 11
	switch {
	case marker == "" && (len(fraction) == len("000") || strings.Contains(cell, ",")):
		return cell, nil // 1.000 may be a thousand, and 1,0 a list
	case exponent <= uint64(len(fraction)):
		whole, fraction = whole+fraction[:exponent], fraction[exponent:]
	case marker == "e" && fraction == "" && exponent < roundsAt:
		whole += strings.Repeat("0", int(exponent))
	default:
		return "", fmt.Errorf("%s has lost digits to scientific notation, as in a spreadsheet; export the column as text",
			excerpt(cell))
	}
	if strings.Trim(fraction, "0") != "" {
		return cell, nil
	}
	return whole, nil
}

func isReal(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}
