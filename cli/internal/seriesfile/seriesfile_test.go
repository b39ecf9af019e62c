package seriesfile

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"forecast_exporter/forecasters"
)

// clean is a synthetic series that crosses from the 12th of a month to the 13th.
var clean = forecasters.History{
	Start: time.Date(2024, 3, 12, 22, 0, 0, 0, time.UTC), Step: 5 * time.Minute,
	Values: slices.Repeat([]float64{1234.5, 987.25, -12, 0, 1500000}, 12),
}

// spell writes a line for each sample of h.
func spell(h forecasters.History, line func(at time.Time, v float64) string) []string {
	lines := make([]string, len(h.Values))
	for i, v := range h.Values {
		lines[i] = line(h.Start.Add(time.Duration(i)*h.Step), v) + "\n"
	}
	return lines
}

func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func unixLine(at time.Time, v float64) string { return fmt.Sprint(at.Unix(), ",", plain(v)) }

func csvOf(header string, line func(at time.Time, v float64) string) string {
	return header + strings.Join(spell(clean, line), "")
}

func read(t *testing.T, text string, o Options) []Series {
	t.Helper()
	all, err := Read("file", strings.NewReader(text), o)
	require.NoError(t, err)
	return all
}

func readOne(t *testing.T, text string, o Options) Series {
	t.Helper()
	all := read(t, text, o)
	require.Len(t, all, 1)
	require.NoError(t, all[0].Err)
	require.Equal(t, "file", all[0].Name)
	return all[0]
}

// refusal is the error of the file, or else of its first series.
func refusal(text string) error {
	all, err := Read("file", strings.NewReader(text), Options{})
	if err != nil {
		return err
	}
	return all[0].Err
}

func berlin(t *testing.T) *time.Location {
	t.Helper()
	location, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	return location
}

