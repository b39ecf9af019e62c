package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/x448/float16"
)

func folderWith(t *testing.T, text string) string {
	t.Helper()
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "a.csv"), []byte(text), 0o600))
	return folder
}

// syntheticTraffic is a folder with ten days of hourly samples.
func syntheticTraffic(t *testing.T) string {
	t.Helper()
	text := []byte("timestamp,value\n")
	for hour := range 240 {
		text = fmt.Appendf(text, "%d,%g\n", 3600*hour,
			10+5*math.Sin(float64(hour)*math.Pi/12)+math.Sin(float64(hour*hour)))
	}
	return folderWith(t, string(text))
}

func TestRowsAreWholeFiniteAndRepeatable(t *testing.T) {
	var first, again bytes.Buffer
	folders := []string{syntheticTraffic(t)}
	require.NoError(t, writeRows(&first, seeds{count: 40}, folders))
	require.NoError(t, writeRows(&again, seeds{count: 40}, folders))
	require.True(t, bytes.Equal(first.Bytes(), again.Bytes()))

	var s shape
	require.NoError(t, binary.Read(&first, binary.LittleEndian, &s))
	size := int(s.Views*s.ViewSize + s.ContextSize + s.Anchors*s.QuerySize + (s.Anchors-1)*s.Targets*(1+2*s.Experts))
	require.Zero(t, first.Len()%(2*size))
	require.Greater(t, first.Len()/(2*size), 100)
	for first.Len() > 0 {
		if !float16.Frombits(binary.LittleEndian.Uint16(first.Next(2))).IsFinite() {
			require.Fail(t, "a value is not finite", "%d bytes before the end", first.Len())
		}
	}
}

func TestBinsHoldTheirValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		g, v := grid{centre: 1, unit: 0.1, width: 0.05 + random.Float64(), offset: random.Float64()},
			1+2*random.NormFloat64()
		low, high := g.bin(v)
		require.True(t, low <= v && v <= high)
		require.Equal(t, v <= 0, math.IsInf(low, -1), "all that is clipped to the floor shares a bin")
	}
}

func TestTheWeightsBeatTheUsualForecast(t *testing.T) {
	var table strings.Builder
	require.NoError(t, writeScores(&table, seeds{count: 100}, []string{syntheticTraffic(t)}))
	require.Regexp(t, `synthetic +usual +1\.000 .*\n +weighed +0\.[0-8]`, table.String())
	require.Equal(t, 5, strings.Count(table.String(), "\n"))
}

func TestBadRecordingsAreRefused(t *testing.T) {
	for text, message := range map[string]string{
		"t;v\n0;1\n60;2\n":            "in two columns or three",
		"t,v\n0,1\n":                  "at least two samples",
		"t,v\n0,1\n2026-01-01,2\n":    "row 3: want Unix seconds",
		"t,v\n60,1\n0,2\n":            "row 3: the time is not after",
		"t,v\n0,1\n60,2\n150,3\n":     "row 4: the time is off the grid of 60s",
		"t,v\n0,1\n1,2\n99999999,3\n": "it spans over",
		"t,v\n0,1\n60,2\n":            "no CSV file that spans",
	} {
		_, err := readFamilies([]string{folderWith(t, text)})
		require.ErrorContains(t, err, message)
	}
}
