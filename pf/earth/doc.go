// Package earth puts a scene on the round Earth, the WGS84 ellipsoid.
//
// A [Place] is a latitude, longitude and height. A [Frame] gives the scene's world an
// origin at some Place, with X east, Y north and Z up, in metres. The world stays
// Cartesian, so the ground curves away from its XY plane, and up is +Z only at the
// origin. The Frame converts points, places a [Node] or a channel's camera by a
// [Pose], and finds the sun. docs/earth.md is the guide.
package earth
