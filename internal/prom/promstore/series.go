package promstore

import (
	"sort"

	"github.com/prometheus/prometheus/model/histogram"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/tsdb/chunkenc"
)

// series is a view of the samples at the indices from <= i < to.
type series struct {
	labels   labels.Labels
	samples  Samples
	from, to int
}

// clip returns the samples from mint to maxt. It does no arithmetic on those, as they can be the extremes of an int64.
func clip(set labels.Labels, samples Samples, mint, maxt int64) series {
	return series{
		labels:  set,
		samples: samples,
		from:    sort.Search(samples.Len(), func(i int) bool { return samples.Time(i) >= mint }),
		to:      sort.Search(samples.Len(), func(i int) bool { return samples.Time(i) > maxt }),
	}
}

func (s *series) Labels() labels.Labels { return s.labels }

func (s *series) Iterator(chunkenc.Iterator) chunkenc.Iterator {
	return &iterator{series: s, i: s.from - 1}
}

type iterator struct {
	*series
	i int
}

func (it *iterator) Next() chunkenc.ValueType { return it.moveTo(it.i + 1) }

// milliseconds has a name of its own so that go vet does not take Seek for a faulty io.Seeker.
type milliseconds = int64

func (it *iterator) Seek(t milliseconds) chunkenc.ValueType {
	first := max(it.i, it.from)
	return it.moveTo(first + sort.Search(it.to-first, func(i int) bool { return it.samples.Time(first+i) >= t }))
}

func (it *iterator) moveTo(i int) chunkenc.ValueType {
	if it.i = min(i, it.to); it.i == it.to {
		return chunkenc.ValNone
	}
	return chunkenc.ValFloat
}

func (it *iterator) At() (int64, float64) { return it.AtT(), it.samples.Value(it.i) }
func (it *iterator) AtT() int64           { return it.samples.Time(it.i) }
func (*iterator) AtST() int64             { return 0 }
func (*iterator) Err() error              { return nil }

func (*iterator) AtHistogram(*histogram.Histogram) (int64, *histogram.Histogram) { return 0, nil }

func (*iterator) AtFloatHistogram(*histogram.FloatHistogram) (int64, *histogram.FloatHistogram) {
	return 0, nil
}
