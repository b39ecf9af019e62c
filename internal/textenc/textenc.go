// Package textenc turns text files, as editors and spreadsheets save them, into UTF-8.
package textenc

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Decode returns data as UTF-8 without a byte-order mark. It knows UTF-8, UTF-16
// and UTF-32, and takes any other text as Windows-1252, since a code page leaves no mark.
// The result may share memory with data.
func Decode(data []byte) ([]byte, error) {
	if from, unit := detect(data); from != nil {
		if len(data)%unit != 0 {
			return nil, errors.New("the text ends in the middle of a character: the file is cut short, or is not text")
		}
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("this is not a text file")
	}
	if !utf8.Valid(data) {
		data = fromCodePage(data)
	}
	// Each tool that a file passes through may add a mark of its own.
	return bytes.TrimLeft(data, byteOrderMark), nil
}

// Warning names the first line that [Decode] takes as Windows-1252 and so may garble. It is nil if there is none.
func Warning(data []byte) error {
	if from, _ := detect(data); from != nil || utf8.Valid(data) {
		return nil
	}
	n := 1
	for line := range bytes.Lines(data) {
		if !utf8.Valid(line) {
			break
		}
		n++
	}
	return fmt.Errorf(
		"line %d: the text is not UTF-8, and is read as Windows-1252, which garbles other alphabets: save the "+
			"file as UTF-8", n)
}

// detect returns the encoding and the size of its code unit. It returns nil for UTF-8 and for code pages.
func detect(data []byte) (encoding.Encoding, int) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	// Without a mark, UTF-16 shows by the zero byte beside an ASCII character.
	zeroAt := func(i int) bool { return len(data) >= 2 && data[i] == 0 && data[1-i] != 0 }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe") || zeroAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff") || zeroAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

// fromCodePage converts from Windows-1252 only the bytes that are not valid UTF-8, so that one stray byte
// does not garble the rest. Text in a code page is almost never valid UTF-8 by chance.
func fromCodePage(data []byte) []byte {
	text := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}
