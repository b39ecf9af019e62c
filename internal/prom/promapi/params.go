package promapi

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/common/model"
)

// The engine counts nanoseconds in an int64, which ends in the years 1677 and 2262.
var earliest, latest = time.Unix(-9e9, 0), time.Unix(9e9, 0)

// params reads a request's parameters and keeps the first error, to be checked once.
type params struct {
	*http.Request
	err error
}

// check records err as the fault of the parameter name, unless err is nil or there is an earlier error.
func (p *params) check(name string, err error) {
	if err != nil && p.err == nil {
		p.err = badParameter(name, err)
	}
}

func (p *params) has(name string) bool { return p.Form.Get(name) != "" }

// instant is a time at which the engine can evaluate.
func (p *params) instant(name string) time.Time {
	t := p.time(name)
	if t.Before(earliest) || t.After(latest) {
		p.check(name,
			fmt.Errorf("%q is too far from the present: give Unix time in seconds, or RFC 3339", p.Form.Get(name)))
	}
	return t
}

// bound reads an optional start or end of a search, in Unix milliseconds.
func (p *params) bound(name string, unset int64) int64 {
	if !p.has(name) {
		return unset
	}
	return p.time(name).UnixMilli()
}

func (p *params) time(name string) time.Time {
	text := p.Form.Get(name)
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(seconds) {
		const farthest = 1e15 // Its milliseconds fit an int64.
		return time.UnixMilli(int64(math.Round(min(max(seconds, -farthest), farthest) * 1000)))
	}
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		p.check(name, fmt.Errorf("cannot parse %q to a valid timestamp", text))
	}
	return t
}

// duration is zero if the parameter is absent.
func (p *params) duration(name string) time.Duration {
	if !p.has(name) {
		return 0
	}
	text := p.Form.Get(name)
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(seconds*1e9) < math.MaxInt64 {
		return time.Duration(math.Round(seconds * 1e9))
	}
	d, err := model.ParseDuration(text)
	if err != nil {
		p.check(name, fmt.Errorf("cannot parse %q to a valid duration", text))
	}
	return time.Duration(d)
}

func (p *params) integer(name string, unset int) int {
	if !p.has(name) {
		return unset
	}
	n, err := strconv.Atoi(p.Form.Get(name))
	if err != nil {
		p.check(name, fmt.Errorf("%q is not a whole number", p.Form.Get(name)))
	}
	return n
}

// limit is the most results wanted, or zero for all.
func (p *params) limit() int {
	n := p.integer("limit", 0)
	if n < 0 {
		p.check("limit", errors.New("must not be negative"))
	}
	return n
}
