package main

import (
	"fmt"
	"math/big"
	"reflect"
	"regexp"
	"strings"

	"github.com/alecthomas/kong"
)

var (
	// decimal is a number with underscores between its digits, and perhaps a fraction and an exponent or a suffix.
	decimal = regexp.MustCompile(`^([-+]?\d+(?:_\d+)*(?:\.\d+)?)([eE]\+?\d{1,2}|[kKmM])?$`)
	// thousands is a number whose digits are grouped in one of the world's ways.
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}([,.'’ \x{a0}\x{202f}]\d{3})+$`)
	// zeroGroup is a part of a list that nobody would write as a number of its own.
	zeroGroup = regexp.MustCompile(`\d,0\d\d(,|$)`)

	suffixes = strings.NewReplacer("k", "e3", "K", "e3", "m", "e6", "M", "e6", "_", "")
)

func errThousands(text string) error {
	return fmt.Errorf("%q looks like a number with a thousands separator; write numbers as 1024, 1_024, 10k or 1e6, and commas only between them", text)
}

// parseNumber reads a whole decimal number.
func parseNumber(text string) (*big.Int, error) {
	if thousands.MatchString(text) {
		return nil, errThousands(text)
	}
	n, ok := new(big.Rat), decimal.MatchString(text)
	if ok {
		_, ok = n.SetString(suffixes.Replace(text))
	}
	if !ok || !n.IsInt() {
		return nil, fmt.Errorf("%q is not a whole decimal number, such as 64, 1_000, 10k or 1e6", text)
	}
	return n.Num(), nil
}

// setNumber stores a number in an int or a uint64.
func setNumber(target reflect.Value, text string) error {
	n, err := parseNumber(strings.TrimSpace(text))
	switch {
	case err != nil:
		return err
	case target.CanInt() && n.IsInt64() && !target.OverflowInt(n.Int64()):
		target.SetInt(n.Int64())
	case target.CanUint() && n.IsUint64():
		target.SetUint(n.Uint64())
	default:
		return fmt.Errorf("%s is out of range", text)
	}
	return nil
}

func decodeNumber(ctx *kong.DecodeContext, target reflect.Value) error {
	var text string
	if err := ctx.Scan.PopValueInto("number", &text); err != nil {
		return err
	}
	return setNumber(target, text)
}

// decodeNumbers reads a list. 1,024 can only be one number, and is refused. 64,128 may be a list, and is read as
// one, with a remark.
func (in *invocation) decodeNumbers(ctx *kong.DecodeContext, target reflect.Value) error {
	var text string
	if err := ctx.Scan.PopValueInto("numbers", &text); err != nil {
		return err
	}
	if zeroGroup.MatchString(text) {
		return errThousands(text)
	}
	isPercentage := ctx.Value.Tag.Has("percentages")
	items := strings.Split(strings.TrimSuffix(text, ","), ",")
	for _, item := range items {
		if isPercentage {
			item = strings.TrimSuffix(item, "%")
		}
		n := reflect.New(target.Type().Elem()).Elem()
		if err := setNumber(n, item); err != nil {
			return err
		}
		target.Set(reflect.Append(target, n))
	}
	if thousands.MatchString(strings.TrimRight(text, "kK")) && !isPercentage {
		in.tell(fmt.Sprintf("compare: --%s %s is read as a list of %d numbers; if that is a thousands separator, write %s.",
			ctx.Value.Name, text, len(items), strings.ReplaceAll(text, ",", "")))
	}
	return nil
}

// numberMappers replace kong's, which read a leading zero as octal.
func (in *invocation) numberMappers() []kong.Option {
	return []kong.Option{
		kong.TypeMapper(reflect.TypeFor[int](), kong.MapperFunc(decodeNumber)),
		kong.TypeMapper(reflect.TypeFor[uint64](), kong.MapperFunc(decodeNumber)),
		kong.TypeMapper(reflect.TypeFor[[]int](), kong.MapperFunc(in.decodeNumbers)),
	}
}
