package rangereply

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"
)

// decoded holds a series in a form that compares NaN and the sign of zero exactly.
type decoded struct {
	labels     string
	times      []int64
	bits       []uint64
	histograms bool
}

func (d *decoded) add(at int64, value float64) {
	d.times, d.bits = append(d.times, at), append(d.bits, math.Float64bits(value))
}

func decodeAll(r io.Reader) (all []decoded, remarks Remarks, err error) {
	remarks, err = Decode(r, 11000, func(s Series) error {
		series := decoded{labels: s.Labels.String(), histograms: s.Histograms}
		for _, point := range s.Points {
			series.add(point.T, point.V)
		}
		all = append(all, series)
		return nil
	})
	return all, remarks, err
}

func matrix(series string) string {
	return `{"status":"success","data":{"resultType":"matrix","result":[` + series + `]}}`
}

const varied = `{"status":"success","isPartial":true,"data":{"resultType":"matrix","result":[
{"metric":{"z":"caf\u00e9 \"x\" \\","__name__":"up","empty":""},
  "values":[[60,"1"],[120.5,"NaN"],[180,"-Inf"],[240,"1e-09"],[300,"-0.25"],[360,"2"]]},
{"histograms":[[60,{"count":"1","buckets":[[0,"1","2","1"]]}]],"metric":{"h":"1"}},
{"values":[ [ 6e1 , "3" ] ],"metric":{}}],"stats":{"a":[1.5,null,false]}},"warnings":["w"],"infos":["i"]}`

func TestDecode(t *testing.T) {
	first := decoded{labels: labels.FromStrings("__name__", "up", "z", `café "x" \`).String()}
	for _, p := range []Point{
		{60e3, 1}, {120500, math.NaN()}, {180e3, math.Inf(-1)}, {240e3, 1e-9}, {300e3, -0.25}, {360e3, 2},
	} {
		first.add(p.T, p.V)
	}
	last := decoded{labels: "{}"}
	last.add(60e3, 3)

	got, remarks, err := decodeAll(strings.NewReader(varied))
	require.NoError(t, err)
	require.Equal(t, []decoded{first, {labels: `{h="1"}`, histograms: true}, last}, got)
	require.Equal(t, Remarks{Warnings: []string{"w"}, Infos: []string{"i"}, Partial: true}, remarks)
}

func TestEveryCutIsNoticed(t *testing.T) {
	for n := range len(varied) {
		_, _, err := decodeAll(strings.NewReader(varied[:n]))
		require.ErrorIs(t, err, io.ErrUnexpectedEOF, varied[:n])
	}
}

var refused = map[string]string{
	`<html>`:                   `expected '{' at byte 0`,
	`{}`:                       `it needs "status"`,
	`{"status":"success"}`:     `it needs "status"`,
	matrix(``) + matrix(``):    "expected the end",
	matrix(`{"value":[1,""]}`): "instant query",
	`{"status":"success","data":{"resultType":"scalar","result":[1,"1"]}}`: "instant query",
	`{"status":"error","errorType":"bad_data","error":"parse error"}`:      "reported an error: parse error",
	matrix(`{"metric":{"a":"1","a":"2"}}`):                                 `the label "a" twice`,
	matrix(`{"metric":{"a":"\x"}}`):                                        "a valid string",
	matrix(`{"values":[[1,"one"],[2,"2"]]}`):                               "a sample value",
	matrix(`{"values":[[1,"-"],[2,"2"]]}`):                                 "a sample value",
	matrix(`{"values":[[1,"1"],]}`):                                        `expected '['`,
	matrix(`{"values":[[1700000000000,"1"],[2,"2"]]}`):                     "a time in seconds",
}

func TestRefusals(t *testing.T) {
	for reply, want := range refused {
		_, _, err := decodeAll(strings.NewReader(reply))
		require.ErrorContains(t, err, want, reply)
	}
}

func TestLimits(t *testing.T) {
	withPoints := func(n int) string { return matrix(`{"values":[` + strings.Repeat(`[1,"1"],`, n-1) + `[1,"1"]]}`) }
	_, _, err := decodeAll(strings.NewReader(withPoints(11000)))
	require.NoError(t, err)

	for _, reply := range []string{
		withPoints(11001),
		`{"a":"` + strings.Repeat("a", maxText+1),
		`{"a":` + strings.Repeat("[", 1000),
		matrix(`{"metric":{` + strings.Repeat(`"name":"value",`, maxText/8)),
	} {
		_, _, err := decodeAll(strings.NewReader(reply))
		require.ErrorIs(t, err, ErrTooLarge)
	}
}

func TestErrorsOfTheCallerPassThrough(t *testing.T) {
	own := errors.New("own")
	_, err := Decode(strings.NewReader(varied), 10, func(Series) error { return own })
	require.ErrorIs(t, err, own)
	_, _, err = decodeAll(io.MultiReader(strings.NewReader(varied[:100]), iotest.ErrReader(own)))
	require.ErrorIs(t, err, own)
}

func requireSameAsStrconv(t *testing.T, text string) (taken bool) {
	got, end, ok := decimal([]byte(text+`"`), 0)
	if !ok || end != len(text) {
		return false
	}
	if want, err := strconv.ParseFloat(text, 64); err != nil || math.Float64bits(want) != math.Float64bits(got) {
		t.Fatalf("%s was read as %v, but strconv gives %v, %v", text, got, want, err)
	}
	return true
}

func TestDecimalRoundsLikeStrconv(t *testing.T) {
	// Ties, and their neighbours.
	for _, text := range []string{
		"9007199254740993", "9007199254740993.0", "9007199254740993.001", "4503599627370496.5", "4503599627370497.5",
		"4503599627370497.499", "-0", "-0.0",
	} {
		require.True(t, requireSameAsStrconv(t, text), text)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		text := strings.Repeat("0", 1+random.IntN(9)) + strconv.FormatUint(random.Uint64N(1e19)>>random.IntN(40), 10)
		dot := 1 + random.IntN(len(text))
		if !requireSameAsStrconv(t, text[:dot]+"."+text[dot:]) {
			t.Fatalf("%s missed the short cut", text)
		}
	}
}

func FuzzDecimal(f *testing.F) {
	f.Add("-123.456")
	f.Add("18446744073709551616.5")
	f.Fuzz(func(t *testing.T, text string) { requireSameAsStrconv(t, text) })
}

// FuzzDecode compares the short cut with the general path, which a reader of single bytes forces.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(varied))
	for _, reply := range slices.Sorted(maps.Keys(refused)) {
		f.Add([]byte(reply))
	}
	f.Fuzz(func(t *testing.T, reply []byte) {
		whole, _, err := decodeAll(bytes.NewReader(reply))
		dripped, _, drippedErr := decodeAll(iotest.OneByteReader(bytes.NewReader(reply)))
		require.Equal(t, drippedErr, err)
		require.Equal(t, dripped, whole)
		require.True(t, err != nil || json.Valid(reply), "invalid JSON was accepted")
	})
}
