package textfile

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const byteOrder = "\ufeff"

// container names the binary wrapper that raw is in, if it is a common one.
func container(raw string) string {
	for _, c := range []struct {
		offset      int
		magic, kind string
	}{
		{0, "PK\x03\x04", "a zip archive or a spreadsheet"},
		{4, "1AY&SY", "bzip2 data"},
		{0, "\xfd7zXZ", "xz data"},
		{0, "\x28\xb5\x2f\xfd", "zstd data"},
		{0, gzipMagic, "gzip data inside gzip"},
		{257, "ustar\x00", "a tar archive"},
		{257, "ustar  \x00", "a tar archive"},
	} {
		if len(raw) > c.offset && strings.HasPrefix(raw[c.offset:], c.magic) {
			return c.kind
		}
	}
	return ""
}

// wideEncoding is an encoding whose unit is more than one byte.
type wideEncoding struct {
	name  string
	mark  string
	unit  int
	codec encoding.Encoding
}

var (
	utf16LE = wideEncoding{"UTF-16", "\xff\xfe", 2, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE = wideEncoding{"UTF-16", "\xfe\xff", 2, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	utf32LE = wideEncoding{"UTF-32", "\xff\xfe\x00\x00", 4, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}
	utf32BE = wideEncoding{"UTF-32", "\x00\x00\xfe\xff", 4, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}
)

// wideEncodingOf goes by the byte-order mark or, without one, by the zero bytes
// that UTF-16 puts on one side of every digit, separator and line ending.
func wideEncodingOf(raw string) (wideEncoding, bool) {
	// UTF-32 comes first: its little-endian mark starts with that of UTF-16.
	for _, w := range []wideEncoding{utf32LE, utf32BE, utf16LE, utf16BE} {
		if strings.HasPrefix(raw, w.mark) {
			return w, true
		}
	}
	var zeros [2]int
	for i := range len(raw) {
		if raw[i] == 0 {
			zeros[i%2]++
		}
	}
	lopsided := func(side int) bool { return zeros[side] > 4*zeros[1-side]+len(raw)/32+1 }
	if lopsided(0) {
		return utf16BE, true
	}
	return utf16LE, lopsided(1)
}

// fromCodePage decodes the bytes that are not UTF-8. Distinct bytes stay
// distinct, so another single-byte code page gives the same graph.
func fromCodePage(raw string) string {
	var text strings.Builder
	text.Grow(len(raw))
	for i, r := range raw {
		if r == utf8.RuneError && !strings.HasPrefix(raw[i:], string(r)) {
			if r = charmap.Windows1252.DecodeByte(raw[i]); r == utf8.RuneError {
				r = rune(raw[i])
			}
		}
		text.WriteRune(r)
	}
	return text.String()
}

var invisible = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", byteOrder, "")

// decode removes from a block the differences that an editor does not show, and refuses control characters.
func (s *Stream) decode(text string) string {
	if s.lines == 0 && strings.HasPrefix(text, byteOrder) {
		s.note("skipped a byte-order mark")
	}
	if !utf8.ValidString(text) {
		text = fromCodePage(text)
		s.note("decoded the bytes that are not UTF-8 as Windows-1252")
	}
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	// Python's csv module writes CR CR LF on Windows.
	for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, ending, "\n")
	}
	var seen byte
	for i, c := range []byte(text) {
		if c < ' ' && c != '\n' && c != '\t' {
			s.fail(text[:i], fmt.Errorf("control character %#02x: the file is damaged or is not text", c))
			return text[:i]
		}
		seen |= c
	}
	if seen >= utf8.RuneSelf {
		text = norm.NFC.String(invisible.Replace(text))
	}
	return text
}
