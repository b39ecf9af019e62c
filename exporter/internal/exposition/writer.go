package exposition

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"
)

// deflated is text as DEFLATE blocks that refer to nothing before them and end on a whole byte,
// so that they can be put into the middle of any stream.
type deflated struct {
	blocks []byte
	// size and checksum are those of the text. The checksum is XORed with that of as many zeros.
	size     int
	checksum uint32
}

// compressors are pooled, as each takes a megabyte.
var compressors = sync.Pool{New: func() any {
	compressor, _ := flate.NewWriter(nil, flate.BestSpeed) // Only an invalid level fails.
	return compressor
}}

func deflate(text []byte) *deflated {
	compressor := compressors.Get().(*flate.Writer)
	defer compressors.Put(compressor)
	blocks := bytes.NewBuffer(make([]byte, 0, len(text)/6))
	compressor.Reset(blocks)
	// Writing to memory cannot fail.
	_, _ = compressor.Write(text)
	_ = compressor.Flush()
	return &deflated{blocks: bytes.Clone(blocks.Bytes()), size: len(text), checksum: crc32.ChecksumIEEE(text) ^
		checksumAfterZeros(0, len(text))}
}

var zeros [32 << 10]byte

// checksumAfterZeros continues a CRC-32 over n zeros. A CRC is linear, so with a [deflated.checksum] that continues it
// over the text.
func checksumAfterZeros(checksum uint32, n int) uint32 {
	for ; n > 0; n -= len(zeros) {
		checksum = crc32.Update(checksum, crc32.IEEETable, zeros[:min(n, len(zeros))])
	}
	return checksum
}

// Writer takes the body of a scrape. Close writes the rest of it.
type Writer interface {
	io.WriteCloser
	writeDeflated(*deflated) error
}

// Plain writes text.
func Plain(w io.Writer) Writer { return &plainWriter{bufio.NewWriter(w), flate.NewReader(nil)} }

type plainWriter struct {
	*bufio.Writer
	inflater io.Reader
}

func (w *plainWriter) Close() error { return w.Flush() }

func (w *plainWriter) writeDeflated(d *deflated) error {
	if err := w.inflater.(flate.Resetter).Reset(bytes.NewReader(d.blocks), nil); err != nil {
		return err
	}
	_, err := io.CopyN(w.Writer, w.inflater, int64(d.size))
	return err
}

// Gzip writes one gzip member (RFC 1952). A member for each family would be simpler, but some clients read only the
// first.
func Gzip(w io.Writer) Writer {
	out := bufio.NewWriter(w)
	// The header says DEFLATE, and gives no name, time or system. A failure shows at the next write.
	_, _ = out.Write([]byte{0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff})
	compressor := compressors.Get().(*flate.Writer)
	compressor.Reset(out)
	return &gzipWriter{out: out, compressor: compressor}
}

type gzipWriter struct {
	out            *bufio.Writer
	compressor     *flate.Writer
	size, checksum uint32
}

func (w *gzipWriter) Write(text []byte) (int, error) {
	w.size, w.checksum = w.size+uint32(len(text)), crc32.Update(w.checksum, crc32.IEEETable, text)
	return w.compressor.Write(text)
}

func (w *gzipWriter) writeDeflated(d *deflated) error {
	if err := w.compressor.Flush(); err != nil {
		return err
	}
	// What follows must not refer to earlier text, as the compressor does not know how far back that now lies.
	w.compressor.Reset(w.out)
	w.size, w.checksum = w.size+uint32(d.size), checksumAfterZeros(w.checksum, d.size)^d.checksum
	_, err := w.out.Write(d.blocks)
	return err
}

func (w *gzipWriter) Close() error {
	defer compressors.Put(w.compressor)
	if err := w.compressor.Close(); err != nil {
		return err
	}
	if err := binary.Write(w.out, binary.LittleEndian, [2]uint32{w.checksum, w.size}); err != nil {
		return err
	}
	return w.out.Flush()
}
