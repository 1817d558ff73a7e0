package docs_test

import (
	"fmt"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/internal/promise"
)

func TestAPI(t *testing.T) {
	var lines []string
	imports := newImporter(token.NewFileSet())
	for path := range exports() {
		local, ours := strings.CutPrefix(path, module)
		if !ours || strings.Contains("/"+local, "/internal") {
			continue
		}
		pkg := must(imports.Import(path))
		for _, name := range pkg.Scope().Names() {
			if o := pkg.Scope().Lookup(name); o.Exported() && pkg.Name() != "main" {
				for _, line := range describe(o) {
					lines = append(lines, local+": "+line)
				}
			}
		}
	}
	promise.Keep(t, "api/go.txt", lines, *update)
}

// spell writes a type without the names of parameters, which are no part of the API.
func spell(t types.Type) string {
	sig, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(vars *types.Tuple) (all []string) {
		for v := range vars.Variables() {
			all = append(all, spell(v.Type()))
		}
		return all
	}
	generic, params := "", list(sig.Params())
	for p := range sig.TypeParams().TypeParams() {
		generic += fmt.Sprintf("[%s %s]", p, spell(p.Constraint()))
	}
	if last := len(params) - 1; sig.Variadic() {
		params[last] = "..." + params[last][len("[]"):]
	}
	return strings.TrimSpace(fmt.Sprintf("func%s(%s) %s", generic, strings.Join(params, ", "), strings.Join(list(sig.Results()), ", ")))
}

// describe returns a line for each thing about o that a program may rely on.
func describe(o types.Object) []string {
	switch o := o.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", o.Name(), spell(o.Type()), o.Val())}
	case *types.TypeName:
		t := types.Unalias(o.Type())
		if o.IsAlias() && !strings.Contains(t.String(), "/internal/") {
			return []string{fmt.Sprintf("type %s = %s", o.Name(), spell(t))}
		}
		return describeType(o.Name(), t)
	}
	return []string{o.Name() + " " + spell(o.Type())}
}

func describeType(name string, t types.Type) (lines []string) {
	kind, methods := spell(t.Underlying()), types.NewMethodSet(types.NewPointer(t))
	switch u := t.Underlying().(type) {
	case *types.Struct:
		kind = "struct"
		for f := range u.Fields() {
			if f.Exported() {
				lines = append(lines, fmt.Sprintf("%s.%s field %s", name, f.Name(), spell(f.Type())))
			}
		}
	case *types.Interface:
		// One that programs can implement is recorded whole, so that it cannot grow.
		methods = types.NewMethodSet(t)
		for m := range u.Methods() {
			if !m.Exported() {
				kind = "sealed interface"
			}
		}
	}
	for m := range methods.Methods() {
		receiver := "*" + name
		if types.NewMethodSet(t).Lookup(m.Obj().Pkg(), m.Obj().Name()) != nil {
			receiver = name
		}
		if m.Obj().Exported() {
			lines = append(lines, fmt.Sprintf("%s.%s %s", receiver, m.Obj().Name(), spell(m.Type())))
		}
	}
	if types.Comparable(t) {
		lines = append(lines, name+" comparable")
	}
	return append(lines, "type "+name+" "+kind)
}
