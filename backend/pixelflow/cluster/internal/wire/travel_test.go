package wire

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/pr"
)

// apart lists the fields that package parcel deals with itself.
var apart = map[string]string{
	"View.Stamp":  "it says when Fluxes are read, and their values travel",
	"Item.GeoSet": "it is a blob",
	"Item.State":  "it is a blob",
}

// greatestConstants returns the greatest constant of each type in package pr, from its source.
func greatestConstants(t *testing.T) map[string]uint64 {
	names, _ := filepath.Glob("../../../../../pr/*.go")
	fset := token.NewFileSet()
	var files []*ast.File
	for _, name := range names {
		file, err := parser.ParseFile(fset, name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.HasSuffix(name, "_test.go") {
			files = append(files, file)
		}
	}
	config := types.Config{IgnoreFuncBodies: true, Error: func(error) {}} // constants need no imports
	pkg, _ := config.Check("pr", fset, files, nil)
	all := map[string]uint64{}
	for _, name := range pkg.Scope().Names() {
		if c, ok := pkg.Scope().Lookup(name).(*types.Const); ok && c.Exported() && c.Val().Kind() == constant.Int {
			value, _ := constant.Uint64Val(c.Val())
			all[c.Type().String()] = max(all[c.Type().String()], value)
		}
	}
	return all
}

// A filler gives every field below a value something other than zero, and reports those that
// could not travel.
type filler struct {
	*testing.T
	constants map[string]uint64
	count     int64
}

func (f *filler) fill(v reflect.Value, path string) {
	f.count++
	t := v.Type()
	if last, enumerated := f.constants[t.String()]; enumerated && v.CanUint() {
		if greatest[t] != last {
			f.Errorf("%s: the last %v is %d, but the decoder's table has %d", path, t, last, greatest[t])
		}
		v.SetUint(greatest[t])
		return
	}
	switch {
	case v.CanInt():
		v.SetInt(f.count%100 + 1)
	case v.CanUint():
		v.SetUint(uint64(f.count%100 + 1))
	case v.CanFloat():
		v.SetFloat(float64(f.count))
	case t.Kind() == reflect.Bool:
		v.SetBool(true)
	case t.Kind() == reflect.String:
		v.SetString(path)
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		if t.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(t, 2, 2))
		}
		f.fill(v.Index(0), path)
		f.fill(v.Index(v.Len()-1), path)
	case t.Kind() == reflect.Struct:
		f.fillStruct(v, path)
	case referred(t):
		if t.Kind() == reflect.Interface && t != reflect.TypeFor[pr.Shader]() && t != reflect.TypeFor[pr.Primitive]() {
			f.Errorf("%s is a %v, for which package parcel has no blob", path, t)
		}
	case t.Kind() == reflect.Pointer:
		if flux := sampleFlux(t); flux.IsValid() {
			v.Set(flux)
			return
		}
		v.Set(reflect.New(t.Elem()))
		f.fill(v.Elem(), path)
	default:
		f.Errorf("%s is a %v, which cannot travel", path, t)
	}
}

func (f *filler) fillStruct(v reflect.Value, path string) {
	for field, value := range v.Fields() {
		switch {
		case apart[v.Type().Name()+"."+field.Name] != "":
		case !field.IsExported():
			f.Errorf("%s has the hidden field %s, which would be left behind", path, field.Name)
		default:
			f.fill(value, path+"."+field.Name)
		}
	}
}

// sampleFlux returns a Flux of type t, if that is one that the decoder knows.
func sampleFlux(t reflect.Type) reflect.Value {
	if !t.Implements(reflect.TypeFor[pr.AnyFlux]()) {
		return reflect.Value{}
	}
	// One element of zeros: the flags and length, and more bytes than any element takes.
	flux := reflect.New(t).Elem()
	d := decoder{data: append([]byte{1, 1, 1}, make([]byte, 1<<16)...)}
	if d.value(flux); d.err != nil || flux.Elem().IsZero() {
		return reflect.Value{}
	}
	return flux
}

func checkTravels[T any](f *filler) {
	var sent, received T
	f.fill(reflect.ValueOf(&sent).Elem(), fmt.Sprintf("%T", sent))
	if f.Failed() {
		return
	}
	if err := Unmarshal(Marshal(&sent), &received, nil); err != nil || !reflect.DeepEqual(sent, received) {
		f.Errorf("a %T with every field set arrives changed: %v", sent, err)
	}
}

// A field that is added to these types travels by itself if it is plain data. This fails for one
// that is not, and for a new constant, until the cluster has been taught to carry or refuse it.
func TestEveryFieldTravels(t *testing.T) {
	f := &filler{T: t, constants: greatestConstants(t)}
	if f.constants["pr.Wrap"] != uint64(pr.Mirror) {
		t.Fatal("the constants of package pr were not found")
	}
	checkTravels[pr.View](f)
	checkTravels[pr.Item](f)
	checkTravels[pr.Geometry](f)
	checkTravels[pr.Appearance](f)
	checkTravels[pr.Sampler](f)
	checkTravels[pr.ImageInfo](f)
	checkTravels[pixelflow.Config](f)
}
