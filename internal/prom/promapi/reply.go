package promapi

import (
	"bufio"
	"context"
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/promql/parser"
)

// endpoint answers one route of the JSON API.
type endpoint func(context.Context, *params) (reply, error)

type reply struct {
	data            func(*writer)
	warnings, infos []string
	// release, if set, frees the data once it is written.
	release func()
}

func (a *api) serveJSON(answer endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, int64(a.Limits.BodyBytes))
		p := &params{Request: r}
		if err := r.ParseForm(); err != nil {
			p.err = badBody(err)
		}
		timeout := a.Limits.Timeout
		if asked := p.duration("timeout"); asked > 0 {
			timeout = min(timeout, asked)
		}
		ctx, cancel := context.WithTimeout(r.Context(), timeout)
		defer cancel()
		if p.err == nil {
			p.err = a.gate.enter(ctx)
		}
		if p.err != nil {
			a.writeJSON(w, reply{}, p.err)
			return
		}
		defer a.gate.leave()
		result, err := answer(ctx, p)
		if result.release != nil {
			defer result.release()
		}
		a.writeJSON(w, result, err)
	}
}

// limitWriting keeps a client that stops reading from holding its turn for ever.
func (a *api) limitWriting(w http.ResponseWriter) {
	// Not every writer has deadlines.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(a.Limits.Timeout))
}

func (a *api) writeJSON(w http.ResponseWriter, r reply, err error) {
	a.limitWriting(w)
	w.Header().Set("Content-Type", "application/json")
	out := &writer{bufio.NewWriterSize(w, 32<<10)}
	if err == nil {
		out.text(`{"status":"success","data":`)
		r.data(out)
	} else {
		kind := kindOf(err)
		w.WriteHeader(kind.status)
		out.text(`{"status":"error"`)
		field(out, "errorType", kind.name)
		field(out, "error", err.Error())
	}
	if len(r.warnings) > 0 {
		field(out, "warnings", r.warnings)
	}
	if len(r.infos) > 0 {
		field(out, "infos", r.infos)
	}
	out.text("}")
	if err := out.buffer.Flush(); err != nil {
		a.Logger.Debug("A reply was not delivered", "err", err)
	}
}

// writer streams JSON, since a matrix's text is twice the size of the matrix. The buffer keeps any error.
type writer struct{ buffer *bufio.Writer }

func (w *writer) text(s string) { _, _ = w.buffer.WriteString(s) }

// encoded writes data that is small, and of a type that always encodes.
func encoded[T any](data T) func(*writer) {
	return func(w *writer) {
		text, _ := json.Marshal(data)
		_, _ = w.buffer.Write(text)
	}
}

func field[T any](w *writer, name string, value T) {
	w.text(`,"` + name + `":`)
	encoded(value)(w)
}

func list[T any](w *writer, items []T, write func(T)) {
	w.text("[")
	for i, item := range items {
		if i > 0 {
			w.text(",")
		}
		write(item)
	}
	w.text("]")
}

func (w *writer) result(value parser.Value) {
	w.text(`{"resultType":"` + string(value.Type()) + `","result":`)
	switch value := value.(type) {
	case promql.Matrix:
		list(w, value, func(s promql.Series) {
			w.series(s.Metric, "values", func() { list(w, s.Floats, w.point) })
		})
	case promql.Vector:
		list(w, value, func(s promql.Sample) {
			w.series(s.Metric, "value", func() { w.point(promql.FPoint{T: s.T, F: s.F}) })
		})
	default:
		encoded(value)(w)
	}
	w.text("}")
}

func (w *writer) series(set labels.Labels, key string, samples func()) {
	w.text(`{"metric":`)
	encoded(set)(w)
	w.text(`,"` + key + `":`)
	samples()
	w.text("}")
}

// point formats a sample as Prometheus does.
func (w *writer) point(p promql.FPoint) {
	b := append(w.buffer.AvailableBuffer(), '[')
	if p.T%1000 == 0 {
		b = strconv.AppendInt(b, p.T/1000, 10)
	} else {
		b = strconv.AppendFloat(b, float64(p.T)/1000, 'f', 3, 64)
	}
	format := byte('f')
	if size := math.Abs(p.F); size != 0 && (size < 1e-6 || size >= 1e21) {
		format = 'e'
	}
	b = strconv.AppendFloat(append(b, `,"`...), p.F, format, -1, 64)
	_, _ = w.buffer.Write(append(b, `"]`...))
}
