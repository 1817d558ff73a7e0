package material_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

func TestRowsFindTheirFields(t *testing.T) {
	var m pr.Material
	fields := material.Bind[pr.Material, pr.Map]()
	address := func(name string) uintptr { return reflect.ValueOf(&m).Elem().FieldByName(name).Addr().Pointer() }
	for _, in := range material.Inputs {
		numbers := fields.Numbers(&m, in)
		if in.Field != "" && reflect.ValueOf(numbers).Pointer() != address(in.Field) {
			t.Errorf("the row for %s has other numbers", in.Field)
		}
		if in.Map != "" && reflect.ValueOf(fields.Map(&m, in)).Pointer() != address(in.Map) {
			t.Errorf("the row for %s has another map", in.Map)
		}
		if in.Channels != "" && len(in.Channels) != len(numbers) {
			t.Errorf("%s has %d numbers, but the channels %q", in.Field, len(numbers), in.Channels)
		}
	}
	if maps := m.Maps(); maps[0] != &m.ColorMap || maps[11] != &m.TransmissionMap || maps[len(maps)-1] != &m.AnisotropyMap {
		t.Error("the maps are not in the order of their fields")
	}
}

func TestAFieldWithoutARowFailsLoudly(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "Fuzz has no row") {
			t.Errorf("got %s", cause)
		}
	}()
	material.Bind[struct{ Roughness, Fuzz float32 }, pr.Map]()
}
