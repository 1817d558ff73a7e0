// Package assets holds what Reprise can show without any file: the demo world, a
// studio to light models in, and a library of pfman shaders and primitives.
package assets
