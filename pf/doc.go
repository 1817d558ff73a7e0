// Package pf is the scene graph: nodes, the [Channel] that views them, and the
// traversals that update, cull and intersect them.
//
// # Who may touch what
//
// A graph belongs to one goroutine, called APP, which changes it with plain
// setters. Other goroutines never read nodes. They read a [Snapshot]: an
// unchanging version of a [Scene], which shares with the version before it
// everything that has not changed.
//
// Any goroutine may build a graph of its own, sharing GeoSets but not nodes
// with others, and then hand it to APP. If it first calls Bound on the root,
// the work of publishing the graph is done there too.
//
// # One frame
//
// Package mp runs these steps on a pipeline of goroutines:
//
//	scene.App(frame, seconds)  // APP: callbacks, sequences and morphs
//	pass.Capture(channel)      // APP: publish the scene and the view
//	pass.Cull(false)           // CULL: fill a display list
//	pass.Draw(renderer, image) // DRAW
//	pass.Release()
package pf
