// Package setting ties a validation error to the configuration key that caused
// it, so that the loader can name the line without any package knowing of files.
package setting

import (
	"errors"
	"fmt"
	"strconv"
)

// Error is a refused value. Path holds the keys and list indices that lead to it.
type Error struct {
	Path []string
	Err  error
}

func (e *Error) Error() string {
	name := ""
	for _, part := range e.Path {
		switch _, err := strconv.Atoi(part); {
		case err == nil:
			name += "[" + part + "]"
		case name == "":
			name = part
		default:
			name += "." + part
		}
	}
	return name + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// Errorf refuses the value of key.
func Errorf(key, format string, args ...any) error {
	return Under(key, fmt.Errorf(format, args...))
}

// Under puts key in front of the path of err. It returns nil if err is nil.
func Under(key string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*Error](err); ok {
		return &Error{Path: append([]string{key}, inner.Path...), Err: inner.Err}
	}
	return &Error{Path: []string{key}, Err: err}
}

// UnderItem puts key and a list index in front of the path of err. It returns nil if err is nil.
func UnderItem(key string, index int, err error) error {
	return Under(key, Under(strconv.Itoa(index), err))
}
