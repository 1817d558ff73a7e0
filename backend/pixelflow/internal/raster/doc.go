// Package raster turns clusters into the depth and surface ID of each sample in one
// region (tile) of the picture: a visibility buffer.
//
// Vertices are snapped to 1/256 pixel, and coverage is decided exactly by integer edge
// functions with the top-left rule. Depth is a float that grows toward the eye. Of two
// equally deep surfaces the one with the greater ID is seen, so the result does not
// depend on the order of drawing.
//
// A cluster of triangles takes this path:
//
//	locator.go    find where in the picture it may appear, and so which regions draw it
//	geometry.go   transform its vertices, cull its triangles, and queue them by size
//	small.go      or do that more quickly, if it is small on screen
//	clip.go       clip the few that cross the near plane, the guard band or a user's plane
//	setup.go      find each triangle's edge functions and depth plane
//	tiny.go       walk the pixels of small triangles, with a triangle in each lane
//	spans.go      walk the rows of the others, with a pixel in each lane
//	fragments.go  or list their pixels, if opacity has to be found before depth is written
//	cutout.go     and then write the depths of those that turn out opaque
//	deferred.go   keep blended ones, until it is known which of them are hidden
//
// Lines and points become triangles in the same queues, except for the small points of a
// cloud. Direct primitives find their own depths. Each step is a kernel that a method of gen
// writes in the vector language, and all of them work in one struct, state.
package raster
