// Package mp runs a scene graph through a renderer, frame after frame.
//
// A [Pipe] has three stages. APP is the program's own goroutine, which changes
// the scene; CULL finds what each channel sees; DRAW hands that to the renderer.
// The [Mode] says which of them run on goroutines of their own, overlapping with
// later frames. Each stage sees one whole, stable frame, so a program is written
// the same way, and draws the same bytes, in every mode.
//
// A run is real-time, with a [Timing] that holds a frame rate, or stepped, with
// the time given by [Config.Time]. A stepped run drops nothing and waits for
// paging, and so can be repeated exactly. [Render] draws one picture with no loop.
package mp
