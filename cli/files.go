package cli

import (
	"cmp"
	"context"
	"iter"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
)

const filesHelp = "CSV files (a time, then a column per series), JSON from query_range, promtool or CloudWatch, " +
	"folders of them, or - for standard input."

// fileFlags say how to read files.
type fileFlags struct {
	step                             time.Duration
	timezone, dateOrder, decimalMark string
	seriesColumns, holidays          []string
	events                           eventsFlag
}

func addFileFlags(cmd *kingpin.CmdClause) *fileFlags {
	var f fileFlags
	cmd.Flag("step",
		"The grid to put each series on. By default it is inferred from a file's times. For a query it is 5m, or what "+
			"suits the history.").
		PlaceHolder("DURATION").SetValue((*durationFlag)(&f.step))
	cmd.Flag("timezone",
		"The zone of times that have none, whose wall clock the seasons follow. By default it is UTC.").
		PlaceHolder("ZONE").StringVar(&f.timezone)
	cmd.Flag("holidays",
		"A country or region whose public holidays the series may keep, such as US or DE-BY. Repeatable.").
		PlaceHolder("CODE").StringsVar(&f.holidays)
	cmd.Flag("event",
		"A known event, as inline YAML such as '{name: launch, start: 2027-03-02, end: 2027-03-02, factor: "+
			"3}'. Repeatable.").
		PlaceHolder("YAML").SetValue(&f.events)
	cmd.Flag("date-order", "How to read dates such as 01/02/03, where the file does not show it: dmy, mdy or ymd.").
		PlaceHolder("ORDER").EnumVar(&f.dateOrder, string(seriesfile.DayFirst), string(seriesfile.MonthFirst),
		string(seriesfile.YearFirst))
	cmd.Flag("decimal-mark", "How to read numbers such as 1,234, where the file does not show it: '.' or ','.").
		PlaceHolder("MARK").EnumVar(&f.decimalMark, ".", ",")
	cmd.Flag("series-column",
		"A column that tells a file's series apart, such as an ID. Repeatable. By default such columns are inferred, "+
			"and an empty name says that there is none.").
		PlaceHolder("NAME").StringsVar(&f.seriesColumns)
	return &f
}

// anyTextFlagGiven reports whether any flag was given that says how to read a file's text.
func (f *fileFlags) anyTextFlagGiven() bool {
	return f.dateOrder != "" || f.decimalMark != "" || f.seriesColumns != nil
}

func (f *fileFlags) anyGiven() bool {
	return f.anyTextFlagGiven() || f.step != 0 || f.timezone != "" || f.holidays != nil || f.events != nil
}

// withCalendar returns c with the time zone, holidays and events of the flags.
func (f *fileFlags) withCalendar(c forecasters.Config) forecasters.Config {
	c.Timezone, c.Holidays, c.Events = f.timezone, splitList(strings.Join(f.holidays, ",")), f.events
	return c
}

// read yields the series of files and folders, in order. A series that cannot be read has an error of its own.
func (f *fileFlags) read(ctx context.Context, std streams, paths []string) (iter.Seq[seriesfile.Series], error) {
	if err := f.withCalendar(forecasters.Config{}).Validate(); err != nil {
		return nil, asFlagError(err)
	}
	location, err := time.LoadLocation(f.timezone)
	if err != nil {
		return nil, err
	}
	options := seriesfile.Options{
		Step: f.step, Location: location, DateOrder: seriesfile.DateOrder(f.dateOrder), SeriesColumns: f.seriesColumns,
	}
	if f.decimalMark != "" {
		options.DecimalMark = f.decimalMark[0]
	}
	for i, path := range paths {
		paths[i] = cmp.Or(path, seriesfile.Stdin) // kingpin turns a lone dash into an empty string.
	}
	return seriesfile.ReadPaths(ctx, paths, std.in, options), nil
}
