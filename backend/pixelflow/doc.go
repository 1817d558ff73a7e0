// Package pixelflow is a [pr.Renderer] that runs on the CPU's vector units,
// after the PixelFlow machine: image composition and deferred shading.
//
// Geometry is cut into clusters, which are dealt to renderers and sorted into
// square regions of the picture. Each renderer rasterises its share of a region
// into depths and surface IDs; the shares are composited by depth; and each
// surface that is still visible is shaded once for each pixel, by machine code
// written for its state.
//
// Each view is a job for one pool of workers, and [Renderer.Start] lets several be
// in flight together. A picture has the same bytes however many threads, renderers
// and shaders draw it, and whatever else is in flight.
//
// All the renderers in a process share meshes, textures and machine code.
package pixelflow
