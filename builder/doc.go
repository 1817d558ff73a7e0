// Package builder makes geometry that is ready to draw, and improves geometry
// that exists.
//
// A [Builder] takes loose polygons, lines and points, and returns welded
// GeoSets, one for each state, with normals where there were none. [Box],
// [Sphere], [Lathe], [Extrude] and their kin describe basic shapes.
//
// GeoSets never change, so a function that improves one, such as [Smooth],
// [AddTangents], [Strips], [Reorder] or [Simplify], returns another. [Chain] and
// [AutoLOD] make levels of detail. [Share], [BreakUp] and [Spatialize] organise
// whole graphs for sorting and culling.
package builder
