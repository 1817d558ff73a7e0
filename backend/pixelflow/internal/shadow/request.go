package shadow

import (
	"image"
	"sync"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A sampleSource is where a request kernel finds its samples.
type sampleSource uint8

const (
	wholePlane sampleSource = iota
	// planeEdges is the samples of a plane that show another surface than their pixel's first
	// sample does. The rest are never shaded by themselves.
	planeEdges
	fragmentList
	sampleSources
)

// Kernels are the code that finds which pages samples need. They are compiled at first use.
type Kernels struct {
	perSample          bool
	directional, local [sampleSources]func() *vir.Kernel
}

// NewKernels returns the kernels for a vector tier and a number of samples. With perSample,
// samples never share shading.
func NewKernels(tier vir.Tier, samples int, perSample bool) *Kernels {
	k := &Kernels{perSample: perSample}
	for source := range sampleSources {
		k.directional[source] = sync.OnceValue(func() *vir.Kernel { return compileRequest(tier, samples, source, true) })
		k.local[source] = sync.OnceValue(func() *vir.Kernel { return compileRequest(tier, samples, source, false) })
	}
	return k
}

// A Requester notes the pages that one region's samples need. It belongs to one goroutine.
type Requester struct {
	requestArgs
	kernels *Kernels
	scratch vir.Scratch
	view    *View
	into    *KeySet
}

type requestArgs struct {
	// The kernel lists count keys, as their two words. Some may be repeated.
	lower, upper [raster.MaxFragments + vir.MaxLanes]uint32
	count        int32
	// These are the samples of a plane that are on edges.
	edgePixels, edgeDepths [raster.Area + vir.MaxLanes]uint32

	light             *Light
	projection        *raster.Projection
	corner            [2]float32
	plane, firstPlane *raster.Plane
	fragments         *raster.Fragments
}

// Begin starts on a region of a view's picture, on behalf of one worker.
func (r *Requester) Begin(k *Kernels, v *View, worker int, p *raster.Projection, region image.Rectangle) {
	r.kernels = k
	r.view = v
	r.into = &v.workers[worker].requests
	r.projection = p
	r.corner = [2]float32{float32(region.Min.X), float32(region.Min.Y)}
}

// End lets go of the view.
func (r *Requester) End() {
	r.view, r.into = nil, nil
	r.light, r.projection = nil, nil
	r.plane, r.firstPlane = nil, nil
}

// Samples asks for the pages of the surfaces in a buffer.
func (r *Requester) Samples(buffer raster.Buffer) {
	r.firstPlane = &buffer[0]
	for i := range buffer {
		r.plane = &buffer[i]
		if i == 0 || r.kernels.perSample {
			r.request(wholePlane)
		} else {
			r.request(planeEdges)
		}
	}
}

// Fragments asks for the pages of blended surfaces. It makes r a [raster.FragmentSink].
func (r *Requester) Fragments(f *raster.Fragments) {
	r.fragments = f
	r.request(fragmentList)
}

func (r *Requester) request(source sampleSource) {
	for _, light := range r.view.lights {
		kernels := &r.kernels.local
		if light.directional {
			kernels = &r.kernels.directional
		}
		r.light = light
		kernels[source]().Run(unsafe.Pointer(&r.requestArgs), &r.scratch)

		previous := Key(0)
		for i, lower := range r.lower[:r.count] {
			if key := Key(r.upper[i])<<32 | Key(lower); key != previous {
				r.into.add(key)
				previous = key
			}
		}
	}
}

// FragmentDepth writes code that returns the depth that chooses the page for each of a vector
// of the [raster.Fragments] at p, from number i on. It is that of the nearest sample.
func FragmentDepth(p vir.P, samples int, i vir.S) vir.F {
	list, at := vmath.Struct[raster.Fragments](p)
	z := vmath.Word(at(&list.Z[0]), i).LoadF()
	for s := 1; s < samples; s++ {
		z = z.Max(vmath.Word(at(&list.Z[s]), i).LoadF())
	}
	return z
}

func compileRequest(tier vir.Tier, samples int, source sampleSource, directional bool) *vir.Kernel {
	b := vir.NewBuilder(tier, vir.Options{Wide: source == wholePlane})
	args, at := vmath.Struct[requestArgs](b.Arg())
	pointer := func(field any) vir.P { return at(field).Const().LoadP() }
	light := newLightRef(b, pointer(&args.light))

	// A key is listed only if it differs from the one before in its lane.
	count := b.VarS(b.S(0))
	lastLower, lastUpper := b.VarI(b.I(0)), b.VarI(b.I(0))
	request := func(entry vir.I, z vir.F, lanes vir.M) {
		sample := SampleAt(pointer(&args.projection), at(&args.corner), entry, z)
		sample.seen = sample.seen.And(lanes)
		var a address
		if directional {
			a = light.directionalPage(sample).address
		} else {
			a = light.cubePage(sample).address
		}
		fresh := a.wanted.And(a.lower.Ne(lastLower.Get()).Or(a.upper.Ne(lastUpper.Get())))
		b.If(fresh.Any(), func() {
			vmath.Word(at(&args.lower), count.Get()).CompressI(a.lower, fresh)
			vmath.Word(at(&args.upper), count.Get()).CompressI(a.upper, fresh)
			count.Set(count.Get().Add(fresh.Count()))
			lastLower.Set(fresh.SelectI(a.lower, lastLower.Get()))
			lastUpper.Set(fresh.SelectI(a.upper, lastUpper.Get()))
		})
	}

	plane, inPlane := vmath.Struct[raster.Plane](pointer(&args.plane))
	depthsAt := func(i vir.S) vir.F { return vmath.Word(inPlane(&plane.Z), i).LoadF() }
	switch source {
	case fragmentList:
		list, inList := vmath.Struct[raster.Fragments](pointer(&args.fragments))
		n := inList(&list.N).LoadS()
		b.For(b.S(0), n, b.Lanes(), func(i vir.S) {
			z := FragmentDepth(pointer(&args.fragments), samples, i)
			request(vmath.Word(inList(&list.Entries), i).LoadI(), z, b.Iota().Lt(n.Sub(i).Splat()))
		})
	case wholePlane:
		// It goes down the columns, so that a lane's last key is that of the pixel above.
		b.For(b.S(0), b.S(raster.Size), b.Lanes(), func(column vir.S) {
			b.For(column, b.S(raster.Area), raster.Size, func(i vir.S) {
				z := depthsAt(i)
				drawn := z.Gt(b.F(0))
				b.If(drawn.Any(), func() { request(b.Iota().Add(i.Splat()), z, drawn) })
			})
		})
	case planeEdges:
		// Most vectors have a few edge samples, so those are first packed into full ones.
		first, inFirst := vmath.Struct[raster.Plane](pointer(&args.firstPlane))
		edges := b.VarS(b.S(0))
		b.For(b.S(0), b.S(raster.Area), b.Lanes(), func(i vir.S) {
			isEdge := vmath.Word(inPlane(&plane.ID), i).LoadI().Ne(vmath.Word(inFirst(&first.ID), i).LoadI())
			vmath.Word(at(&args.edgePixels), edges.Get()).CompressI(b.Iota().Add(i.Splat()), isEdge)
			vmath.Word(at(&args.edgeDepths), edges.Get()).CompressF(depthsAt(i), isEdge)
			edges.Set(edges.Get().Add(isEdge.Count()))
		})
		n := edges.Get()
		b.For(b.S(0), n, b.Lanes(), func(i vir.S) {
			pixel, z := vmath.Word(at(&args.edgePixels), i).LoadI(), vmath.Word(at(&args.edgeDepths), i).LoadF()
			request(pixel, z, b.Iota().Lt(n.Sub(i).Splat()))
		})
	}
	at(&args.count).StoreS(count.Get())
	return vmath.MustCompile(b)
}
