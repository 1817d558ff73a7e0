package pf

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func TestEachRowIsThatOfItsType(t *testing.T) {
	for k := unknownKind + 1; k < numKinds; k++ {
		n := reflect.New(kinds[k].goType.Elem()).Interface().(Node)
		if n.kind() != k {
			t.Errorf("%T is of kind %d, but has row %d", n, n.kind(), k)
		}
	}
}

type strayNode struct{ *Group }

func (strayNode) kind() kind { return numKinds }

func TestUnknownKindPanics(t *testing.T) {
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "pf.strayNode is of node kind") {
			t.Errorf("got the panic %q", message)
		}
	}()
	NewScene(strayNode{NewGroup()}).Bound()
}
