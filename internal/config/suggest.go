package config

import "gopkg.in/yaml.v3"

func suggest(root *yaml.Node, line int, key string) string { return "" }
