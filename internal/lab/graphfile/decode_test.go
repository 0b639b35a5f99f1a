package graphfile

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

const accented = "from,to\nZoë,José\nJosé,Šárka\nŠárka,Bob\n"

func gzipped(t testing.TB, text string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, err := z.Write([]byte(text))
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
		text, notes, err := decode(strings.NewReader(c.raw), MaxBytes)
		require.NoError(t, err, name)
		assert.Equal(t, accented, text, name)
		assert.Contains(t, strings.Join(notes, ";"), c.note, name)
	}
}

func TestDecode_UndefinedBytesStayDistinct(t *testing.T) {
	assert.Equal(t, "\u0081\u008d€", fromCodePage("\x81\x8d\x80"))
}

func TestDecode_Refused(t *testing.T) {
	z := gzipped(t, "1 2\n2 3\n")
	assertRefused(t, Options{}, map[string]refusal{
		"cut gzip":        {z[:len(z)-3], 3, "gzip data is truncated"},
		"cut gzip header": {z[:4], 1, "gzip data is truncated"},
		"bad checksum":    {z[:len(z)-8] + "12345678", 3, "checksum"},
		"cut UTF-16":      {encoded(t, utf16LE.codec, byteOrder+"1 2\n2 3") + "4", 2, "truncated"},
		"zip":             {"PK\x03\x04rest", 1, "zip"},
		"zero byte":       {"1 2\n2 3\n\x00", 3, "control character"},
		"empty":           {"", 1, "no edges"},
	})
}

func TestDecode_LimitAppliesAfterDecompression(t *testing.T) {
	z := gzipped(t, strings.Repeat("1 2\n", 1000))
	_, _, err := decode(strings.NewReader(z), 4000)
	require.NoError(t, err)
	_, _, err = decode(strings.NewReader(z), 3999)
	assert.ErrorContains(t, err, "over the limit of 3999 bytes")
}
