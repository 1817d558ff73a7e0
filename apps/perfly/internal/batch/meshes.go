package batch

import (
	"fmt"
	"image"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// meshArguments describe a basic shape or, if Shape is empty, the mesh in the arrays
// "vertices", "faces", "normals", "uvs" and "vertex_colors". Any "texture" is RGBA.
type meshArguments struct {
	Shape               string
	Size                mgl64.Vec3
	Roughness, Metallic float32
	TwoSided            bool `json:"two_sided"`
	TextureWidth        int  `json:"texture_width"`
	TextureHeight       int  `json:"texture_height"`
}

func (s *server) addMesh(r *request, a meshArguments) (reply, error) {
	geometry, err := a.geometry(r)
	if err != nil {
		return reply{}, err
	}
	appearance, err := a.appearance(r)
	if err != nil {
		return reply{}, err
	}
	set, err := pr.NewGeoSet(geometry, nil)
	if err != nil {
		return reply{}, err
	}
	model := &loaders.Model{}
	model.Copy = func() (*loaders.Model, error) {
		// Each copy has a material of its own, which setting its colour changes.
		own := appearance
		own.LiveMaterial = pr.NewFlux([]pr.Material{*own.Material})
		geode := pf.NewGeode(set.WithState(pr.NewGeoState(own)))
		geode.SetUserData(own.LiveMaterial)
		return &loaders.Model{Root: geode}, nil
	}
	return s.addBody(model)
}

func (a *meshArguments) geometry(r *request) (pr.Geometry, error) {
	if a.Shape != "" {
		return basicShape(a.Shape, a.Size)
	}
	g := pr.Geometry{Coords: array[mgl32.Vec3](r, "vertices", anyLength), Indices: array[uint32](r, "faces", anyLength)}
	g.Normals = optionalArray[mgl32.Vec3](r, "normals", len(g.Coords))
	g.Colors = optionalArray[mgl32.Vec4](r, "vertex_colors", len(g.Coords))
	g.UV[0] = optionalArray[mgl32.Vec2](r, "uvs", len(g.Coords))
	return g, r.err
}

// basicShape returns a shape that is centred on the origin, and has that extent along each axis.
func basicShape(kind string, size mgl64.Vec3) (pr.Geometry, error) {
	const segments = 32
	place := mgl64.Scale3D(size.Elem())
	var unit pr.Geometry
	switch kind {
	case "box":
		unit = builder.Box(1, 1, 1)
	case "sphere":
		unit = builder.Sphere(0.5, segments)
	case "cylinder":
		unit = builder.Cylinder(0.5, 1, segments)
		place = place.Mul4(mgl64.Translate3D(0, 0, -0.5))
	case "plane":
		unit = builder.Grid(1, 1, 1, 1)
		size[2] = 1
		place = mgl64.Scale3D(size.Elem())
	default:
		return unit, fmt.Errorf("there is no shape %q; want box, sphere, cylinder or plane", kind)
	}
	var b builder.Builder
	if err := b.Add(unit, place); err != nil {
		return unit, err
	}
	sets := b.GeoSets()
	if len(sets) == 0 || min(size[0], size[1], size[2]) <= 0 {
		return unit, fmt.Errorf("a %s cannot have the size %v", kind, size)
	}
	return sets[0].Geometry(), nil
}

func (a *meshArguments) appearance(r *request) (pr.Appearance, error) {
	if min(a.Roughness, a.Metallic) < 0 || max(a.Roughness, a.Metallic) > 1 {
		return pr.Appearance{}, fmt.Errorf("roughness %g and metallic %g must be from 0 to 1", a.Roughness, a.Metallic)
	}
	material := pr.DefaultMaterial()
	material.Roughness = a.Roughness
	material.Metallic = a.Metallic
	look := pr.Appearance{Material: &material}
	if a.TwoSided {
		look.Cull = pr.CullNone
	}
	if _, textured := r.Arrays["texture"]; !textured {
		return look, nil
	}

	width, height := a.TextureWidth, a.TextureHeight
	if min(width, height) < 1 || max(width, height) > pr.MaxImageSize {
		return look, fmt.Errorf("the texture is %dx%d; each side must be from 1 to %d", width, height, pr.MaxImageSize)
	}
	img := &image.NRGBA{Pix: array[uint8](r, "texture", 4*width*height), Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
	if r.err != nil {
		return look, r.err
	}
	if !img.Opaque() {
		look.Alpha = pr.AlphaMask // unlike a blended surface, it has labels
	}
	var err error
	material.ColorMap.Texture, err = pr.NewTexture(img, pr.Sampler{})
	return look, err
}
