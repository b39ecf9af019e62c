// Package exposition writes gauges in Prometheus's text format. Samples are
// encoded and compressed once, when they are computed, so that a scrape only copies bytes.
package exposition

import (
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
)

var (
	valueEscaper = strings.NewReplacer(`\`, `\\`, "\n", `\n`, `"`, `\"`)
	helpEscaper  = strings.NewReplacer(`\`, `\\`, "\n", `\n`)
)

// Family is some or all of the samples of one gauge.
type Family struct {
	Name, Help string
	// A large family that is sealed holds its lines deflated, and no others.
	lines    []byte
	deflated *deflated
}

// Labels are label pairs in their encoded form.
type Labels string

// Pair encodes one label, whose name must be valid without quotes.
func Pair(name, value string) Labels {
	return Labels(name + `="` + valueEscaper.Replace(value) + `"`)
}

// And joins two sets of labels, neither of which is empty.
func (l Labels) And(more Labels) Labels { return l + "," + more }

// Identity encodes the labels of a forecast series. A missing job or instance is
// exposed as empty, or Prometheus would fill in the exporter's own.
func Identity(series labels.Labels) Labels {
	encoded := Pair(model.InstanceLabel, series.Get(model.InstanceLabel)).
		And(Pair(model.JobLabel, series.Get(model.JobLabel)))
	series.Range(func(l labels.Label) {
		if l.Name != model.InstanceLabel && l.Name != model.JobLabel {
			encoded = encoded.And(Pair(l.Name, l.Value))
		}
	})
	return encoded
}

// Add appends a sample. ours may be empty.
func (f *Family) Add(identity, ours Labels, value float64) {
	if value == 0 {
		value = 0 // Never -0.
	}
	if f.lines == nil {
		f.lines = (*lineBuffers.Get().(*[]byte))[:0]
	}
	f.lines = append(append(append(f.lines, f.Name...), '{'), identity...)
	if ours != "" {
		f.lines = append(append(f.lines, ','), ours...)
	}
	f.lines = strconv.AppendFloat(append(f.lines, "} "...), value, 'g', -1, 64)
	f.lines = append(f.lines, '\n')
}

var lineBuffers = sync.Pool{New: func() any { return new([]byte) }}

// minDeflated is the size in bytes from which lines compress about as well alone as with the rest of a scrape.
const minDeflated = 8 << 10

// Seal makes the families as small as they can be. No sample may be added afterwards.
func Seal(families ...Family) []Family {
	for i := range families {
		f := &families[i]
		if f.lines == nil {
			continue
		}
		buffer := f.lines
		if len(buffer) >= minDeflated {
			f.lines, f.deflated = nil, deflate(buffer)
		} else {
			f.lines = slices.Clone(buffer)
		}
		lineBuffers.Put(&buffer)
	}
	return families
}

// Write writes the families that have samples, joining those of one name.
func Write(w Writer, families []Family) error {
	families = slices.DeleteFunc(slices.Clone(families), func(f Family) bool {
		return f.lines == nil && f.deflated == nil
	})
	slices.SortStableFunc(families, func(a, b Family) int { return cmp.Compare(a.Name, b.Name) })
	for i, f := range families {
		if i == 0 || f.Name != families[i-1].Name {
			header := "# HELP " + f.Name + " " + helpEscaper.Replace(f.Help) + "\n# TYPE " + f.Name + " gauge\n"
			if _, err := io.WriteString(w, header); err != nil {
				return err
			}
		}
		if err := f.writeLines(w); err != nil {
			return err
		}
	}
	return nil
}

func (f *Family) writeLines(w Writer) error {
	if f.deflated != nil {
		return w.writeDeflated(f.deflated)
	}
	_, err := w.Write(f.lines)
	return err
}