func savedForms() map[string]string {
	file := csvOf("timestamp,value\n", unixLine)
	rows := spell(clean, unixLine)
	reversed := slices.Clone(rows)
	slices.Reverse(reversed)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().
		String(strings.ReplaceAll(file, ",", "\t"))
	numbers := func(header, delimiter string, spellings ...string) string {
		return csvOf(header, func(at time.Time, v float64) string {
			return at.Format(time.DateTime) + delimiter + spellings[slices.Index(clean.Values, v)]
		})
	}
	times := func(header string, format func(time.Time) any) string {
		return csvOf(header, func(at time.Time, v float64) string { return fmt.Sprint(format(at), ",", plain(v)) })
	}
	jitter := rand.New(rand.NewPCG(1, 2))
	return map[string]string{
		"plain":            file,
		"no header":        strings.Join(rows, ""),
		"CRLF":             strings.ReplaceAll(file, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(file, "\n", "\r"),
		"UTF-16 with tabs": utf16,
		"code page":        csvOf("Zeit,Gr\xf6\xdfe\n", unixLine),
		"bars":             strings.ReplaceAll(file, ",", " | "),
		"spaces":           strings.ReplaceAll(file, ",", "   "),
		"spaces and dates": csvOf("Date Time Load\n", func(at time.Time, v float64) string {
			return at.Format(" 2006-01-02 3:04 PM  ") + plain(v)
		}),
		"newest first":     "time,value\n" + strings.Join(reversed, ""),
		"two files joined": "time,value\n" + strings.Join(rows[30:], "") + "time,value\n" + strings.Join(rows[:35], ""),
		"each row twice": csvOf("", func(at time.Time, v float64) string {
			return unixLine(at, v) + "\n" + unixLine(at, v)
		}),
		"blank rows":   strings.ReplaceAll(file, "\n", ",\n,,\n \n"),
		"titles":       "Load, by day\nDate,2024-05-01\n\n" + file,
		"row of units": csvOf("when,load\n,%\n", unixLine),
		"time last": csvOf("value,time\n", func(at time.Time, v float64) string {
			return fmt.Sprint(plain(v), ",", at.Unix())
		}),
		"row numbers": csvOf(",ds,y\n", func(at time.Time, v float64) string { return "7," + unixLine(at, v) }),

		"Grafana": numbers("\ufeffsep=,\r\n\"Time\",\"up{job=\"\"a,b\"\"}\"\r\n", ",", "1.2345 kB/s",
			"987.25 B/s", "-12 B/s", "0 B/s", "1.50 MB/s"),
		"Grafana's counts":  numbers("\"Time\",\"up{job=\"a\"}\"\n", ",", "1.2345 K", "987.25", "-12", "0", "1.50 Mil"),
		"decimal commas":    numbers("Zeit;Wert\n", ";", "1234,5", "987,25", "-12", "0", "1,5E+06"),
		"thousands commas":  numbers("", ",", `"1,234.50"`, "987.25", "(12)", "0", `"1,500,000"`),
		"thousands points":  numbers("", ";", "1.234,5", "987,25", "12-", "0", "1.500.000"),
		"thousands spaces":  numbers("", "\t", "1\u00a0234,5", "987,25", "\u221212", "0", "1 500 000"),
		"other groupings":   numbers("", ";", "1'234.5", "９８７.２５", "-12", "0", "15,00,000"),
		"percent and money": numbers("", ",", `"$1,234.50"`, "$987.25", "-$12", "0%", "$1.5M"),

		"milliseconds": times("", func(at time.Time) any { return at.UnixMilli() }),
		"nanoseconds":  times("", func(at time.Time) any { return at.UnixNano() }),
		"serial dates": times("", func(at time.Time) any {
			return fmt.Sprintf("%.6f", float64(at.Unix())/86400+25569)
		}),
		"compact":     times("", func(at time.Time) any { return at.Format("200601021504") }),
		"two columns": times("Date,Time,Load\n", func(at time.Time) any { return at.Format("2006-01-02,3:04 PM") }),
		"jitter":      times("", func(at time.Time) any { return at.Unix() + jitter.Int64N(21) - 10 }),
		"late":        times("", func(at time.Time) any { return at.UnixMilli() + jitter.Int64N(3000) }),
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for name, text := range savedForms() {
		t.Run(name, func(t *testing.T) {
			h := readOne(t, text, Options{}).History
			require.Equal(t, clean.Start, h.Start)
			require.Equal(t, clean.Step, h.Step)
			require.InDeltaSlice(t, clean.Values, h.Values, 1e-9)
		})
	}
}

func TestDateSpellings(t *testing.T) {
	for _, layout := range []string{
		time.RFC3339, time.DateTime, time.RFC1123, time.RFC1123Z, time.RFC822, time.RFC850, time.UnixDate, time.ANSIC,
		"2006-01-02T15:04:05", "2006-01-02 15:04", "2006-01-02T15:04:05.000-0700", "2006-01-02 15:04:05-07",
		"2006-01-02 15:04:05 -0700 MST", "2006/01/02 15:04", "02.01.2006 15:04", "2.1.06 15:04", "02/01/2006 15:04:05",
		"1/2/2006 3:04:05 PM", "1/2/06, 3:04\u202fpm", "02-Jan-2006 15:04", "January 2, 2006 at 3:04 PM",
		"Mon Jan 02 2006 15:04:05 GMT-0700 (Berlin)",
	} {
		t.Run(layout, func(t *testing.T) {
			o := Options{Location: berlin(t)}
			text := csvOf("", func(at time.Time, v float64) string {
				return `"` + at.In(o.Location).Format(layout) + `",` + plain(v)
			})
			s := readOne(t, text, o)
			require.Equal(t, clean, s.History)
			require.Empty(t, s.Warnings)
		})
	}
}

func TestClockChanges(t *testing.T) {
	o := Options{Location: berlin(t)}
	for _, start := range []time.Time{
		time.Date(2024, 3, 30, 23, 0, 0, 0, time.UTC), time.Date(2024, 10, 26, 23, 0, 0, 0, time.UTC),
	} {
		for _, step := range []time.Duration{5 * time.Minute, time.Hour} {
			h := forecasters.History{Start: start, Step: step, Values: clean.Values}
			lines := spell(h, func(at time.Time, v float64) string {
				return at.In(o.Location).Format(time.DateTime) + "," + plain(v)
			})
			require.Equal(t, h, readOne(t, strings.Join(lines, ""), o).History)
			slices.Reverse(lines)
			require.Equal(t, h, readOne(t, strings.Join(lines, ""), o).History)
		}
	}
}

func TestAmbiguityIsSettledByAnOption(t *testing.T) {
	const dates = "day,n\n01/02/2024,1\n02/02/2024,2\n03/02/2024,3\n"
	require.EqualError(t, refusal(dates),
		`line 2: nothing in the file shows which is the day and which the month in "01/02/2024": pass --date-order `+
			`dmy, mdy or ymd`)
	require.Equal(t, time.February, readOne(t, dates, Options{DateOrder: DayFirst}).History.Start.Month())
	require.Equal(t, time.January, readOne(t, dates, Options{DateOrder: MonthFirst}).History.Start.Month())

	const shortYears = "24-03-01,1\n24-03-02,2\n"
	require.ErrorContains(t, refusal(shortYears), "--date-order")
	require.Equal(t, 2024, readOne(t, shortYears, Options{DateOrder: YearFirst}).History.Start.Year())

	const numbers = "2024-03-01;991\n2024-03-02;1.234\n"
	require.EqualError(t, refusal(numbers),
		`line 2: nothing in the file shows whether "1.234" has decimals or thousands: pass --decimal-mark '.' or ','`)
	require.Equal(t, []float64{991, 1234}, readOne(t, numbers, Options{DecimalMark: ','}).History.Values)
	require.Equal(t, []float64{991, 1.234}, readOne(t, numbers, Options{DecimalMark: '.'}).History.Values)
}

func TestWarnings(t *testing.T) {
	file := csvOf("time,value\n", unixLine)
	for text, want := range map[string]string{
		file +
			"0,5\n": "1970-01-01T00:00:00Z (line 62) is long before the other times, and is left out (1 in all)",
		file +
			"4000000000,5\n": "2096-10-02T07:06:40Z (line 62) is long after the other times, " +
			"and is left out (1 in all)",
		file + "Total,5\n": "the rows after line 61 have no time, and are left out",
		"1710280800,5\n" +
			csvOf("",
				unixLine): "2024-03-12T22:00:00Z (line 1) is repeated with another value, and the last " +
			"one is used (1 " +
			"such repeats)",
		strings.ReplaceAll(file, "\n",
			",note\n"): `column "note" holds text, and is left out: if it tells series apart, pass --series-column`,
	} {
		s := readOne(t, text, Options{})
		require.Equal(t, clean, s.History)
		require.Equal(t, []string{want}, s.Warnings)
	}

	s := readOne(t, "2024-03-01,991\n2024-03-02,\"1,234\"\n", Options{})
	require.Equal(t, []float64{991, 1234}, s.History.Values)
	require.Equal(t, []string{
		`line 2: "1,234" is read with '.' as the decimal mark: if that is wrong, pass --decimal-mark ','`,
	}, s.Warnings)

	s = readOne(t, "2024-03-01,250 ms\n2024-03-02,1.5 s\n2024-03-03,2 mins\n", Options{})
	require.Equal(t, []float64{0.25, 1.5, 120}, s.History.Values)
	require.Equal(t, []string{`values are in base units: "250 ms" is 0.25 s`}, s.Warnings)
}

func TestRefusals(t *testing.T) {
	const top = "time,value\n2024-03-01,1\n"
	for text, want := range map[string]string{
		"\r\n":                           "the file is empty",
		"time,value\n":                   "the file has a header and no data",
		"PK\x03\x04":                     "this is a workbook",
		"month,n\nJan-23,1\nFeb-23,2\n":  `line 2: "Jan-23" is a month without a day or a year`,
		"date;n\n2023-01;1\n2023-02;2\n": `line 2: "2023-01" is a month`,
		"time a b\n1710280800 1 2\n1710280860   2\n": "line 3: the cells are separated by spaces, " +
			"and there are 2 where 3 are expected",
		"1710280800 900 MiB\n1710280860 1 GiB\n":   "the text after a number may be its unit",
		`[{"time": 1710280800, "value": 1}]`:       `a JSON list must hold series with "metric" and "values"`,
		"[]":                                       "the reply holds no series",
		"value\n1\n2\n":                            "found no column of times",
		"n,value\n1,5\n2,6\n":                      "found no column of times",
		top:                                        "there is only one sample",
		"time,value\n2024-03-01,\n":                "no finite sample",
		top + "2024-02-30,2\n2024-03-03,3":         `line 3: "2024-02-30" is not a time`,
		"a,b\n2024-03-0l,2\n2024-03-03,3":          `line 2: "2024-03-0l" is not a time`,
		top + "2024-03-02,about 2\n2024-03-03,3":   `line 3: "about 2" is not a number`,
		top + "2024-03-02,2 GiB\n":                 `line 3: "2 GiB" is not in the unit of "1" above it`,
		top + "2024-03-02,1,234\n":                 "line 3 has 3 cells where 2 are expected",
		top + "2024-03-02,\"2\n":                   "line 3: a quote is opened and never closed",
		top + "2024-03-02 10:00 CST,2\n":           "name its place with --timezone",
		top + "2024-03-01,2\n":                     "with --series-column",
		top + "0001-01-01,2\n":                     "are centuries apart",
		"t,v\n0,1\n1710280800,1\n1710280815,2\n":   "and the limit is 2500000: correct a wrong time",
		top + strings.Repeat(",", maxFileSeries+1): "more than 100000 series",
		"t" + strings.Repeat(",v", 9999) + "\n1,1" + strings.Repeat("\n2", 9999): "more than 50000000 points",
	} {
		require.ErrorContains(t, refusal(text), want)
	}
}

func TestColumnsFailAlone(t *testing.T) {
	all := read(t, "Time,a,b,a\n2024-03-01,1,2,\n2024-03-02,#N/A,oops,5\n2024-03-03,3,4,6\n2024-03-04,4,5,+Inf\n",
		Options{})
	require.Len(t, all, 3)
	require.Equal(t, []string{"file/a", "file/b", "file/a (2)"}, []string{all[0].Name, all[1].Name, all[2].Name})
	require.Equal(t, "[1 NaN 3 4]", fmt.Sprint(all[0].History.Values))
	require.ErrorContains(t, all[1].Err, `line 3: "oops" is not a number`)
	require.Equal(t, forecasters.History{
		Start: time.Date(2024, 3, 2, 0, 0, 0, 0, time.UTC), Step: 24 * time.Hour, Values: []float64{5, 6},
	}, all[2].History)
}

func TestRowPerSeriesAndTime(t *testing.T) {
	all := read(t, csvOf("Series;Time;Value\n", func(at time.Time, v float64) string {
		return fmt.Sprintf("web;%[1]s;%v\ndb;%[1]s;7", at.Format(time.RFC3339), v)
	}), Options{})
	require.Len(t, all, 2)
	require.Equal(t, "file/web", all[0].Name)
	require.Equal(t, clean, all[0].History)
	require.Equal(t, `{Series="db"}`, all[1].Labels.String())
	require.Equal(t, slices.Repeat([]float64{7}, len(clean.Values)), all[1].History.Values)
}

func TestStepIsInferredThroughGapsAndJitter(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, step := range []time.Duration{
		time.Second, 15 * time.Second, time.Minute, 7 * time.Minute, time.Hour, 24 * time.Hour,
	} {
		for _, c := range []struct{ missing, jitter float64 }{{0, 0.1}, {0.3, 0.05}, {0.7, 0}} {
			var text strings.Builder
			for i := range 300 {
				if i == 0 || i == 299 || random.Float64() >= c.missing {
					late := time.Duration((2*random.Float64() - 1) * c.jitter * float64(step))
					fmt.Fprintf(&text, "%d,%d\n", clean.Start.Add(time.Duration(i)*step+late).UnixMilli(), i)
				}
			}
			h := readOne(t, text.String(), Options{}).History
			require.Equal(t, step, h.Step, c)
			require.Len(t, h.Values, 300)
			for i, v := range h.Values {
				require.True(t, math.IsNaN(v) || v == float64(i))
			}
		}
	}
}

func TestGivenStepEndsAtTheLastSample(t *testing.T) {
	h := readOne(t, csvOf("", unixLine), Options{Step: 25 * time.Minute}).History
	require.Equal(t, clean.End(), h.End())
	require.Equal(t, slices.Repeat([]float64{1500000}, 12), h.Values[len(h.Values)-12:])
}

func TestReply(t *testing.T) {
	const reply = `{"status": "success", "data": {"resultType": "matrix", "result": [
		{"metric": {"__name__": "up", "job": "a"},
			"values": [[1710280800, "1"], [1710281100, "NaN"], [1710281400, "3"], [1710281700, "4"]]},
		{"metric": {"job": "b"}, "values": [[1710280800.5, "1"], [1710280860.5, "2"]]}]}}`
	all := read(t, reply, Options{})
	require.Len(t, all, 2)
	require.Equal(t, `file/up{job="a"}`, all[0].Name)
	require.Equal(t, "a", all[0].Labels.Get("job"))
	require.Equal(t, "[1 NaN 3 4]", fmt.Sprint(all[0].History.Values))
	require.Equal(t, forecasters.History{
		Start: clean.Start.Add(time.Second / 2), Step: time.Minute, Values: []float64{1, 2},
	}, all[1].History)
	require.ErrorIs(t, refusal(reply[:len(reply)-30]), io.ErrUnexpectedEOF)
	require.ErrorContains(t, refusal("HTTP/1.1 200 OK\n\n"+reply), "not a query_range reply")
}
