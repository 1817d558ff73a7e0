package vir_test

import (
	"fmt"
	"log"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A kernel that scales an array and keeps the results that are below a limit.
func Example() {
	type job struct {
		in, out      *float32
		bytes, kept  int32
		scale, limit float32
	}
	var j job

	b := vir.NewBuilder(vir.Best(), vir.Options{})
	field := func(offset uintptr) vir.P { return b.Arg().Const().Off(int(offset)) }
	in, out := field(unsafe.Offsetof(j.in)).LoadP(), field(unsafe.Offsetof(j.out)).LoadP()
	kept := b.VarS(b.S(0))
	b.For(b.S(0), field(unsafe.Offsetof(j.bytes)).LoadS(), 4*b.Lanes(), func(i vir.S) {
		x := in.Add(i).LoadF().Mul(field(unsafe.Offsetof(j.scale)).SplatF())
		keep := x.Lt(field(unsafe.Offsetof(j.limit)).SplatF())
		out.Add(kept.Get().Shl(2)).CompressF(x, keep)
		kept.Set(kept.Get().Add(keep.Count()))
	})
	b.Arg().Off(int(unsafe.Offsetof(j.kept))).StoreS(kept.Get())
	kernel, err := b.Compile()
	if err != nil {
		log.Fatal(err)
	}

	var numbers, results [2 * vir.MaxLanes]float32
	for i := range numbers {
		numbers[i] = float32(i % 50)
	}
	j = job{in: &numbers[0], out: &results[0], bytes: int32(4 * len(numbers)), scale: 0.5, limit: 1.5}
	kernel.Run(unsafe.Pointer(&j), new(vir.Scratch))
	fmt.Println(results[:j.kept])
	// Output: [0 0.5 1 0 0.5 1 0 0.5 1]
}
