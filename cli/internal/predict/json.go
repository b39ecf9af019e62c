package predict

import (
	"encoding/json"
	"fmt"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
)

// jsonObject encodes a series as an item of the JSON list. Its points
// have the same names and digits as the CSV columns.
func (r Request) jsonObject(s seriesfile.Series, d *forecasters.Distribution) []byte {
	name, _ := json.Marshal(s.Name) // Any text can be encoded.
	set, _ := json.Marshal(s.Labels.Map())
	out := fmt.Appendf(nil, "\n  {\"series\": %s, \"labels\": %s, \"forecast\": [", name, set)
	columns, separator := r.columns(), ""
	for at, numbers := range r.points(s.History, d) {
		out = fmt.Appendf(out, "%s\n    {\"timestamp\": \"%s\"", separator, at)
		for i, number := range numbers {
			if !json.Valid(number) {
				number = []byte("null")
			}
			out = fmt.Appendf(out, ", %q: %s", columns[i], number)
		}
		out, separator = append(out, '}'), ","
	}
	return append(out, "\n  ]}"...)
}
