// Package rangereply decodes the JSON reply of Prometheus's query_range API as
// a stream, holding one series at a time.
package rangereply

import (
	"errors"
	"fmt"
	"io"

	"github.com/prometheus/prometheus/model/labels"
)

const (
	// maxText limits one string, and all the labels of one series.
	maxText = 1 << 20
	// maxRemarks limits the warnings and the infos that are kept.
	maxRemarks = 100
)

// ErrTooLarge is wrapped by the errors of replies that pass a limit.
var ErrTooLarge = errors.New("too large")

// Series is one series of a reply.
type Series struct {
	Labels labels.Labels
	// Points are in the reply's order. The next series overwrites them.
	Points []Point
	// Histograms says that the series has native histogram samples, which are not in Points.
	Histograms bool
}

// Point is a value at a time in milliseconds since the Unix epoch.
type Point struct {
	T int64
	V float64
}

// Remarks are what a reply says beside its series.
type Remarks struct {
	Warnings, Infos []string
	// Partial is how VictoriaMetrics says that some of its storage did not answer.
	Partial bool
}

// ServerError is a well-formed reply that reports a failure.
type ServerError struct {
	Type, Message string
}

func (e *ServerError) Error() string { return "the server reported an error: " + e.Message }

// Decode calls visit for each series, and refuses one with more than maxPoints.
// Errors from r and visit are returned as they are, and a reply that is cut
// short gives one that wraps [io.ErrUnexpectedEOF]. Series may have been
// visited before an error is found.
func Decode(r io.Reader, maxPoints int, visit func(Series) error) (Remarks, error) {
	d := decoder{scanner: newScanner(r), maxPoints: maxPoints, visit: visit}
	if err := d.object(d.envelopeField); err != nil {
		return Remarks{}, err
	}
	if err := d.end(); err != nil {
		return Remarks{}, err
	}
	switch {
	case d.status == "error":
		return Remarks{}, &d.failure
	case d.status != "success" || !d.hasResult:
		return Remarks{},
			errors.New(`not a query_range reply: it needs "status": "success" and a "result" under "data"`)
	}
	return d.remarks, nil
}

type decoder struct {
	*scanner
	maxPoints int
	visit     func(Series) error

	status    string
	hasResult bool
	failure   ServerError
	remarks   Remarks
	current   Series
	builder   labels.ScratchBuilder
}

func (d *decoder) envelopeField(key string) (err error) {
	switch key {
	case "status":
		d.status, err = d.text()
	case "errorType":
		d.failure.Type, err = d.text()
	case "error":
		d.failure.Message, err = d.text()
	case "warnings":
		d.remarks.Warnings, err = d.texts()
	case "infos":
		d.remarks.Infos, err = d.texts()
	case "isPartial":
		d.remarks.Partial = d.peek() == 't'
		err = d.skip(0)
	case "data":
		err = d.object(d.dataField)
	default:
		err = d.skip(0)
	}
	return err
}

func (d *decoder) dataField(key string) error {
	switch key {
	case "resultType":
		kind, err := d.text()
		if err == nil && kind != "matrix" && d.status != "error" {
			return errNotRange
		}
		return err
	case "result":
		d.hasResult = true
		return d.array(d.series)
	}
	return d.skip(0)
}

var errNotRange = errors.New("the reply is not a matrix: it must come from query_range, not from an instant query")

func (d *decoder) texts() ([]string, error) {
	var texts []string
	err := d.array(func() error {
		text, err := d.text()
		if len(texts) < maxRemarks {
			texts = append(texts, text)
		}
		return err
	})
	return texts, err
}

func (d *decoder) series() error {
	d.current = Series{Points: d.current.Points[:0]}
	if err := d.object(d.seriesField); err != nil {
		return err
	}
	return d.visit(d.current)
}

func (d *decoder) seriesField(key string) error {
	switch key {
	case "metric":
		return d.metric()
	case "values":
		return d.array(d.points)
	case "histograms":
		return d.array(func() error {
			d.current.Histograms = true
			return d.skip(0)
		})
	case "value", "histogram":
		return errNotRange
	}
	return d.skip(0)
}

func (d *decoder) metric() error {
	d.builder.Reset()
	size := 0
	err := d.object(func(name string) error {
		value, err := d.text()
		if size += len(name) + len(value); size > maxText {
			return fmt.Errorf("%w: a series has more than %d bytes of labels", ErrTooLarge, maxText)
		}
		if value != "" { // To Prometheus an empty label is no label.
			d.builder.Add(name, value)
		}
		return err
	})
	if err != nil {
		return err
	}
	d.builder.Sort()
	d.current.Labels = d.builder.Labels()
	if name, twice := d.current.Labels.HasDuplicateLabelNames(); twice {
		return fmt.Errorf("a series has the label %q twice", name)
	}
	return nil
}
