// Package examples holds short programs that embed Reprise, one in each folder:
//
//	hello   a model that turns in a window
//	drive   a car that follows the terrain, with a HUD, a mirror and dust
//	fly     an aircraft over paged terrain, with a radar altimeter
//	robot   a camera with depth and IDs, and a lidar sweep, with no display
//	arms    64 copies of a URDF robot, drawn in one batch
//	modes   the multiprocess modes compared
//	wall    three screens with one view
//	custom  a shader and a primitive in pfman
//	bare    package pr and a renderer, with no scene graph
package examples
