// Package pr is the rendering layer beneath the scene graph: geometry
// ([GeoSet]), its appearance ([GeoState], [Material], [Texture]), lights,
// cameras, bounds, and the [DispList] that carries them to a [Renderer].
// It needs no scene graph, and knows no particular renderer.
//
// # Sharing
//
// GeoSets, GeoStates and Textures are made from plain descriptions
// ([Geometry], [Appearance], an image), which their constructors copy. They
// have no setters, so any number of goroutines and frames may share one. To
// change something, replace the object, or put the part that changes in a
// [Flux].
//
// # Conventions
//
// The world is right-handed, with Z up and Y forward. Angles are in degrees.
// Transforms and the eye are float64 and vertices float32. Colours are linear,
// except in images. Texture coordinates start at an image's top left corner.
// The front of a triangle is the side from which its vertices run
// anticlockwise.
package pr
