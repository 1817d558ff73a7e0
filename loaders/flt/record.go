package flt

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
)

// The opcodes of the OpenFlight Scene Description Database Specification.
const (
	opHeader            = 1
	opGroup             = 2
	opObject            = 4
	opFace              = 5
	opPush              = 10
	opPop               = 11
	opDOF               = 14
	opPushSubface       = 19
	opPopSubface        = 20
	opPushExtension     = 21
	opPopExtension      = 22
	opContinuation      = 23
	opColorPalette      = 32
	opLongID            = 33
	opMatrix            = 49
	opMultitexture      = 52
	opBSP               = 55
	opReplicate         = 60
	opInstance          = 61
	opDefinition        = 62
	opExternal          = 63
	opTexture           = 64
	opMaterialTable     = 66
	opVertexPalette     = 67
	opVertex            = 68
	opVertexNormal      = 69
	opVertexNormalUV    = 70
	opVertexUV          = 71
	opVertexList        = 72
	opLOD               = 73
	opMesh              = 84
	opVertexPool        = 85
	opMeshPrimitive     = 86
	opRoadSegment       = 87
	opMorphList         = 89
	opSound             = 91
	opRoadPath          = 92
	opText              = 95
	opSwitch            = 96
	opClipRegion        = 98
	opExtension         = 100
	opLightSource       = 101
	opLightPoint        = 111
	opMaterial          = 113
	opCAT               = 115
	opPushAttribute     = 122
	opPopAttribute      = 123
	opCurve             = 126
	opRoadConstruction  = 127
	opLightAppearance   = 128
	opLightAnimation    = 129
	opIndexedLightPoint = 130
	opLightSystem       = 131
)

// Every record starts with its opcode and its length, of two bytes each. A constant whose
// name ends in At is the offset of a field from that start.
const (
	lengthAt = 2
	bodyAt   = 4
)

// Fields that are read in several places.
const (
	revisionAt       = 12 // of the header: the version of the format
	instanceNumberAt = 6  // of an instance or a definition
)

// The bytes in the ID of a node, and in the path of a file.
const (
	idSize   = 8
	pathSize = 200
)

// The versions that change the meaning of a field.
const (
	wideColorsVersion = 1510 // the first with colour indices of 32 bits
	swingApartVersion = 1580 // the first in which a group that swings must also say which way it runs
)

// farthest is beyond any real coordinate, so a field that reaches it was never set.
const farthest = 1e30

// leastSize gives the length that a record must have to be of use. Later versions
// of the format add fields at the end.
var leastSize = map[int]int{
	opHeader: 64, opFace: 44, opMesh: 48, opDOF: 376, opLOD: 64, opSwitch: 28, opMatrix: 68, opReplicate: 6,
	opInstance: 8, opDefinition: 8, opExternal: 204, opTexture: 208, opMaterial: 80, opVertexPool: 12,
	opMeshPrimitive: 12, opLightPoint: 120, opIndexedLightPoint: 20, opLightAppearance: 376, opLightAnimation: 300,
}

// A record is the bytes of one record, opcode and length included, so offsets are
// those of the specification. Fields beyond its end read as zero.
type record []byte

func (r record) op() int { return r.u16(0) }

func (r record) u8(at int) int { return int(soup.At(r, at)) }

func (r record) u16(at int) int { return r.u8(at)<<8 | r.u8(at+1) }

func (r record) i16(at int) int { return int(int16(r.u16(at))) }

func (r record) u32(at int) uint32 {
	if at+4 > len(r) {
		return 0
	}
	return binary.BigEndian.Uint32(r[at:])
}

func (r record) i32(at int) int { return int(int32(r.u32(at))) }

// flag returns a bit of the word at that offset. Bits count from the left.
func (r record) flag(at, bit int) bool { return r.u8(at+bit/8)&(0x80>>(bit%8)) != 0 }

// f32 reads a number that is not finite as zero.
func (r record) f32(at int) float32 {
	if v := math.Float32frombits(r.u32(at)); v*0 == 0 {
		return v
	}
	return 0
}

func (r record) f64(at int) float64 {
	return math.Float64frombits(uint64(r.u32(at))<<32 | uint64(r.u32(at+4)))
}

func (r record) vec3f(at int) mgl32.Vec3 { return mgl32.Vec3{r.f32(at), r.f32(at + 4), r.f32(at + 8)} }

func (r record) vec3(at int) mgl64.Vec3 { return mgl64.Vec3{r.f64(at), r.f64(at + 8), r.f64(at + 16)} }

func (r record) uv(at int) mgl32.Vec2 { return soup.UV(float64(r.f32(at)), float64(r.f32(at+4))) }

// rgb reads an sRGB colour that is packed as alpha, blue, green, red.
func (r record) rgb(at int) mgl32.Vec3 {
	return mgl32.Vec3{float32(r.u8(at + 3)), float32(r.u8(at + 2)), float32(r.u8(at + 1))}.Mul(1.0 / 255)
}

func (r record) from(at int) record { return r[min(at, len(r)):] }

func (r record) text(at, size int) string {
	b := r.from(at)
	b, _, _ = bytes.Cut(b[:min(size, len(b))], []byte{0})
	return string(text.Decode(b))
}
