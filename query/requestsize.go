package query

const (
	// targetLoad is how many samples one request should load: a twentieth of Prometheus's default limit.
	targetLoad = 2_500_000
	// maxRequestPoints is far below Prometheus's 11,000, as an aggregation can load many more samples than it returns.
	maxRequestPoints = 2016
	// smallRequestPoints is where requests start again after a failure, so that the next failure is a cheap one.
	smallRequestPoints = 32
	// successesToGrow is the number of requests in a row that must work before a limit is tested again.
	successesToGrow = 16
)

// requestSize decides how many points to ask for, much as TCP's congestion control sizes its window. A failure sets the
// limit to half of the size that failed. The size then doubles with each success up to the limit, and the limit doubles
// after every successesToGrow successes.
type requestSize struct {
	size, limit int
	successes   int
	// byLoad is the number of points that would give targetLoad, going by the last reply.
	byLoad int
}

// newRequestSize starts with a small request, which shows how many series there are.
func newRequestSize(first int) requestSize {
	return requestSize{size: maxRequestPoints, limit: maxRequestPoints, byLoad: min(first, smallRequestPoints)}
}

func (r *requestSize) points() int { return min(r.size, r.byLoad) }

// measure records that a request for that many points loaded that many samples. It ignores a request for a single
// point, at which many samples may still have been missing.
func (r *requestSize) measure(points, load int) {
	if points > 1 {
		r.byLoad = max(smallRequestPoints, int(min(maxRequestPoints, targetLoad*int64(points)/int64(max(1, load)))))
	}
}

// grow records a success.
func (r *requestSize) grow() {
	if r.successes++; r.successes >= successesToGrow {
		r.limit, r.successes = min(2*r.limit, maxRequestPoints), 0
	}
	r.size = min(2*r.size, r.limit)
}

// shrink records the failure of a request for that many points.
func (r *requestSize) shrink(points int) {
	r.limit, r.successes = (points+1)/2, 0
	r.size = min(r.limit, smallRequestPoints)
}

// resetLimit lifts the limit, once the failures turn out to have a cause other than size.
func (r *requestSize) resetLimit() {
	r.size, r.limit = smallRequestPoints/4, maxRequestPoints
}
