package world

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/pf"
)

// A ClassRule puts the nodes whose names match a pattern, and all below them, in a class. In a
// pattern, * stands for any text and ? for any character.
type ClassRule struct{ Class, Pattern string }

// Classify gives the scene's nodes classes, and returns the names of those, which are numbered
// from 1. Of two rules for one node, the later wins. With no rules, each file is a class.
func (w *World) Classify(rules []ClassRule) (classes []string, err error) {
	number := func(name string) uint32 {
		if !slices.Contains(classes, name) {
			classes = append(classes, name)
		}
		return uint32(slices.Index(classes, name) + 1)
	}
	if len(rules) == 0 {
		for _, model := range w.Scene.Children() {
			model.SetClass(number(Label(model)))
		}
	}
	wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".")
	for _, rule := range rules {
		pattern, err := regexp.Compile("(?s)^" + wildcards.Replace(regexp.QuoteMeta(rule.Pattern)) + "$")
		if err != nil {
			return nil, fmt.Errorf("the pattern for class %q: %w", rule.Class, err)
		}
		matched := false
		for v := range pf.Walk(w.Scene) {
			if name := v.Node.Name(); name != "" && pattern.MatchString(name) {
				v.Node.SetClass(number(rule.Class))
				matched = true
			}
		}
		if !matched {
			return nil, fmt.Errorf("no node of %s has a name like %q, for class %q", w.Name, rule.Pattern, rule.Class)
		}
	}
	return classes, nil
}
