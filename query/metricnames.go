package query

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"
)

// maxNamesBytes has room for several hundred thousand names.
const maxNamesBytes = 16 << 20

// MetricNames lists, in order, the metrics that the source has had between two times. Its errors are of type [*Error].
func (s *Source) MetricNames(ctx context.Context, start, end time.Time) ([]string, error) {
	r := request{
		method: http.MethodGet, path: "api/v1/label/__name__/values",
		header: http.Header{"Accept": {"application/json"}},
		form:   url.Values{"start": {strconv.FormatInt(start.Unix(), 10)}, "end": {strconv.FormatInt(end.Unix(), 10)}},
	}
	var answer struct {
		Status string
		Data   []string
	}
	err := s.client.do(ctx, r, func(reply reply) error {
		if err := json.NewDecoder(http.MaxBytesReader(nil, io.NopCloser(reply.body), maxNamesBytes)).
			Decode(&answer); err != nil {
			return err
		}
		if answer.Status != "success" {
			return errors.New("the reply is not a list of metric names")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.Sort(answer.Data)
	return answer.Data, nil
}
