// Command blockwriter stores the series on its standard input as a block of Prometheus's database, in the folder that
// it is given. It is a program of its own, so that the tests' helpers need not link that database.
package main

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"io"
	"log"
	"os"
	"time"

	"github.com/prometheus/common/promslog"
	"github.com/prometheus/prometheus/model/histogram"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/prometheus/prometheus/storage"
	"github.com/prometheus/prometheus/tsdb"

	"forecast_exporter/internal/prom/promtest"
)

func main() {
	if err := write(os.Args[1], gob.NewDecoder(bufio.NewReader(os.Stdin))); err != nil {
		log.Fatal(err)
	}
}

func write(dir string, in *gob.Decoder) error {
	// The writer refuses samples more than half a block older than its newest.
	const blockSize = 100 * 365 * 24 * time.Hour
	writer, err := tsdb.NewBlockWriter(promslog.NewNopLogger(), dir, blockSize.Milliseconds())
	if err != nil {
		return err
	}
	defer writer.Close()
	for err == nil {
		var series promtest.Series
		if err = in.Decode(&series); err == nil {
			err = commit(writer.Appender(context.Background()), series)
		}
	}
	if errors.Is(err, io.EOF) {
		_, err = writer.Flush(context.Background())
	}
	return err
}

func commit(appender storage.Appender, series promtest.Series) error {
	set, err := parser.NewParser(parser.Options{}).ParseMetric(series.Metric)
	var ref storage.SeriesRef
	for at, v := range series.Samples() {
		switch {
		case err != nil:
			return err
		case series.Histogram:
			ref, err = appender.AppendHistogram(ref, set, at, &histogram.Histogram{Count: 1, ZeroCount: 1, Sum: v}, nil)
		default:
			ref, err = appender.Append(ref, set, at, v)
		}
	}
	return errors.Join(err, appender.Commit())
}
