package seriesfile

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestReadPaths(t *testing.T) {
	t.Chdir(t.TempDir())
	text := csvOf("", unixLine)
	for _, path := range []string{
		"data/a/cpu.csv", "data/b/cpu.csv", "data/mem.v2.CSV", "data/notes.md", "data/.git/x.csv", "huge.csv",
	} {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	}
	require.NoError(t, os.Truncate("huge.csv", maxFileBytes+1))
	require.NoError(t, os.Mkdir("empty", 0o755))

	var names []string
	tally := Tally{}
	for s := range ReadPaths(t.Context(), []string{"huge.csv", "data", "-", "-", "empty"}, strings.NewReader(text),
		Options{}) {
		if tally.Add(s) {
			require.Equal(t, clean, s.History)
			names = append(names, s.Name)
		}
	}
	require.Equal(t, []string{"data/a/cpu", "data/b/cpu", "mem.v2", "stdin"}, names)
	require.EqualError(t, tally.Err(), `2 of 6 series failed:
huge.csv: the file is larger than 256 MiB: split it
empty: the folder has no .csv, .tsv or .json file`)
}

func TestAnInterruptEndsTheWaitForStandardInput(t *testing.T) {
	stdin, typing := io.Pipe()
	defer typing.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = typing.Write([]byte("time,"))
		cancel()
	}()
	all := slices.Collect(ReadPaths(ctx, []string{Stdin}, stdin, Options{}))
	require.Len(t, all, 1)
	require.ErrorIs(t, all[0].Err, context.Canceled)
}
