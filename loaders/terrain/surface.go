package terrain

import (
	"context"
	"encoding/binary"
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/pr"
)

// ground is the material of terrain, before its maps. It has no highlights, and so takes the
// cheapest model.
var ground = pr.Material{Name: "ground", Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}}

// bare is the state of terrain that has only a shape.
var bare = pr.NewGeoState(pr.Appearance{Material: &ground})

// A picture is one of a tile's maps. Its outermost texels are centred on the tile's
// edges, so that they match those of the neighbours.
type picture struct {
	width, height int
	texels        []raster.Sample
}

func newPicture(width, height int) picture {
	return picture{width, height, make([]raster.Sample, width*height)}
}

func (p picture) asMap(betweenLevels pr.Filter) (pr.Map, error) {
	img := image.NewNRGBA(image.Rect(0, 0, p.width, p.height))
	for i, texel := range p.texels {
		binary.LittleEndian.PutUint32(img.Pix[4*i:], texel|opaque)
	}
	texture, err := pr.NewTexture(img, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp, Mip: betweenLevels})
	// u = 0 and u = 1 must fall on the centres of the end texels: u becomes (u (w-1) + ½) / w.
	w, h := float32(p.width), float32(p.height)
	inset := mgl32.Mat3{
		(w - 1) / w, 0, 0,
		0, (h - 1) / h, 0,
		0.5 / w, 0.5 / h, 1,
	}
	return pr.Map{Texture: texture, Transform: inset}, err
}

const opaque = 0xff000000

// newState returns the state of a tile: its normal map, and its imagery or else colours
// by height and slope.
func (t *tile) newState(ctx context.Context, m *mesh, detail *heightField) (*pr.GeoState, error) {
	normals := normalMap(m, detail)
	colors := newPicture(normals.width, normals.height)
	var err error
	if len(t.images) > 0 {
		colors, err = t.drape(ctx)
		if err != nil {
			return nil, err
		}
	}
	t.tint(colors, normals, detail)

	material := ground
	material.ColorMap, err = colors.asMap(pr.Linear)
	if err != nil {
		return nil, err
	}
	material.NormalMap, err = normals.asMap(pr.Nearest)
	if err != nil {
		return nil, err
	}
	return pr.NewGeoState(pr.Appearance{Material: &material}), nil
}

// normalMap returns the ground's normals, with x toward the next column, y toward the row
// before and z up.
func normalMap(m *mesh, detail *heightField) picture {
	p := newPicture(len(detail.xs)-2, len(detail.ys)-2)
	columns, rows := len(m.posts.xs), len(m.posts.ys)
	for y := range p.height {
		// The lengths of the detail's cells here, from those of the mesh's.
		j := min(y*(rows-1)/(p.height-1), rows-2)
		v := j * columns
		width := (m.foot[v+1].Sub(m.foot[v]).Len() + m.foot[v+columns+1].Sub(m.foot[v+columns]).Len()) / 2
		width *= (detail.xs[1] - detail.xs[0]) / (m.posts.xs[1] - m.posts.xs[0])
		depth := m.foot[v+columns].Sub(m.foot[v]).Len()
		depth *= (detail.ys[1] - detail.ys[0]) / (m.posts.ys[j+1] - m.posts.ys[j])
		perWidth := float32(1 / max(width, 1e-6))
		perDepth := float32(1 / max(depth, 1e-6))

		above := detail.heights[y*len(detail.xs):]
		row := detail.heights[(y+1)*len(detail.xs):]
		below := detail.heights[(y+2)*len(detail.xs):]
		for x := range p.width {
			// The normal of z(x, y) is (-∂z/∂x, -∂z/∂y, 1), and rows run against y. Each part n of the
			// unit normal is stored as 127.5 (n + 1), rounded.
			nx := -rise(row[x], row[x+1], row[x+2]) * perWidth
			ny := rise(above[x+1], row[x+1], below[x+1]) * perDepth
			scale := 127.5 / float32(math.Sqrt(float64(nx*nx+ny*ny+1)))
			p.texels[y*p.width+x] = pack(min(128+nx*scale, 255), min(128+ny*scale, 255), min(128+scale, 255))
		}
	}
	return p
}

// rise returns the change of height over one cell, from whichever of three in a line are known.
func rise(before, here, after float32) float32 {
	switch {
	case !isVoid(after - before):
		return (after - before) / 2
	case !isVoid(after - here):
		return after - here
	case !isVoid(here - before):
		return here - before
	}
	return 0
}

// pack returns the colour of three numbers from 0 to 255.
func pack(r, g, b float32) raster.Sample {
	return opaque | raster.Sample(r) | raster.Sample(g)<<8 | raster.Sample(b)<<16
}

// drape returns the tile's imagery, with zeros where there is none.
func (t *tile) drape(ctx context.Context) (picture, error) {
	// Resampling blurs less with more texels than the imagery has pixels, where there is room.
	const oversampling = 1.5
	texels := func(axis int) int {
		length := t.rect.size()[axis]
		density := 0.0
		for _, l := range t.images {
			density = max(density, l.density[axis])
		}
		density = min(max(oversampling*density, 1/t.detailStep()), (tileTexels-1)/float64(t.side))
		return int(math.Ceil(length*density-1e-6)) + 1
	}
	p := newPicture(max(texels(0), 2), max(texels(1), 2))
	for _, l := range t.images {
		if err := t.drapeLayer(ctx, l, p); err != nil {
			return p, err
		}
	}
	return p, nil
}

// drapeLayer fills those texels of p that are still zero. It projects the corners of
// squares of texels exactly, and interpolates between them.
func (t *tile) drapeLayer(ctx context.Context, l *layer, p picture) error {
	const square = 16
	columns, rows := (p.width+square-1)/square+1, (p.height+square-1)/square+1
	corners := make([]mgl64.Vec2, 0, columns*rows)
	at := func(i, size int) int { return min(i*square, size-1) }
	part := emptyRect
	for j := range rows {
		for i := range columns {
			onTile := t.rect.at(float64(at(i, p.width))/float64(p.width-1), float64(at(j, p.height))/float64(p.height-1))
			corners = append(corners, t.terrain.point(l, onTile))
			part = part.extend(corners[len(corners)-1])
		}
	}
	step := mgl64.Vec2{t.rect.size()[0] / float64(p.width-1) * l.density[0], t.rect.size()[1] / float64(p.height-1) * l.density[1]}
	window, err := l.Window(ctx, &t.terrain.cache, part.low, part.high, step)
	if window == nil {
		return err
	}

	length := func(i, size int) float64 { return float64(max(at(i+1, size)-at(i, size), 1)) }
	for y := range p.height {
		j := y / square
		down := float64(y%square) / length(j, p.height)
		edge := func(i int) mgl64.Vec2 {
			return corners[j*columns+i].Mul(1 - down).Add(corners[(j+1)*columns+i].Mul(down))
		}
		row := p.texels[y*p.width:][:p.width]
		for i := range columns - 1 {
			from := edge(i)
			window.Colors(row[i*square:min((i+1)*square, p.width)], from, edge(i+1).Sub(from).Mul(1/length(i, p.width)))
		}
	}
	return nil
}
