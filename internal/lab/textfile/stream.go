// Package textfile turns a file of any common encoding, plain or gzipped, into lines of UTF-8. Its memory does not
// grow with the file.
package textfile

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/transform"
)

// Limits on one file.
const (
	// MaxBytes bounds the text after decompression: over 10^8 typical edges.
	MaxBytes = 2_000_000_000
	// MaxLine bounds a line: two million neighbours in a METIS file.
	MaxLine = 16 << 20
)

const (
	gzipMagic = "\x1f\x8b"
	readBytes = 16 << 10
	// packedAhead is the gzip data that is read ahead. Less than that can expand past the limit.
	packedAhead = 8 << 20
)

// Stream gives a file's text in blocks of whole lines, as UTF-8 with LF line endings.
type Stream struct {
	raw, plain counter       // before and after decompression
	packed     *bufio.Reader // of gzip data, or nil
	wide       wideEncoding
	text       io.Reader
	pending    []byte // read, and not yet given out

	lines int // in the blocks so far

	// Ended says that there is no more, and Open that the last line had no line ending.
	Ended, Open bool
	// Notes says how the text was decoded.
	Notes []string
	// Err is why it ended early.
	Err error
}

// counter counts what is read, and repeats the first error, which a buffer would report only once.
type counter struct {
	from  io.Reader
	bytes int64
	err   error
}

func (c *counter) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.from.Read(p)
		c.bytes += int64(n)
	}
	return n, c.err
}

// New returns the text of r.
func New(r io.Reader) *Stream {
	s := &Stream{raw: counter{from: r}}
	in := bufio.NewReader(&s.raw)
	s.plain.from = in
	if magic, _ := in.Peek(len(gzipMagic)); string(magic) == gzipMagic {
		s.note("decompressed gzip")
		s.packed = bufio.NewReaderSize(in, packedAhead)
		s.plain.from, s.plain.err = gzip.NewReader(s.packed)
	}
	text := bufio.NewReader(&s.plain)
	start, _ := text.Peek(text.Size())
	if kind := container(string(start)); kind != "" {
		s.fail("", fmt.Errorf("this is %s, not text; unpack it or export it first", kind))
	}
	s.text = text
	if wide, ok := wideEncodingOf(string(start)); ok {
		s.wide, s.text = wide, transform.NewReader(text, wide.codec.NewDecoder())
		s.note("decoded " + wide.name)
	}
	return s
}

func (s *Stream) note(text string) {
	if !slices.Contains(s.Notes, text) {
		s.Notes = append(s.Notes, text)
	}
}

// fail ends the stream at a fault that comes after the given part of a block.
func (s *Stream) fail(before string, cause error) {
	s.Ended, s.Err = true, cmp.Or(s.Err, fmt.Errorf("line %d: %w", s.lines+strings.Count(before, "\n")+1, cause))
}

// Next returns the next block, of at least the given size unless it is the last.
func (s *Stream) Next(size int) string {
	end := 0
	for end < size && !s.Ended {
		read := len(s.pending)
		s.pending = slices.Grow(s.pending, readBytes)
		n, err := s.text.Read(s.pending[read : read+readBytes])
		s.pending = s.pending[:read+n]
		// A CR at the end may be only the start of a line ending.
		from := max(end, read-1)
		if last := bytes.LastIndexAny(bytes.TrimRight(s.pending[from:], "\r"), "\r\n"); last >= 0 {
			end = from + last + 1
		}
		if err = s.fault(err, len(s.pending)-end); err != nil {
			end, s.Ended = len(s.pending), true
			if !errors.Is(err, io.EOF) {
				s.fail(string(s.pending), err)
			}
		}
	}
	block := s.decode(string(s.pending[:end]))
	s.pending = s.pending[:copy(s.pending, s.pending[end:])]
	s.lines += strings.Count(block, "\n")
	if block != "" {
		s.Open = block[len(block)-1] != '\n'
	}
	return block
}

// fault explains the error of a read, or finds a limit that has been passed. line is the bytes of the last so far.
func (s *Stream) fault(err error, line int) error {
	switch {
	case line > MaxLine:
		return fmt.Errorf("the line is over the limit of %d bytes", MaxLine)
	case s.plain.bytes > MaxBytes:
		return fmt.Errorf("the text is over the limit of %d bytes", MaxBytes)
	case s.packed == nil:
	case s.plain.bytes > 2*MaxLine && s.plain.bytes/(s.raw.bytes-int64(s.packed.Buffered()))*s.raw.bytes > MaxBytes:
		return fmt.Errorf("the gzip data expands so fast that its text would pass the limit of %d bytes", MaxBytes)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the gzip data is truncated: %w", err)
	case err != nil && !errors.Is(err, io.EOF):
		return fmt.Errorf("cannot decompress: %w", err)
	}
	if errors.Is(err, io.EOF) && s.wide.unit > 0 && s.plain.bytes%int64(s.wide.unit) != 0 {
		return fmt.Errorf("the %s text is truncated in the middle of a character", s.wide.name)
	}
	return err
}
