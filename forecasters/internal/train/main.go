// Train is the Go half of training auto's network, and is not part of the exporter. scripts/train runs all of it.
package main

import (
	"fmt"
	"os"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/alecthomas/kingpin/v2"
)

func main() {
	app := kingpin.New("train", "Prepares and scores the network of the model auto, and tunes the anomaly score.")
	first := app.Flag("seed", "The seed of the first series. Scores use other series than rows, whatever it is.").
		Uint64()
	count := app.Flag("series", "How many series to draw.").Default("5000").Uint64()
	const foldersHelp = "Folders of recorded series, a family in each: CSV files of Unix seconds and values, " +
		"under a header."

	rows := app.Command("rows", "Writes training rows to standard output.")
	rowFolders := rows.Arg("folder", foldersHelp).ExistingDirs()
	score := app.Command("score", "Scores the embedded weights beside the usual forecast alone.")
	scoreFolders := score.Arg("folder", foldersHelp).ExistingDirs()
	draw := app.Command("draw", "Writes synthetic series as CSV files, to look at.")
	drawFolder := draw.Arg("folder", "Where to write them.").Required().ExistingDir()
	tune := app.Command("anomaly", "Searches for a better anomaly.Fitted, and prints it.")
	rounds := tune.Flag("rounds", "How many to try.").Default("400").Int()
	tuneFolders := tune.Arg("folder", foldersHelp+" A third column is 1 in an incident, and 0 outside.").Required().
		ExistingDirs()

	command := kingpin.MustParse(app.Parse(os.Args[1:]))
	s := seeds{first: *first, count: *count}
	switch command {
	case rows.FullCommand():
		app.FatalIfError(writeRows(os.Stdout, s, *rowFolders), "")
	case score.FullCommand():
		app.FatalIfError(writeScores(os.Stdout, s, *scoreFolders), "")
	case tune.FullCommand():
		app.FatalIfError(tuneAnomalies(os.Stdout, *first, *rounds, *tuneFolders), "")
	case draw.FullCommand():
		app.FatalIfError(writeSeries(*drawFolder, s), "")
	}
}

type seeds struct{ first, count uint64 }

// eachSeed works on all cores, and hands the results to use in the order of the seeds, so that a run can be repeated.
func eachSeed[T any](s seeds, work func(seed uint64) T, use func(T) error) error {
	const batch = 512
	for from := uint64(0); from < s.count; from += batch {
		results := make([]T, min(batch, s.count-from))
		var next atomic.Uint64
		var workers sync.WaitGroup
		for range runtime.GOMAXPROCS(0) {
			workers.Go(func() {
				for i := next.Add(1) - 1; i < uint64(len(results)); i = next.Add(1) - 1 {
					results[i] = work(s.first + from + i)
				}
			})
		}
		workers.Wait()
		for i, result := range results {
			if err := use(result); err != nil {
				return fmt.Errorf("seed %d: %w", s.first+from+uint64(i), err)
			}
		}
	}
	return nil
}
