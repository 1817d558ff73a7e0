package shade

import (
	"image"
	"sort"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/internal/material"
)

const (
	// Triangles are set up chunk at a time, so that their planes stay in cache.
	chunk      = 192
	planeWords = chunk + vir.MaxLanes + 16 // with room for a load to overrun
	maxPlanes  = 256
	maxEntries = raster.MaxSamples*raster.Area + 2*vir.MaxLanes
)

// memory is what the kernels work in. The arrays come first, to start on cache
// lines.
type memory struct {
	// Pixels is the finished region: sRGB with straight alpha, red in the low byte.
	Pixels [raster.Area]uint32
	// Radiance is the finished region in linear light, premultiplied and unclamped.
	Radiance [raster.Area]mgl32.Vec4
	// Colors holds each sample's radiance and cover. A surface that covers several
	// samples of a pixel has its colour at the first of them.
	Colors [raster.MaxSamples][raster.Area]mgl32.Vec4
	// Fragments, Tints and Alphas hold a result for each of a list of fragments.
	Fragments, Tints [raster.MaxFragments]mgl32.Vec4
	Alphas           [raster.MaxFragments]float32

	planes  [maxPlanes][planeWords]float32
	records [chunk * maxPlanes]float32
	// Run i shows runIDs[i]. runStarts[i] holds its first sample and its length; see measureRuns.
	runStarts, runIDs [maxEntries]uint32
	depths            [2][vir.MaxLanes]float32 // see depthRange

	scene        *Scene
	material     *Material
	objects      *Object
	buffer       *raster.Plane
	entries      *raster.Entry
	textures     *texture.Bound         // of a direct primitive
	directObject int32                  // its Object's offset in bytes, if it has extras
	origin       struct{ x, y float32 } // of the region
	lights       regionLights
	haze         regionHaze
	mapSlots     [material.MaxMaps]texture.Slot // for the maps of the material

	nentries, nrecords, nruns int32
	firstSlot                 int32 // that of the first record
	done                      int32 // the entries before these in their list
}

// A Shader shades one region at a time. It belongs to one goroutine.
type Shader struct {
	memory
	compiler *Compiler
	scratch  vir.Scratch
	sorter   sorter
	chosen   []lamp
	fetcher  fetcher
	rebound  [chunk]fetched // for gatherRun
	// resolver is the kernel that Resolve last ran.
	resolver    *vir.Kernel
	resolverKey resolveKey
	// Count is the number of times that it has shaded a surface at a pixel.
	Count int
	// Misses gathers the levels of maps that it needed and did not find.
	Misses []texture.Miss
}

// NewShader returns a shader that runs c's programs.
func NewShader(c *Compiler) *Shader { return &Shader{compiler: c} }

func (s *Shader) run(k *vir.Kernel) { k.Run(unsafe.Pointer(&s.memory), &s.scratch) }

// Begin starts on a region of scene's picture, which is rasterised into buf.
func (s *Shader) Begin(scene *Scene, region image.Rectangle, buf raster.Buffer) {
	s.scene = scene
	s.objects = &scene.Objects.List[0]
	s.buffer = &buf[0]
	s.origin.x, s.origin.y = float32(region.Min.X), float32(region.Min.Y)
	s.lights = regionLights{listOf(scene.lights.directional), listOf(scene.lights.local)}
	if scene.Key.air == lowAir {
		s.haze.set(scene, region.Min)
	}
}

// A Batch is part of a list of entries, all of one group.
type Batch struct {
	Group int32
	// Entries are in order of slot, and Start is the place of the first in its
	// list. The list has room after it for a vector load to overrun.
	Entries []raster.Entry
	Start   int
	// IDs holds the surface ID of every slot in the list.
	IDs []uint32
}

// Shade runs p over b.
func (s *Shader) Shade(p *Program, m *Material, b Batch) {
	s.material = m
	s.bindMaps(m)
	defer s.unbindMaps(m)
	if p.key.Arrays.corners != 0 && !p.key.Output.forShadows() && p.key.Output != ToNormals && p.key.Output != ToExits {
		s.Count += len(b.Entries)
	}
	if p.key.Arrays.isDirect() {
		s.shadeDirect(p, b)
		return
	}
	for rest := b.Entries; len(rest) > 0; {
		// The next chunk is n entries, in the slots from first to end.
		first, end := rest[0].Slot(), rest[len(rest)-1].Slot()+1
		n := len(rest)
		if end > first+chunk {
			end = first + chunk
			n = sort.Search(n, func(i int) bool { return rest[i].Slot() >= end })
		}
		if p.setup != nil {
			s.gather(&p.record, first, end)
			s.run(p.setup)
		}
		s.runOver(p, rest[:n], b.Start+len(b.Entries)-len(rest))
		rest = rest[n:]
	}
}

// runOver runs p's shading kernel over entries whose records are ready. Done is the number
// that come before them in their list.
func (s *Shader) runOver(p *Program, entries []raster.Entry, done int) {
	s.entries = &entries[0]
	s.nentries = int32(len(entries))
	s.firstSlot = int32(entries[0].Slot())
	s.done = int32(done)
	s.run(p.shade)
}

// Resolve averages the samples in Colors into Pixels and, if asked, into Radiance.
func (s *Shader) Resolve(radiance bool) {
	key := resolveKey{displayKey: s.scene.Key.display, radiance: radiance}
	if s.resolver == nil || key != s.resolverKey {
		s.resolver = s.compiler.resolver(key)
		s.resolverKey = key
	}
	s.run(s.resolver)
}
