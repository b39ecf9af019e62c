package web

import (
	"net/url"
	"strconv"
)

const pageSize = 50

type pager struct {
	First, Last, Total int
	Previous, Next     string
}

// paginate cuts out the page that query asks for, or the nearest that exists.
func paginate[T any](items []T, query url.Values) ([]T, pager) {
	pages := max((len(items)+pageSize-1)/pageSize, 1)
	number, _ := strconv.Atoi(query.Get("page"))
	number = min(max(number, 1), pages)
	pageURL := func(n int) string {
		if n < 1 || n > pages {
			return ""
		}
		query.Set("page", strconv.Itoa(n))
		return "?" + query.Encode()
	}
	from, to := (number-1)*pageSize, min(number*pageSize, len(items))
	return items[from:to], pager{
		First: from + 1, Last: to, Total: len(items), Previous: pageURL(number - 1), Next: pageURL(number + 1),
	}
}
