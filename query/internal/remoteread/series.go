package remoteread

import (
	"github.com/prometheus/prometheus/model/histogram"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/prompb"
	"github.com/prometheus/prometheus/storage"
	"github.com/prometheus/prometheus/tsdb/chunkenc"
	"github.com/prometheus/prometheus/tsdb/chunks"
)

// This file presents a decoded reply in the interfaces that the engine reads.

// rawSeries keeps staleness markers, which the engine needs to see where a series ends.
type rawSeries struct {
	labels labels.Labels
	parts  []chunkenc.Iterable
}

func (s *rawSeries) Labels() labels.Labels { return s.labels }

func (s *rawSeries) Iterator(reuse chunkenc.Iterator) chunkenc.Iterator {
	if len(s.parts) == 0 {
		return chunkenc.NewNopIterator()
	}
	return storage.ChainSampleIteratorFromIterables(reuse, s.parts)
}

type sampleList struct{ storage.Samples }

func (l sampleList) Iterator(chunkenc.Iterator) chunkenc.Iterator {
	return storage.NewListSeriesIterator(l.Samples)
}

type floats []prompb.Sample

func (f floats) Len() int                { return len(f) }
func (f floats) Get(i int) chunks.Sample { return floatSample{&f[i]} }

type floatSample struct{ sample *prompb.Sample }

func (s floatSample) T() int64                    { return s.sample.Timestamp }
func (floatSample) ST() int64                     { return 0 }
func (s floatSample) F() float64                  { return s.sample.Value }
func (floatSample) H() *histogram.Histogram       { return nil }
func (floatSample) FH() *histogram.FloatHistogram { return nil }
func (floatSample) Type() chunkenc.ValueType      { return chunkenc.ValFloat }
func (s floatSample) Copy() chunks.Sample         { return s }

type histograms []prompb.Histogram

func (h histograms) Len() int                { return len(h) }
func (h histograms) Get(i int) chunks.Sample { return histogramSample{&h[i]} }

type histogramSample struct{ sample *prompb.Histogram }

func (s histogramSample) T() int64                      { return s.sample.Timestamp }
func (histogramSample) ST() int64                       { return 0 }
func (histogramSample) F() float64                      { return 0 }
func (histogramSample) H() *histogram.Histogram         { return nil }
func (s histogramSample) FH() *histogram.FloatHistogram { return s.sample.ToFloatHistogram().Copy() }
func (histogramSample) Type() chunkenc.ValueType        { return chunkenc.ValFloatHistogram }
func (s histogramSample) Copy() chunks.Sample           { return s }
