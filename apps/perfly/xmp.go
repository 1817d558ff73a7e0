package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// xmpProperties returns a line for each property of an XMP packet, such as "dc:creator Ann, Bo".
func xmpProperties(packet json.RawMessage) (lines []string) {
	var properties map[string]any
	_ = json.Unmarshal(packet, &properties) // what is not an object has none
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		if !strings.HasPrefix(name, "@") {
			lines = append(lines, name+" "+strings.Join(xmpValues(properties[name]), ", "))
		}
	}
	return lines
}

// xmpValues returns the plain values in a property, without the JSON-LD around them.
func xmpValues(property any) (values []string) {
	switch p := property.(type) {
	case []any:
		for _, item := range p {
			values = append(values, xmpValues(item)...)
		}
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(p)) {
			if name != "@type" && name != "@language" {
				values = append(values, xmpValues(p[name])...)
			}
		}
	default:
		values = []string{fmt.Sprint(p)}
	}
	return values
}
