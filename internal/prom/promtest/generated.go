package promtest

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// Load returns synthetic values at 5 minutes, with a daily cycle, growth and noise, and with all their digits as rate()
// gives them.
func Load(random *rand.Rand, points int) []float64 {
	phase, slope := 2*math.Pi*random.Float64(), random.Float64()/200
	return Values(points, func(i int) float64 {
		return 100 + slope*float64(i) + 40*math.Sin(phase+2*math.Pi*float64(i)/288) + 5*random.NormFloat64()
	})
}

// Generated starts a server that answers every range query with that many series of [Load], for 16 days from
// first on. It stands in where a real Prometheus would need more of the machine than what is being measured.
func Generated(t testing.TB, series int, first time.Time) (url string) {
	const step, points, shapes = 300, 16 * 288, 256
	random, texts := rand.New(rand.NewPCG(1, 2)), make([][]string, shapes)
	for shape := range texts {
		for i, v := range Load(random, points) {
			texts[shape] = append(texts[shape], fmt.Sprintf(`[%d,"%v"]`, first.Unix()/step*step+int64(i)*step, v))
		}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		index := func(name string) int {
			seconds, err := strconv.ParseFloat(r.FormValue(name), 64)
			assert.NoError(t, err)
			return int(int64(seconds)/step - first.Unix()/step)
		}
		from, to := max(index("start"), 0), min(index("end"), points-1)
		out := bufio.NewWriterSize(w, 1<<16)
		// A failed write shows as a broken reply.
		write := func(text string) { _, _ = out.WriteString(text) }
		write(`{"status":"success","data":{"resultType":"matrix","result":[`)
		for i := 0; i < series && from <= to; i++ {
			if i > 0 {
				write(",")
			}
			fmt.Fprintf(out,
				`{"metric":{"instance":"host-%d:9100","job":"api","service":"service-%d"},"values":[`, i, i%100)
			for _, text := range texts[i%shapes][from:to] {
				write(text)
				write(",")
			}
			write(texts[i%shapes][to] + "]}")
		}
		write("]}}")
		_ = out.Flush()
	}))
	t.Cleanup(server.Close)
	return server.URL
}
