package textfile

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

const accented = "from,to\nZoë,José\nJosé,Šárka\nŠárka,Bob\n"

func gzipped(t testing.TB, text string) string {
	var out bytes.Buffer
	z, err := gzip.NewWriterLevel(&out, gzip.BestCompression) // How well the default packs depends on the version of Go.
	require.NoError(t, err)
	_, err = z.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, z.Close())
	return out.String()
}

func encoded(t testing.TB, e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return out
}

func TestDecode_SameText(t *testing.T) {
	for name, c := range map[string]struct{ raw, note string }{
		"gzip":            {gzipped(t, accented), "gzip"},
		"gzip in members": {gzipped(t, accented[:9]) + gzipped(t, accented[9:]), "gzip"},
		"gzipped UTF-16":  {gzipped(t, encoded(t, utf16LE.codec, accented)), "UTF-16"},
		"marked UTF-8":    {byteOrder + accented, "byte-order mark"},
		"marked UTF-16":   {encoded(t, utf16LE.codec, byteOrder+accented), "UTF-16"},
		"bare UTF-16BE":   {encoded(t, utf16BE.codec, accented), "UTF-16"},
		"marked UTF-32":   {encoded(t, utf32LE.codec, byteOrder+accented), "UTF-32"},
		"code page":       {encoded(t, charmap.Windows1252, accented), "Windows-1252"},
		"one legacy byte": {strings.Replace(accented, "ë", "\xeb", 1), "Windows-1252"},
		"CRLF":            {strings.ReplaceAll(accented, "\n", "\r\n"), ""},
		"CR CR LF":        {strings.ReplaceAll(accented, "\n", "\r\r\n"), ""},
		"CR":              {strings.ReplaceAll(accented, "\n", "\r"), ""},
		"decomposed":      {strings.Replace(accented, "é", "e\u0301", 1), ""},
		"invisible":       {strings.Replace(accented, "Bob", "B\u200bob", 1) + "\x1a", ""},
	} {
		// Blocks end wherever they can.
		s, text := New(iotest.OneByteReader(strings.NewReader(c.raw))), ""
		for s.text = iotest.OneByteReader(s.text); !s.Ended; {
			text += s.Next(1)
		}
		require.NoError(t, s.Err, name)
		assert.Equal(t, accented, text, name)
		assert.Contains(t, strings.Join(s.Notes, ";"), c.note, name)
	}
}

func TestDecode_UndefinedBytesStayDistinct(t *testing.T) {
	assert.Equal(t, "\u0081\u008d€", fromCodePage("\x81\x8d\x80"))
}

func TestStream_Refused(t *testing.T) {
	z := gzipped(t, "1 2\n2 3\n")
	for raw, want := range map[string]string{
		z[:len(z)-3]:              "line 3: the gzip data is truncated",
		z[:4]:                     "line 1: the gzip data is truncated",
		z[:len(z)-8] + "12345678": "line 3: cannot decompress",
		encoded(t, utf16LE.codec, byteOrder+"1 2\n2 3") + "4": "line 2: the UTF-16 text is truncated",
		"PK\x03\x04rest": "line 1: this is a zip",
		"1 2\n2 3\n\x00": "line 3: control character",
	} {
		s := New(strings.NewReader(raw))
		s.Next(MaxLine)
		assert.ErrorContains(t, s.Err, want)
	}
}

func TestStream_RefusesEarlyWhatWouldExpandPastTheLimit(t *testing.T) {
	for cause, text := range map[string]string{"line is over the limit": "1234", "would pass the limit": "# " + strings.Repeat("x", 1021) + "\n"} {
		// Members of a gzip file follow each other, so this is over 3 GB.
		bomb := gzipped(t, "1 2\n") + strings.Repeat(gzipped(t, strings.Repeat(text, 1<<20/len(text))), 3000)
		require.Less(t, len(bomb), packedAhead, "only the data that is read ahead can be judged early")
		in := New(strings.NewReader(bomb))
		for !in.Ended {
			in.Next(readBytes)
		}
		assert.ErrorContains(t, in.Err, cause)
		assert.Less(t, in.plain.bytes, int64(3*MaxLine))
	}
}
