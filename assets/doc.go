// Package assets holds what Reprise can show without any file: a library of pfman
// shaders and primitives, curved PN triangles, and a studio to light models in.
// Package demo, below it, builds a whole world.
package assets
