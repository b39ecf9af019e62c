package seriesfile

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func namesOf(t *testing.T, all []Series) (names []string) {
	t.Helper()
	for _, s := range all {
		require.NoError(t, s.Err)
		names = append(names, strings.TrimPrefix(s.Name, "file/"))
	}
	return names
}

func TestKeysThatAreNumbersOrPolledApart(t *testing.T) {
	for _, offset := range []int64{0, 1, 7, 100, 150} {
		for seed := range uint64(3) {
			random := rand.New(rand.NewPCG(seed, 5))
			two := func(header, format string, a, b any) string {
				return csvOf(header, func(at time.Time, v float64) string {
					return fmt.Sprintf(format+"\n", a, at.Unix(), plain(v), random.IntN(1e9)) +
						fmt.Sprintf(format, b, at.Unix()+offset, random.IntN(5), random.IntN(1e9))
				})
			}
			zabbix := read(t, two("itemid,clock,value,ns\n", "%v,%v,%v,%v", 45001, 45002), Options{})
			require.Equal(t, []string{"45001", "45002"}, namesOf(t, zabbix))
			require.Equal(t, clean, zabbix[0].History)
			require.Empty(t, zabbix[0].Warnings)

			for text, want := range map[string][]string{
				two("time,code,value\n", "%[2]v,%[1]v,%[3]v", 200, 500):     {"200", "500"},
				two("time,value,host\n", "%[2]v,%[3]v,%[1]v", "web", "db"):  {"web", "db"},
				two("time,job,code,n\n", "%[2]v,api,%[1]v,%[3]v", 200, 500): {"200", "500"},
			} {
				all := read(t, text, Options{})
				if offset == 150 { // Exactly in turn, they could as well be one series.
					require.Contains(t, strings.Join(all[0].Warnings, "\n"), "--series-column")
					continue
				}
				require.Len(t, all, 2)
				for i, name := range namesOf(t, all) {
					require.True(t, strings.HasSuffix(name, want[i]), name)
				}
				require.Equal(t, clean, all[0].History)
			}
		}
	}
}

func TestSeveralKeysAndValuesOfFewLevels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	all := read(t, csvOf("time,errors,shard,code,retries\n", func(at time.Time, _ float64) string {
		var rows []string
		for i := range 4 {
			rows = append(rows,
				fmt.Sprintf("%d,%d,%d,%d,%d", at.Unix(), random.IntN(2), i/2, 200+300*(i%2), random.IntN(3)))
		}
		return strings.Join(rows, "\n")
	}), Options{})
	require.Len(t, all, 8)
	require.Equal(t, []string{"0/200/errors", "0/200/retries", "0/500/errors"}, namesOf(t, all)[:3])
}

func TestValuesOfFewLevelsAreNotKeys(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 7))
	var gappy, workdays strings.Builder
	for i := range 500 {
		if random.Float64() < 0.7 {
			fmt.Fprintf(&gappy, "%d,%d,%d,%d\n", 1710280800+60*i+random.IntN(5), random.IntN(2), i/100, random.IntN(50))
		}
		if day := clean.Start.AddDate(0, 0, i); day.Weekday()%6 != 0 {
			fmt.Fprintf(&workdays, "%s,%d,%d,%d\n", day.Format(time.DateOnly), day.Weekday(), day.Month(),
				random.IntN(50))
		}
	}
	for _, text := range []string{gappy.String(), workdays.String()} {
		all := read(t, "time,a,b,c\n"+text, Options{})
		require.Equal(t, []string{"a", "b", "c"}, namesOf(t, all))
		require.Empty(t, all[0].Warnings)
	}
}

func TestSeriesColumnsSettleTheKeys(t *testing.T) {
	text := csvOf("time,Code,value\n", func(at time.Time, v float64) string {
		return fmt.Sprintf("%d,200,%v\n%d,500,1", at.Unix(), v, at.Unix()+150)
	})
	all := read(t, text, Options{SeriesColumns: []string{"code"}})
	require.Equal(t, []string{"200", "500"}, namesOf(t, all))
	require.Equal(t, clean, all[0].History)
	require.Empty(t, all[0].Warnings)

	all = read(t, text, Options{SeriesColumns: []string{""}})
	require.Equal(t, []string{"Code", "value"}, namesOf(t, all))
	require.Empty(t, all[0].Warnings)

	_, err := Read("file", strings.NewReader(text), Options{SeriesColumns: []string{"vlaue"}})
	require.EqualError(t, err, `--series-column: no column is named "vlaue": did you mean "value"?`)
}

func TestANameIsOneHoweverItsAccentsAreEncoded(t *testing.T) {
	spellings := []string{"Z\u00fcrich", "Zu\u0308rich"}
	all := read(t, csvOf("time,site,value\n", func(at time.Time, v float64) string {
		slices.Reverse(spellings)
		return fmt.Sprintf("%[1]d,%[2]s,%[3]v\n%[1]d,Bern,1", at.Unix(), spellings[0], v)
	}), Options{})
	require.Equal(t, []string{"Z\u00fcrich", "Bern"}, namesOf(t, all))
	require.Equal(t, clean, all[0].History)
}

func TestAKeyWithAMissingCellIsStillOne(t *testing.T) {
	text := csvOf("ITEMID,CLOCK,VALUE,NS\n", func(at time.Time, v float64) string {
		return fmt.Sprintf("1,%d,%v,5\n2,%d,3,6", at.Unix(), v, at.Unix()+150)
	})
	all := read(t, text+",1710280850,3,7\n", Options{})
	require.Equal(t, []string{"1", "2"}, namesOf(t, all[:2]))
	require.Equal(t, clean, all[0].History)
}
