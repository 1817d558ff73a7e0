// Package texture stores mipmaps in a form that vector code can filter quickly,
// and writes the code that samples them.
//
// A [Pyramid] is some levels of an image in one [Layout]. A [Mipmap] is what all
// renderers share of a texture that does not change. It starts with no levels, and
// replaces its pyramid with a larger one whenever a finer level is needed.
//
// The kernels say what is needed. One that samples a [Slot] uses the best level
// that there is, and notes any finer one that it would have used. The renderer then
// has its [Loader] build that level, and draws the view again; or, in real time,
// goes on while the level is built in the background. A level is the same whenever
// and however it is built, so a view with no miss is the same as if every level had
// been there from the start.
package texture
