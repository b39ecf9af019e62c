package textenc

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDecode(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":                    "aé€",
		"UTF-8 with a mark":        "\xef\xbb\xbfaé€",
		"UTF-8 with two marks":     "\xef\xbb\xbf\xef\xbb\xbfaé€",
		"Windows-1252":             "a\xe9\x80",
		"UTF-8 with a stray byte":  "a\xe9€",
		"UTF-16LE":                 "\xff\xfea\x00\xe9\x00\xac\x20",
		"UTF-16BE":                 "\xfe\xff\x00a\x00\xe9\x20\xac",
		"UTF-16LE without a mark":  "a\x00\xe9\x00\xac\x20",
		"UTF-16BE without a mark":  "\x00a\x00\xe9\x20\xac",
		"UTF-32LE from PowerShell": "\xff\xfe\x00\x00a\x00\x00\x00\xe9\x00\x00\x00\xac\x20\x00\x00",
	} {
		text, err := Decode([]byte(data))
		require.NoError(t, err, name)
		require.Equal(t, "aé€", string(text), name)
	}
}

func TestDecodeRefuses(t *testing.T) {
	_, err := Decode([]byte("\x89PNG\r\n\x1a\n\x00\x00"))
	require.EqualError(t, err, "this is not a text file")
	_, err = Decode([]byte("\xff\xfea\x00b"))
	require.ErrorContains(t, err, "cut short")
}
