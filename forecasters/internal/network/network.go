// Package network is the forward pass of a small neural network, and its trained weights. It knows nothing of what the
// numbers mean.
//
//	code   = relu(encode2(relu(encode1(view))))       for each view, with the same weights
//	state  = relu(gather(codes, context))
//	state += relu(think(state))                       twice, with weights of their own
//	hidden = relu(recall(state) + ask(query))         for each query
//	answer = answer(hidden + relu(refine(hidden)))
package network

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

//go:embed weights.bin
var weights []byte

// Trained is the network that ships.
var Trained = sync.OnceValue(func() *Network {
	n, err := parse(weights)
	if err != nil {
		panic(err)
	}
	return n
})

// Network is immutable.
type Network struct {
	encode1, encode2, gather, think1, think2, recall, ask, refine, answer layer
}

// Inputs are what a network reads. Each query gets an answer of its own.
type Inputs struct {
	Views   [][]float32
	Context []float32
	Queries [][]float32
}

// layer is an affine map. Its weights are in panels of panelWidth outputs, each with a row for every input. So they
// are read in order, which matters since they do not fit the processor's nearer caches.
// The last panel is filled up with zeros, as the vector code takes only whole ones.
type layer struct{ bias, weights []float32 }

const panelWidth = 32

func padded(outputs int) int { return (outputs + panelWidth - 1) / panelWidth * panelWidth }

// newLayer takes a matrix with a row for each input.
func newLayer(bias, matrix []float32) layer {
	l := layer{bias: slices.Clone(bias), weights: make([]float32, 0, len(matrix)/len(bias)*padded(len(bias)))}
	for from := 0; from < len(bias); from += panelWidth {
		for row := range slices.Chunk(matrix, len(bias)) {
			var part [panelWidth]float32
			copy(part[:], row[from:])
			l.weights = append(l.weights, part[:]...)
		}
	}
	return l
}

// parse reads what the trainer writes. For each layer in turn, that is its numbers of inputs and outputs as uint32,
// and then its bias and its weights as float32, all little-endian.
func parse(data []byte) (*Network, error) {
	n, r := new(Network), bytes.NewReader(data)
	for i, l := range []*layer{
		&n.encode1, &n.encode2, &n.gather, &n.think1, &n.think2, &n.recall, &n.ask, &n.refine, &n.answer,
	} {
		var size struct{ Inputs, Outputs uint32 }
		if err := binary.Read(r, binary.LittleEndian, &size); err != nil {
			return nil, fmt.Errorf("the weights end before layer %d: %w", i+1, err)
		}
		if size.Outputs == 0 {
			return nil, fmt.Errorf("layer %d has no outputs", i+1)
		}
		count := (uint64(size.Inputs) + 1) * uint64(size.Outputs)
		if count > uint64(r.Len()/4) {
			return nil, fmt.Errorf("the weights end within layer %d", i+1)
		}
		values := make([]float32, count)
		if err := binary.Read(r, binary.LittleEndian, values); err != nil {
			return nil, err
		}
		*l = newLayer(values[:size.Outputs], values[size.Outputs:])
	}
	if r.Len() > 0 {
		return nil, errors.New("the weights go on after the last layer")
	}
	return n, nil
}

// Answer returns the outputs for each query. It panics if the inputs have other sizes than it was trained on.
func (n *Network) Answer(space *scratch.Space, in Inputs) [][]float32 {
	gathered := scratch.Make[float32](space, len(in.Views)*len(n.encode2.bias)+len(in.Context))[:0]
	for _, view := range in.Views {
		gathered = append(gathered, relu(n.encode2.apply(space, relu(n.encode1.apply(space, view))))...)
	}
	state := relu(n.gather.apply(space, append(gathered, in.Context...)))
	add(state, relu(n.think1.apply(space, state)))
	add(state, relu(n.think2.apply(space, state)))
	recalled, answers := n.recall.apply(space, state), make([][]float32, len(in.Queries))
	for i, query := range in.Queries {
		hidden := relu(add(n.ask.apply(space, query), recalled))
		answers[i] = n.answer.apply(space, add(hidden, relu(n.refine.apply(space, hidden))))
	}
	return answers
}

func (l *layer) apply(space *scratch.Space, x []float32) []float32 {
	y := scratch.MakeZeroed[float32](space, padded(len(l.bias)))
	if inputs := len(l.weights) / len(y); len(x) != inputs {
		panic(fmt.Sprintf("a layer was trained on %d inputs, and has %d: train it again", inputs, len(x)))
	}
	copy(y, l.bias)
	for from := 0; from < len(y); from += panelWidth {
		vector.AddProduct(y[from:from+panelWidth], x, l.weights[from*len(x):])
	}
	return y[:len(l.bias)]
}

func relu(x []float32) []float32 {
	for i, v := range x {
		x[i] = max(v, 0)
	}
	return x
}

func add(dst, x []float32) []float32 {
	for i, v := range x {
		dst[i] += v
	}
	return dst
}
