package graphfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"runtime"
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
		// Blocks end wherever they can.
		s, text := newStream(iotest.OneByteReader(strings.NewReader(c.raw))), ""
		for s.text = iotest.OneByteReader(s.text); !s.ended; {
			text += s.next(1)
		}
		require.NoError(t, s.err, name)
		assert.Equal(t, accented, text, name)
		assert.Contains(t, strings.Join(s.notes, ";"), c.note, name)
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

func TestRead_RefusesEarlyWhatWouldExpandPastTheLimit(t *testing.T) {
	for cause, text := range map[string]string{"line is over the limit": "1234", "would pass the limit": "# " + strings.Repeat("x", 1021) + "\n"} {
		// Members of a gzip file follow each other, so this is over 3 GB.
		bomb := gzipped(t, "1 2\n") + strings.Repeat(gzipped(t, strings.Repeat(text, 1<<20/len(text))), 3000)
		in := newStream(strings.NewReader(bomb))
		for !in.ended {
			in.next(blockBytes)
		}
		assert.ErrorContains(t, in.err, cause)
		assert.Less(t, in.plain.bytes, int64(3*MaxLine))
	}
}

// watched notes the live heap when it is read.
type watched struct{ live *uint64 }

func (w watched) Read([]byte) (int, error) {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	*w.live = m.HeapAlloc
	return 0, io.EOF
}

func TestRead_MemoryFollowsTheGraph(t *testing.T) {
	var early, late uint64
	rows := strings.Repeat("ann bob 1234567890\nbob cy 1234567890\n", headBytes/32)
	text := []io.Reader{strings.NewReader(rows), watched{&early}}
	for range 4 {
		text = append(text, strings.NewReader(rows))
	}
	g, err := Read(io.MultiReader(append(text, watched{&late})...), "in", Options{TimeColumn: 3})
	require.NoError(t, err)
	assert.Equal(t, 10*(headBytes/32), g.rows())
	assert.Less(t, late, early+1<<20)
}

func TestRead_DecidesTheFormatOfALongFileFromItsHead(t *testing.T) {
	const n = 3 * headBytes / 1000
	var ring, list strings.Builder
	fmt.Fprintln(&ring, n, n)
	for v := range n {
		fmt.Fprintf(&ring, "%d %500d\n", (v+1)%n+1, (v+n-1)%n+1)
		fmt.Fprintf(&list, "%d %500d\n", n-v, (n-v)/2+n)
	}
	assert.Equal(t, METIS, mustRead(t, ring.String(), Options{}).Format)
	assert.Len(t, mustRead(t, list.String(), Options{}).Edges, n)
}
