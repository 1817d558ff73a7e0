// Package dae reads COLLADA 1.4 and 1.5 files. Package loaders uses it for any such
// file; see docs/formats.md for what is supported.
package dae

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/xmltree"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// parseShare is the share of a load's time that goes to reading the XML.
const parseShare = 0.4

type element = xmltree.Element

// Sniff reports whether a file that starts with data looks like COLLADA.
func Sniff(data []byte) bool { return xmltree.RootName(data) == "COLLADA" }

// Decode reads a COLLADA file. The model is scaled to metres, and its Up field holds the
// file's up axis.
func Decode(f *source.File) (*source.Model, error) {
	root, err := xmltree.Parse(f, parseShare)
	if err != nil {
		return nil, err
	}
	if root.Name != "COLLADA" {
		return nil, root.Errorf("a COLLADA file starts with <COLLADA>")
	}
	d := newDocument(f, root)
	if err := d.readUnit(); err != nil {
		return nil, err
	}
	scene, err := d.scene()
	if err != nil {
		return nil, err
	}
	if d.metres != 1 {
		scene = pf.NewSCS(mgl64.Scale3D(d.metres, d.metres, d.metres), scene)
	}
	d.balanceLamps(scene)
	if animation := root.Child("library_animations", "animation"); animation != nil {
		animation.Warnf("animations are not played")
	}
	return &source.Model{Root: scene, Cameras: d.cameras, Up: upAxis(root.Child("asset", "up_axis"))}, nil
}

// A document is one file, and what has been made of its elements so far.
type document struct {
	file   *source.File
	root   *element
	byID   map[reference]*element
	metres float64 // in one of the file's units

	// invertedTransparency is set for exporters whose <transparency> is 1 - opacity.
	invertedTransparency bool

	arrays   map[*element][]float64
	meshes   map[*element][]part
	effects  map[*element]*effect
	images   map[*element]*pr.Texture // those that are embedded
	states   map[stateKey]*pr.GeoState
	subtrees map[*element]*subtree
	lamps    map[*pf.LightSource]attenuation
	cameras  []source.Camera

	geometries int // how many the file has, for progress
	placed     int // how many nodes and GeoSets have been made
}

// A reference is the name of a kind of element and an ID. Real files give one ID to
// elements of several kinds.
type reference struct{ kind, id string }

func newDocument(f *source.File, root *element) *document {
	d := &document{
		file:     f,
		root:     root,
		byID:     map[reference]*element{},
		arrays:   map[*element][]float64{},
		meshes:   map[*element][]part{},
		effects:  map[*element]*effect{},
		images:   map[*element]*pr.Texture{},
		states:   map[stateKey]*pr.GeoState{},
		subtrees: map[*element]*subtree{},
		lamps:    map[*pf.LightSource]attenuation{},
	}
	// Some exporters refer to an element by its name, which counts only if no ID is the same.
	for _, attribute := range []string{"id", "name"} {
		for e := range root.Descendants() {
			key := reference{e.Name, e.Attr(attribute)}
			if key.id != "" && d.byID[key] == nil {
				d.byID[key] = e
			}
		}
	}
	for library := range root.All("library_geometries") {
		d.geometries += len(library.Children)
	}
	d.invertedTransparency = invertsTransparency(root.Child("asset").Find("authoring_tool").Text())
	return d
}

// lookUp returns the element of one of the kinds that a URL such as "#id" names, or nil.
func (d *document) lookUp(address string, kinds ...string) *element {
	id := strings.TrimPrefix(address, "#")
	unescaped, err := url.PathUnescape(id)
	if err != nil {
		unescaped = id
	}
	for _, kind := range kinds {
		for _, spelling := range []string{id, unescaped} {
			if e := d.byID[reference{kind, spelling}]; e != nil {
				return e
			}
		}
	}
	return nil
}

// instanced returns what an <instance_...> element refers to. If that is missing, it
// warns and returns nil.
func (d *document) instanced(instance *element, kind string) *element {
	address := instance.Attr("url")
	target := d.lookUp(address, kind)
	switch {
	case target != nil:
	case strings.Index(address, "#") > 0:
		instance.Warnf("%q is in another file, which is not read", address)
	default:
		instance.Warnf("there is no <%s> %q", kind, address)
	}
	return target
}

func (d *document) readUnit() (err error) {
	unit := d.root.Child("asset", "unit")
	d.metres, err = unit.NumberAttr("meter", 1)
	if err == nil && d.metres <= 0 {
		unit.Warnf("a unit of %g metres is taken as 1", d.metres)
		d.metres = 1
	}
	return err
}

func upAxis(e *element) source.Axis {
	switch strings.ToUpper(e.Text()) {
	case "X_UP":
		return source.XUp
	case "Z_UP":
		return source.ZUp
	case "Y_UP", "":
	default:
		e.Warnf("%q is taken as Y_UP", e.Text())
	}
	return source.YUp
}

// scene returns the visual scene that the file chooses, or else its first.
func (d *document) scene() (pf.Node, error) {
	scene := d.lookUp(d.root.Child("scene", "instance_visual_scene").Attr("url"), "visual_scene")
	if scene == nil {
		scene = d.root.Child("library_visual_scenes", "visual_scene")
	}
	if scene == nil {
		return nil, fmt.Errorf("%s: the file has no <visual_scene>", d.file.Name)
	}
	tree, err := d.subtree(scene, 0)
	if err != nil {
		return nil, err
	}
	tree.node.SetName("") // it is nearly always "Scene"; the file's name says more
	return tree.node, nil
}
