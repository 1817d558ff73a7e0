package lang

import (
	"reflect"
)

// A Holder is a pr.Shader or pr.Primitive that is a pfman function. It is found
// with [FunctionOf], which keeps the method out of the public types' documentation.
type Holder struct{ function *Function }

// Hold returns a Holder of f.
func Hold(f *Function) Holder { return Holder{f} }

func (h Holder) held() *Function { return h.function }

// FunctionOf returns the function in something that embeds a Holder, or nil.
func FunctionOf(v any) *Function {
	h, ok := v.(interface{ held() *Function })
	if !ok || IsNilPointer(v) {
		return nil
	}
	return h.held()
}

// IsNilPointer reports whether a shader or primitive is an interface that holds a nil pointer.
func IsNilPointer(v any) bool {
	value := reflect.ValueOf(v)
	return value.Kind() == reflect.Pointer && value.IsNil()
}
