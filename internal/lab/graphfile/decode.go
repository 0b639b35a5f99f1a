package graphfile

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const (
	gzipMagic = "\x1f\x8b"
	byteOrder = "\ufeff"
)

// decode returns the whole of r as UTF-8 with LF line endings, and notes on
// what that took. The text is held in memory because telling METIS from an edge
// list can take every line, and stdin cannot be read twice. As a string it also
// lends cells and ids to the parsers without a copy.
func decode(r io.Reader, limit int) (text string, notes []string, err error) {
	in := bufio.NewReader(r)
	magic, err := in.Peek(len(gzipMagic))
	if err != nil && !errors.Is(err, io.EOF) {
		return "", nil, err
	}
	if string(magic) == gzipMagic {
		notes = append(notes, "decompressed gzip")
		text, err = gunzip(in, limit)
	} else {
		text, err = readAll(in, limit)
	}
	if err != nil {
		return "", nil, errorAt(lineAfter(text), "%w", err)
	}
	if kind := container(text); kind != "" {
		return "", nil, errorAt(1, "this is %s, not text; unpack it or export it first", kind)
	}
	if wide, ok := wideEncodingOf(text); ok {
		if text, err = wide.decode(text); err != nil {
			return "", nil, err
		}
		notes = append(notes, "decoded "+wide.name)
	}
	if rest, ok := strings.CutPrefix(text, byteOrder); ok {
		text, notes = rest, append(notes, "skipped a byte-order mark")
	}
	if !utf8.ValidString(text) {
		text = fromCodePage(text)
		notes = append(notes, "decoded the bytes that are not UTF-8 as Windows-1252")
	}
	text, err = tidy(text)
	return text, notes, err
}

// lineAfter returns the number of the line on which prefix ends.
func lineAfter(prefix string) int { return strings.Count(prefix, "\n") + 1 }

// readAll returns what it has read even on an error, to locate the fault.
func readAll(r io.Reader, limit int) (string, error) {
	var text strings.Builder
	chunk := make([]byte, 32<<10)
	for {
		n, err := r.Read(chunk)
		if n > limit-text.Len() {
			return text.String(), fmt.Errorf("the text is over the limit of %d bytes", limit)
		}
		text.Grow(n) // Grow doubles, where Write alone would copy far more often.
		text.Write(chunk[:n])
		if errors.Is(err, io.EOF) {
			return text.String(), nil
		}
		if err != nil {
			return text.String(), err
		}
	}
}

func gunzip(r io.Reader, limit int) (string, error) {
	var text string
	z, err := gzip.NewReader(r)
	if err == nil {
		text, err = readAll(z, limit)
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = fmt.Errorf("the gzip data is truncated: %w", err)
	case err != nil:
		err = fmt.Errorf("cannot decompress: %w", err)
	}
	return text, err
}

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
	head := raw[:min(len(raw), 4096)]
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	lopsided := func(side int) bool { return zeros[side] > 4*zeros[1-side]+len(head)/32+1 }
	if lopsided(0) {
		return utf16BE, true
	}
	return utf16LE, lopsided(1)
}

func (w wideEncoding) decode(raw string) (string, error) {
	text, err := w.codec.NewDecoder().String(raw)
	if err != nil || len(raw)%w.unit != 0 {
		return "", errorAt(lineAfter(text), "the %s text is truncated in the middle of a character", w.name)
	}
	return text, nil
}

// fromCodePage decodes the bytes that are not UTF-8. Distinct bytes stay
// distinct, so another single-byte code page gives the same graph.
func fromCodePage(raw string) string {
	var text strings.Builder
	text.Grow(len(raw))
	for raw != "" {
		r, size := utf8.DecodeRuneInString(raw)
		if r == utf8.RuneError && size == 1 {
			if r = charmap.Windows1252.DecodeByte(raw[0]); r == utf8.RuneError {
				r = rune(raw[0])
			}
		}
		text.WriteRune(r)
		raw = raw[size:]
	}
	return text.String()
}

var invisible = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", byteOrder, "")

// tidy removes the differences that an editor does not show, and refuses
// control characters.
func tidy(text string) (string, error) {
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	// Python's csv module writes CR CR LF on Windows.
	for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, ending, "\n")
	}
	var seen byte
	for i := range len(text) {
		c := text[i]
		if c < ' ' && c != '\n' && c != '\t' {
			return "", errorAt(lineAfter(text[:i]), "control character %#02x: the file is damaged or is not text", c)
		}
		seen |= c
	}
	if seen >= utf8.RuneSelf {
		text = norm.NFC.String(invisible.Replace(text))
	}
	return text, nil
}
