package files

import (
	"path"
	"slices"
	"strings"
)

// Collision reports whether a robot's collision shapes are wanted in place of its visual ones.
func (f *File) Collision() bool { return f.load.collision }

// AllowPackage lets side files be read from the whole of f's ROS package. That is the
// nearest folder above f with a package.xml or else, if f's folder is named "urdf" or
// "robots", the one above it. Call it before any side file is opened.
func (f *File) AllowPackage() {
	l := f.load
	folders := ancestors(f.path)
	for _, dir := range folders {
		if l.disk.isFile(path.Join(dir, "package.xml")) {
			l.roots = slices.Insert(l.roots, 1, dir)
			return
		}
	}
	if own := path.Base(folders[0]); own == "urdf" || own == "robots" {
		l.roots = slices.Insert(l.roots, 1, path.Dir(folders[0]))
	}
}

// ResolvePackage returns what to pass to [File.Open] for a name that may have the form
// package://NAME/rest, or Gazebo's model://NAME/rest. It looks for rest in a folder NAME
// that is an ancestor of f, an allowed folder, or directly inside one of those. Failing
// that, the name is just rest. It allows nothing that Open would not.
func (f *File) ResolvePackage(name string) string {
	scheme, inPackage, ok := strings.Cut(name, "://")
	if !ok || scheme != "package" && scheme != "model" {
		return name
	}
	l := f.load
	pkg, rest, _ := strings.Cut(strings.ReplaceAll(inPackage, `\`, "/"), "/")
	if rest == "" { // Onshape's exporter writes package://FILE
		return pkg
	}
	var candidates []string
	for _, dir := range slices.Concat(ancestors(f.path), l.roots) {
		if path.Base(dir) == pkg {
			candidates = append(candidates, path.Join(dir, rest))
		}
		candidates = append(candidates, path.Join(dir, pkg, rest))
	}
	// A package's folder may have been renamed, as in a downloaded archive.
	for _, root := range l.roots {
		candidates = append(candidates, path.Join(root, rest))
	}

	for _, p := range candidates {
		if found, ok := l.match(p); ok {
			return f.nameOf(found)
		}
	}
	// If it is only outside the allowed folders, Open will say how to allow it.
	if i := slices.IndexFunc(candidates, l.disk.isFile); i >= 0 {
		return f.nameOf(candidates[i])
	}
	return rest
}

// nameOf returns the name by which f refers to the file at p.
func (f *File) nameOf(p string) string {
	up := ""
	for _, dir := range ancestors(f.path) {
		if rest, ok := below(dir, p); ok {
			return up + rest
		}
		up += "../"
	}
	return p
}

// ancestors returns the folders that hold p, the nearest first.
func ancestors(p string) []string {
	folders := []string{path.Dir(p)}
	for {
		last := folders[len(folders)-1]
		above := path.Dir(last)
		// Above a Windows drive, package path sees the working folder.
		if above == last || driveName.MatchString(p) && above == "." {
			return folders
		}
		folders = append(folders, above)
	}
}
