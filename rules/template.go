package rules

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// seriesTemplate prints an alert's own labels, each after a space.
const seriesTemplate = `{{ range $name, $text := $labels }}{{ if and (ne $name "forecast") (ne $name "sla") }} {{ $name }}={{ printf "%q" $text }}{{ end }}{{ end }}`

// siblingTemplate runs body on the sample of that metric which has exactly the alert's labels.
func siblingTemplate(name, body string) string {
	const matchers = `{{ $matchers := "" }}{{ range $name, $text := $labels }}{{ $matchers = printf "%s%s=%q," $matchers $name $text }}{{ end }}`
	return fmt.Sprintf(`%s{{ range query (printf %q $matchers) }}{{ if eq (len .Labels) (len $labels) }}%s{{ end }}{{ end }}`,
		matchers, bridged(name+"{%s}"), body)
}

// literal is a template that prints text as it is.
func literal(text string) string {
	if strings.Contains(text, "{{") || strings.HasSuffix(text, "{") {
		return "{{ " + strconv.Quote(text) + " }}"
	}
	return text
}

var labelReference = regexp.MustCompile(`\{\{ *\$labels\.[a-zA-Z_]\w* *\}\}`)

// literalWithLabels is like literal, but lets {{ $labels.name }} through, for links to runbooks.
func literalWithLabels(text string) string {
	var template strings.Builder
	done := 0
	for _, match := range labelReference.FindAllStringIndex(text, -1) {
		template.WriteString(literal(text[done:match[0]]) + text[match[0]:match[1]])
		done = match[1]
	}
	return template.String() + literal(text[done:])
}
